"""Finds and loads plugins, and collects what they provide. A broken one is named and skipped."""

import importlib.util
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from tracker import hookspecs
from tracker.errors import TrackerError
from tracker.files.reading import Reader
from tracker.sky.orbits.propagation import Force, Propagator

log = logging.getLogger(__name__)


@dataclass
class Plugin:
    """A plugin that was found. One with an `error` has been skipped."""

    name: str
    origin: str
    error: str | None = None


class Registry:
    """The installed plugins and those in `folder`, built-in ones first.

    `settings` is asked for the plugins' checked tables only when a hook wants them.
    """

    def __init__(
        self, folder: Path | None = None, settings: Callable[[], Mapping[str, Any]] = dict
    ) -> None:
        self.plugins: dict[str, Plugin] = {}
        self._settings = settings
        self._manager = pluggy.PluginManager("tracker")
        self._manager.add_hookspecs(hookspecs)
        points = entry_points(group="tracker")
        for point in sorted(
            points, key=lambda p: (not p.value.startswith("tracker_plugins."), p.name)
        ):
            self._load(point.name, point.value, point.load)
        for path in sorted(folder.glob("[!._]*.py")) if folder else ():
            self._load(path.stem, str(path), partial(_import_file, path))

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
        items: dict[str, Any] = {}
        for plugin, item in self.provided(hook, kind):
            if items.setdefault(item.name, item) is not item:
                log.warning("plugin %s: the name %r is taken, so it is skipped", plugin, item.name)
        return items

    @cached_property
    def readers(self) -> list[Reader]:
        """The readers. Other plugins' come before built-in ones, so they can claim a dialect."""
        hook = "register_readers"
        return [reader for _, reader in self._provided(self._in_call_order(hook), hook, Reader, {})]

    @cached_property
    def propagators(self) -> dict[str, Propagator]:
        """The propagators, by name."""
        return self.named("register_propagators", Propagator)

    @cached_property
    def forces(self) -> list[Force]:
        """The forces that plugins add to numerical propagation."""
        return list(self.named("register_forces", Force).values())

    def propagator(self, name: str) -> Propagator:
        """Return the propagator of this name, or fail with the names that there are."""
        if name not in self.propagators:
            raise TrackerError(
                f"no propagator is named {name!r}: use {', '.join(self.propagators)}"
            )
        return self.propagators[name]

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
                self._skip(plugin, error)
            else:
                yield from ((plugin.name, item) for item in items)

    def _argument(self, name: str, given: Mapping[str, Any]) -> Any:
        if name in given:
            return given[name]
        return self.forces if name == "forces" else self._settings()

    def _load(self, name: str, origin: str, load: Callable[[], object]) -> None:
        plugin = Plugin(f"{name} ({origin})" if name in self.plugins else name, origin)
        self.plugins[plugin.name] = plugin
        try:
            self._manager.register(module := load(), plugin.name)
            self._refuse_unknown_hooks(module)
            for hook in hookspecs.HOOKS:
                if hasattr(module, hook) and not self._manager.parse_hookimpl_opts(module, hook):
                    raise TypeError(f"{hook} lacks @hookimpl")
        except (Exception, SystemExit) as error:
            self._skip(plugin, error)

    def _refuse_unknown_hooks(self, module: object) -> None:
        """Fail on a misspelt hook now, since it would otherwise never be called."""
        for caller in self._manager.get_hookcallers(module) or ():
            own = (each for each in caller.get_hookimpls() if each.plugin is module)
            if not caller.has_spec() and not all(each.optionalhook for each in own):
                known = ", ".join(sorted(hookspecs.HOOKS))
                raise TypeError(f"unknown hook {caller.name!r}: the hooks are {known}")

    def _skip(self, plugin: Plugin, error: BaseException) -> None:
        plugin.error = f"{type(error).__name__}: {error}"
        log.warning("plugin %s is skipped: %s", plugin.name, plugin.error)
        if self._manager.has_plugin(plugin.name):
            self._manager.unregister(name=plugin.name)


def _items(hook: str, kind: type[Any], result: object) -> list[Any]:
    """Check a hook's result and list its items. Settings come as a dict, and the rest as lists."""
    if kind is tuple:
        if not isinstance(result, Mapping) and result != ():
            raise TypeError(f"{hook} must return a dict")
        return list(dict(result).items())
    items = list(result) if isinstance(result, Iterable) else [None]
    if not all(isinstance(item, kind) for item in items):
        raise TypeError(f"{hook} must return a list of {kind.__name__}")
    return items


def _import_file(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"tracker_home_plugin_{path.stem}", path)
    assert spec and spec.loader
    # Dataclasses and pickling look a module up by its name.
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
