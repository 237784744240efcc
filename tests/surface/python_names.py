"""The public modules, and the attributes of their classes."""

import dis
import inspect
import pkgutil
from importlib import import_module

from tracker import kit
from tracker.clock import Clock
from tracker.files.key_file import Section
from tracker.operations.methods import Content, Description, Record, Rows
from tracker.settings import Settings

KIT = [f"tracker.kit.{module.name}" for module in pkgutil.iter_modules(kit.__path__)]
MODULES = ["tracker", "tracker.astro", "tracker.kit", *KIT]
# Classes that cannot be imported from those, but whose objects a plugin is given.
REACHED = {
    "App.clock": Clock,
    "App.settings": Settings,
    "Operations.describe()": Description,
    "Operations.passes()": Rows,
    "Operations.plan()": Record,
    "Operations.oem()": Content,
    "key_file_sections()[]": Section,
}

# What the core uses of a public class, though it is not promised. It holds for subclasses too.
INTERNAL = {
    "Document": "notes",
    "ElementSet": "is_same_set",
    "Ephemeris": "digest",
    "Mask": "bounds_deg elevation_deg lowest_deg",
    "Orbit": "default_propagator identity orbit_id",
    "Pass": "orbit_id",
    "Passes": "leg station_index stations timeline window_s",
    "Segment": "table",
    "SettingsTable": "model_config",
    "SpaceWeather": "ap at f107_sfu mean_f107_sfu",
    "Spacecraft": "over",
    "Station": "floor_deg r_itrf_km seen_elevation_deg sez_from_itrf zone",
    "Table": "document separator",
    "Transmitter": "width_hz",
}
# These are mostly the core's own, so here it is the promised attributes that are listed.
PROMISED = {"App": "clock home settings", "Clock": "now real_s_until speed", "Settings": "plugins"}
# Only the core makes these, so their constructors are not promised.
HANDED_OUT = {
    "App",
    "Clock",
    "ConflictError",
    "Description",
    "Eclipses",
    "GroundTracks",
    "Looks",
    "Orbit",
    "Pass",
    "Passes",
    "Positions",
    "RequestError",
    "Response",
    "Section",
    "Settings",
    "SpaceWeather",
    "Table",
}


def public_names():
    for name in MODULES:
        module = import_module(name)
        yield from ((f"{name}.{one}", getattr(module, one)) for one in module.__all__)
    yield from REACHED.items()


def _is_ours(thing):
    return getattr(thing, "__module__", "").startswith("tracker")


def _internal(kind):
    return {name for base in kind.__mro__ for name in INTERNAL.get(base.__name__, "").split()}


def attributes(kind):
    ours = list(filter(_is_ours, kind.__mro__))
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    if _is_ours(kind.__init__):
        steps = dis.get_instructions(kind.__init__)
        names |= {step.argval for step in steps if step.opname == "STORE_ATTR"}
    if kind.__name__ in PROMISED:
        names &= set(PROMISED[kind.__name__].split())
    return sorted(name for name in names - _internal(kind) if not name.startswith("_"))


def _parameters(path, function, hidden=()):
    parameters = inspect.signature(function).parameters.values()
    for place, one in enumerate((p for p in parameters if p.name != "self"), start=1):
        if one.name in hidden:
            continue
        if hasattr(function, "use_case") and one.kind is one.KEYWORD_ONLY:
            yield f"{path}({one.name}=...)"  # It takes that keyword, whatever the default.
            if one.default is ...:
                continue
        text = str(one.replace(annotation=one.empty))
        if inspect.isroutine(one.default):  # Its repr holds an address.
            text = f"{one.name}={one.default.__name__}"
        positional = one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)
        yield f"{path}({place}: {text})" if positional else f"{path}({text})"


def _class_lines(path, kind):
    for base in kind.__mro__[1:]:
        if issubclass(base, Exception) and base is not Exception:
            yield f"{path} is a {base.__name__}"
    made_by_us = _is_ours(kind.__init__) or hasattr(kind, "_fields")
    if made_by_us and kind.__name__ not in HANDED_OUT:
        yield from _parameters(path, kind, _internal(kind))
    for name in attributes(kind):
        yield f"{path}.{name}"
        member = getattr(kind, name, None)
        if _is_ours(member) and inspect.isroutine(member) and callable(member):
            yield from _parameters(f"{path}.{name}", member)
    for name in ("__len__", "__iter__", "__getitem__", "__enter__"):
        if any(name in vars(base) for base in filter(_is_ours, kind.__mro__)):
            yield f"{path}.{name}"


def python_lines():
    first_paths = {}
    for path, value in public_names():
        if not (inspect.isclass(value) or inspect.isfunction(value)):
            yield path
        elif first_paths.setdefault(value, path) != path:
            yield f"{path} is {first_paths[value]}"
        else:
            yield path
            yield from (_class_lines if inspect.isclass(value) else _parameters)(path, value)
