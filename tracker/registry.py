"""Finds and loads plugins, and collects what they provide. A broken one is named and skipped."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.metadata import entry_points
from inspect import signature
from itertools import chain
from pathlib import Path
from typing import Any

import pluggy

from tracker import hookspecs
from tracker.errors import TrackerError
from tracker.files.named_files import FileDigests, paths_in
from tracker.files.reading import Reader
from tracker.networks import Network
from tracker.plugin_code import Code, import_file, import_installed, is_built_in
from tracker.sky.orbits.propagation import Force, Propagator

log = logging.getLogger(__name__)

_MOTION_HOOKS = ("register_propagators", "register_forces")

_Owned = dict[str, tuple[str, Any]]
"""What plugins provide, by its name, each with its plugin's name."""

_Tables = dict[str, tuple[str, list[Path]]]
"""Tables of settings, by name, each with its plugin's name and the paths that it may mean."""


@dataclass
class Plugin:
    """A plugin that was found. One with an `error` has been skipped."""

    name: str
    origin: str
    error: str | None = None


@dataclass(frozen=True)
class Basis:
    """What a propagator's states depend on, besides the orbit.

    `code` and `files` hold digests of its plugins and of the files that their `tables` name.
    """

    code: list[str]
    forces: list[str]
    tables: list[str]
    files: list[str]


