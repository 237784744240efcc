"""Templates like "{name} rises at {aos:%H:%M}", and the sentence for each kind of event.

A placeholder is only ever a key into the event's data, and a value is never read as a template.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, tzinfo
from string import Formatter
from typing import Any

from tracker.events import Event, summarise_event
from tracker.text import format_time, local, printable

_FIELD = re.compile(r"[A-Za-z_]\w*")
_NUMBER_FORMAT = re.compile(r"\+?,?\.\df")
_TIME_FORMAT = re.compile(r"(?=.*%)(?:%[aAbBdHIjmMpSyYzZ]|[^%{}\x00])+")
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)")
_WHOLE_TIME = "%Y-%m-%d %H:%M:%S %Z"
_LONGEST_VALUE = 1000
_MISSING = "-"

_CLOCK = "%H:%M:%S %Z"
_PEAK = ", peak {max_elevation_deg:.0f}°"
_AT, _UNTIL = f" at {{time:{_CLOCK}}}", f", until {{end:{_CLOCK}}}"
_FAILED = ("{device} at {station} failed", _AT, ": {problem}")
_RECOVERED = ("{device} at {station} works again", _AT)

# A clause after the first is left out if the event lacks one of its fields.
_SENTENCES = {
    "pass.upcoming": ("{satellite} will rise over {station}", f" at {{aos:{_CLOCK}}}", _PEAK),
    "pass.aos": ("{satellite} rises over {station}", _AT, _PEAK, f", until {{los:{_CLOCK}}}"),
    "pass.tca": ("{satellite} is highest over {station}", _AT, _PEAK),
    "pass.los": ("{satellite} sets at {station}", _AT),
    "contact.upcoming": (
        "Contact with {satellite} at {station}",
        f" from {{start:{_CLOCK}}}",
        _UNTIL,
        _PEAK,
    ),
    "contact.start": ("Contact with {satellite} at {station} starts", _AT, _UNTIL, _PEAK),
    "contact.end": ("Contact with {satellite} at {station} ends", _AT),
    "contact.outcome": (
        "Contact with {satellite} at {station}",
        f" from {{start:{_CLOCK}}}",
        ": {outcome}",
        ", {reception}",
        " ({reason})",
    ),
    "plan.changed": ("The schedule changed", _AT, " (cause: {cause})"),
    "elements.updated": ("New elements were stored", ": {added}", " from {source}"),
    "elements.stale": ("The elements of {satellite} are stale", ": {age_days:.1f} days old"),
    "elements.suspect": ("New elements of {satellite} are held", ": {reason}"),
    "source.failed": ("The source {source} failed", _AT, ": {error}"),
    **{f"{device}.failed": _FAILED for device in ("rotator", "radio", "recorder")},
    **{f"{device}.recovered": _RECOVERED for device in ("rotator", "radio", "recorder")},
    "satellite.silent": (
        "{satellite} has gone silent",
        " (contacts with nothing heard: {contacts})",
        ". Last heard: {last_heard}",
        ". Others heard since: {others_heard}",
    ),
    "frame.received": (
        "{station} got a frame",
        " from {source}",
        _AT,
        ", listening to {satellite}",
        " at {elevation_deg:.0f}° elevation",
    ),
}


def check_template(template: str) -> None:
    """Raise a ValueError that says what is wrong with a template, if anything is."""
    try:
        parts = list(Formatter().parse(template))
    except ValueError:
        raise ValueError("a brace has no partner: write {{ or }} for a brace itself") from None
    for _, name, format_, conversion in parts:
        if name is not None and (conversion or not _FIELD.fullmatch(name)):
            raise ValueError("a placeholder must be the plain name of a field, like {station}")
        if format_ and not (_NUMBER_FORMAT.fullmatch(format_) or _TIME_FORMAT.fullmatch(format_)):
            raise ValueError(
                f"{format_!r} is no format for {name}: use one like .1f for a number, or like "
                "%H:%M for a time"
            )


def fill_template(template: str, event: Event, zone: tzinfo) -> str:
    """Fill in a checked template, with times in a zone. A field that is missing shows as a dash."""
    data = event.data
    satellite = data.get("name") or data.get("norad_id") or data.get("satellite_id")
    fields = {"satellite": satellite, **data}
    fields |= {"kind": event.kind, "time": format_time(event.time), "event_id": event.id}
    return _fill(template, {"summary": _summary(event, fields, zone)} | fields, zone)


def _summary(event: Event, fields: Mapping[str, Any], zone: tzinfo) -> str:
    if event.kind not in _SENTENCES:
        opening = _fill("{kind}" + _AT, fields, zone)
        return f"{opening}: {summarise_event(event.data)}".removesuffix(": ")
    first, *others = _SENTENCES[event.kind]
    known = [clause for clause in others if _has_its_fields(clause, fields)]
    return _fill("".join([first, *known]), fields, zone)


def _has_its_fields(clause: str, fields: Mapping[str, Any]) -> bool:
    return all(fields.get(name) is not None for _, name, _, _ in Formatter().parse(clause) if name)


def _fill(template: str, fields: Mapping[str, Any], zone: tzinfo) -> str:
    pieces = []
    for literal, name, format_, _ in Formatter().parse(template):
        pieces.append(literal)
        if name:
            shown = _show(fields.get(name), format_ or "", zone)
            pieces.append(printable(shown[:_LONGEST_VALUE]))
    return "".join(pieces)


def _show(value: object, format_: str, zone: tzinfo) -> str:
    """Write one value. A format that does not suit it is ignored."""
    if value is None:
        return _MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(_show(item, format_, zone) for item in value[:_LONGEST_VALUE]) or _MISSING
    with suppress(ValueError, OverflowError):  # Text can look like a time without being one.
        if isinstance(value, int | float) and _NUMBER_FORMAT.fullmatch(format_):
            return format(value, format_)
        if isinstance(value, str) and _TIME.fullmatch(value):
            time = local(datetime.fromisoformat(value), zone)
            return time.strftime(format_ if "%" in format_ else _WHOLE_TIME)
    return str(value)