class Registry:
    """The installed plugins and those in `folder`, built-in ones first.

    `settings` is asked for the plugins' checked tables only when a hook wants them.
    """

    def __init__(
        self, folder: Path | None = None, settings: Callable[[], Mapping[str, Any]] = dict
    ) -> None:
        self.plugins: dict[str, Plugin] = {}
        self._settings = settings
        self._home = folder.parent if folder else Path()
        self._code: dict[str, Callable[[], str]] = {}
        self._files = FileDigests()
        self._file_digests: dict[Path, str] = {}
        self._failed_on_motion: dict[str, object] = {}
        self._tables: _Tables | None = None
        self._forces: _Owned | None = None
        self._propagators: _Owned | None = None
        self._renewing = threading.RLock()
        self._manager = pluggy.PluginManager("tracker")
        self._manager.add_hookspecs(hookspecs)
        points = entry_points(group="tracker")
        for point in sorted(points, key=lambda point: (not is_built_in(point), point.name)):
            self._load(point.name, point.value, partial(import_installed, point))
        for path in sorted(folder.glob("[!._]*.py")) if folder else ():
            self._load(path.stem, str(path), partial(import_file, path))

    def implementations(self, hook: str) -> list[pluggy.HookImpl]:
        """Return a hook's implementations in the order in which they count.

        As in pluggy, those marked `tryfirst` come first and those marked `trylast` last. The rest
        keep the order of their plugins, so that a built-in name is never taken over by accident.
        """
        in_call_order = self._in_call_order(hook)
        first = [each for each in in_call_order if each.tryfirst and not each.trylast]
        last = [each for each in in_call_order if each.trylast]
        plain = [each for each in reversed(in_call_order) if each not in (*first, *last)]
        return [*first, *plain, *last]

    def provided(self, hook: str, kind: type[Any], **given: Any) -> Iterator[tuple[str, Any]]:
        """Yield each item that plugins return from a `register_` hook, with its plugin's name.

        `given` holds the hook's arguments other than `settings` and `forces`.
        """
        return self._provided(self.implementations(hook), hook, kind, given)

    def named(self, hook: str, kind: type[Any]) -> dict[str, Any]:
        """Return what plugins provide for a hook, by name. Of two with one name, the first wins."""
        return _without_owners(self._owned(hook, kind))

    @cached_property
    def readers(self) -> list[Reader]:
        """The readers. Other plugins' come before built-in ones, so they can claim a dialect."""
        hook = "register_readers"
        return [reader for _, reader in self._provided(self._in_call_order(hook), hook, Reader, {})]

    @cached_property
    def networks(self) -> dict[str, Network]:
        """The networks of stations, by name."""
        return self.named("register_networks", Network)

    @property
    def propagators(self) -> dict[str, Propagator]:
        """The propagators, by name. They are made anew when a file in their settings changes."""
        with self._renewing:
            self._follow_files()
            return _without_owners(self._owned_propagators())

    @property
    def forces(self) -> list[Force]:
        """The forces that plugins add to numerical propagation."""
        with self._renewing:
            self._follow_files()
            return [force for _, force in self._owned_forces().values()]

    def propagator_bases(self) -> dict[str, Basis]:
        """Return what each propagator depends on now, by its name."""
        with self._renewing:
            self._follow_files()
            return {
                name: self._basis(name, owner)
                for name, (owner, _) in self._owned_propagators().items()
            }

    def propagator(self, name: str) -> Propagator:
        """Return the propagator of this name, or fail with the names that there are."""
        if name not in self.propagators:
            raise TrackerError(
                f"no propagator is named {name!r}: use {', '.join(self.propagators)}"
            )
        return self.propagators[name]

    def _owned(self, hook: str, kind: type[Any], **given: Any) -> _Owned:
        """Do as `named`, but give each item with its plugin's name."""
        items: _Owned = {}
        for plugin, item in self.provided(hook, kind, **given):
            if items.setdefault(item.name, (plugin, item))[1] is not item:
                log.warning("plugin %s: the name %r is taken, so it is skipped", plugin, item.name)
        return items

    def _owned_forces(self) -> _Owned:
        if self._forces is None:
            self._forces = self._owned("register_forces", Force)
        return self._forces

    def _owned_propagators(self) -> _Owned:
        if self._propagators is None:
            forces = [force for _, force in self._owned_forces().values()]
            self._propagators = self._owned("register_propagators", Propagator, forces=forces)
        return self._propagators

    def _motion_tables(self) -> _Tables:
        """Return the tables that are set for the plugins of propagators and forces."""
        if self._tables is None:
            settings = self._settings()
            hooks = map(self.implementations, _MOTION_HOOKS)
            owners = {each.plugin_name for each in chain.from_iterable(hooks)}
            # Asking for the tables imports pydantic, which a home with no settings is spared.
            declared = self.provided("register_settings", tuple) if settings else ()
            self._tables = {
                name: (plugin, sorted(set(paths_in(settings[name], self._home))))
                for plugin, (name, _) in declared
                if name in settings and (plugin in owners or name.startswith("propagators."))
            }
        return self._tables

    def _follow_files(self) -> None:
        """Forget the propagators and forces if a file has changed, since they may hold its data."""
        paths = (path for _, paths in self._motion_tables().values() for path in paths)
        digests = {path: self._files.of(path) for path in paths}
        if digests == self._file_digests:
            return
        self._file_digests = digests
        self._forces = self._propagators = None
        while self._failed_on_motion:  # The file may have been the cause, and be mended now.
            name, module = self._failed_on_motion.popitem()
            self._manager.register(module, name)
            self.plugins[name].error = None

    def _basis(self, name: str, owner: str) -> Basis:
        hooks = self.implementations("register_propagators")
        takes_forces = any(
            each.plugin_name == owner and "forces" in each.argnames for each in hooks
        )
        forces = self._owned_forces() if takes_forces else {}
        plugins = {owner, *(plugin for plugin, _ in forces.values())}
        tables = {
            table: paths
            for table, (plugin, paths) in sorted(self._motion_tables().items())
            if plugin in plugins or table == f"propagators.{name}"
        }
        return Basis(
            code=sorted(self._code[plugin]() for plugin in plugins),
            forces=sorted(forces),
            tables=list(tables),
            files=[self._file_digests[path] for paths in tables.values() for path in paths],
        )

    def _in_call_order(self, hook: str) -> list[pluggy.HookImpl]:
        """Return implementations as pluggy would call them, which is the last plugin's first."""
        return list(reversed(getattr(self._manager.hook, hook).get_hookimpls()))

    def _provided(
        self,
        implementations: Iterable[pluggy.HookImpl],
        hook: str,
        kind: type[Any],
        given: Mapping[str, Any],
    ) -> Iterator[tuple[str, Any]]:
        for implementation in implementations:
            plugin = self.plugins[implementation.plugin_name]
            arguments = [self._argument(name, given) for name in implementation.argnames]
            try:
                items = _items(hook, kind, implementation.function(*arguments) or ())
            except Exception as error:
                if hook in _MOTION_HOOKS:
                    self._failed_on_motion[plugin.name] = implementation.plugin
                # Routes are asked for in the web server's process, so the daemon keeps the plugin.
                self._skip(plugin, error, " by the web server" if hook == "register_routes" else "")
            else:
                yield from ((plugin.name, item) for item in items)

    def _argument(self, name: str, given: Mapping[str, Any]) -> Any:
        if name in given:
            return given[name]
        return self.forces if name == "forces" else self._settings()

    def _load(self, name: str, origin: str, load: Callable[[], Code]) -> None:
        plugin = Plugin(f"{name} ({origin})" if name in self.plugins else name, origin)
        self.plugins[plugin.name] = plugin
        try:
            module, self._code[plugin.name] = load()
            self._refuse_unknown_arguments(module)
            self._manager.register(module, plugin.name)
            self._refuse_unknown_hooks(module)
            for hook in hookspecs.HOOKS:
                if hasattr(module, hook) and not self._manager.parse_hookimpl_opts(module, hook):
                    raise TypeError(f"{hook} lacks @hookimpl")
        except (Exception, SystemExit) as error:
            self._skip(plugin, error)

    def _refuse_unknown_arguments(self, module: object) -> None:
        """Fail as pluggy would, but name the arguments that there are."""
        for hook in hookspecs.HOOKS:
            if hasattr(module, hook) and self._manager.parse_hookimpl_opts(module, hook):
                known = getattr(self._manager.hook, hook).spec.argnames
                for name, parameter in signature(getattr(module, hook)).parameters.items():
                    is_plain = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
                    if is_plain and parameter.default is parameter.empty and name not in known:
                        offered = ", ".join(known) or "none"
                        raise TypeError(f"{hook} has no argument {name}: it may take {offered}")

    def _refuse_unknown_hooks(self, module: object) -> None:
        """Fail on a misspelt hook now, since it would otherwise never be called."""
        for caller in self._manager.get_hookcallers(module) or ():
            own = (each for each in caller.get_hookimpls() if each.plugin is module)
            if not caller.has_spec() and not all(each.optionalhook for each in own):
                known = ", ".join(sorted(hookspecs.HOOKS))
                raise TypeError(f"unknown hook {caller.name!r}: the hooks are {known}")

    def _skip(self, plugin: Plugin, error: BaseException, by_whom: str = "") -> None:
        plugin.error = f"{type(error).__name__}: {error}"
        log.warning("plugin %s is skipped%s: %s", plugin.name, by_whom, plugin.error)
        if self._manager.has_plugin(plugin.name):
            self._manager.unregister(name=plugin.name)


def _items(hook: str, kind: type[Any], result: object) -> list[Any]:
    """Check a hook's result and list its items. Settings come as a dict, and the rest as lists."""
    if kind is tuple:
        if not isinstance(result, Mapping) and result != ():
            raise TypeError(f"{hook} must return a dict")
        return list(dict(result).items())
    items = list(result) if isinstance(result, Iterable) and not isinstance(result, str) else [None]
    if not all(isinstance(item, kind) for item in items):
        raise TypeError(f"{hook} must return a list of {kind.__name__}")
    return items


def _without_owners(owned: _Owned) -> dict[str, Any]:
    return {name: item for name, (_, item) in owned.items()}
