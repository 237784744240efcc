"""Refuses a call that is too large, before it waits for a turn."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from tracker.kit.operations import Operations

from .endpoint import Call
from .limits import MAX_MAPPED, MAX_ORBIT_DAYS, MAX_SAMPLES, MAX_SEARCH, require

_MAP_HOURS = 1.5


def satellite_ids(operations: Operations, call: Call) -> list[int]:
    """Return the ids of the satellites that a call selects."""
    selection = {name: call.values[name] for name in ("sat", "group", "all") if name in call.values}
    ids: list[int] = operations.satellite_ids(**selection)
    return ids


def require_small_search(operations: Operations, call: Call, limit: int = MAX_SEARCH) -> None:
    """Refuse a search of too many satellites, stations and days."""
    pairs = len(satellite_ids(operations, call)) * _station_count(operations, call)
    advice = "take fewer satellites or stations, or a shorter window"
    _require_search(call.length_parameter, pairs, _days(call), advice, limit)


def require_few_orbits(operations: Operations, call: Call) -> None:
    """Refuse a search of too many satellites and days for what happens along their orbits."""
    work = len(satellite_ids(operations, call)) * _days(call)
    advice = "take fewer satellites, or a shorter window"
    require(call.length_parameter, "satellites times days", work, MAX_ORBIT_DAYS, advice)


def require_short_timeline(operations: Operations, call: Call) -> None:
    """Refuse a timeline that is too large for either of its searches."""
    require_few_orbits(operations, call)
    require_small_search(operations, call)


def require_small_mutual_search(operations: Operations, call: Call) -> None:
    """Refuse it as any search, but count the stations that stand beside a place."""
    values = {name: value for name, value in call.values.items() if name not in ("lat", "locator")}
    require_small_search(operations, replace(call, values=values))


def require_few_states(operations: Operations, call: Call) -> None:
    """Refuse an ephemeris of too many rows."""
    _require_samples(call, 1, 24)


def require_small_trial_plan(operations: Operations, call: Call) -> None:
    """Refuse `why` in a large home, since with no stored plan it makes a day's trial plan."""
    pulse = operations.pulse()
    pairs = (pulse["tracked"] or pulse["satellites"]) * pulse["stations"]
    advice = "that is for a trial plan, so ask for verdicts instead"
    _require_search("at", pairs, 1, advice, MAX_SEARCH)


def require_few_looks(operations: Operations, call: Call) -> None:
    """Refuse a `look` of too many rows."""
    _require_samples(call, _station_count(operations, call), 24 if "step" in call.values else 0)


def prepare_map(operations: Operations, call: Call) -> None:
    """Give a map its default length of about one orbit, and refuse one with too many points."""
    if "end" not in call.values:
        call.values.setdefault("hours", _MAP_HOURS)
    count = len(satellite_ids(operations, call))
    require("sat", "the number of satellites", count, MAX_MAPPED)
    _require_samples(call, count, _MAP_HOURS)


def _station_count(operations: Operations, call: Call) -> int:
    if call.values.keys() & {"lat", "locator"}:
        return 1
    names: Any = call.values.get("station", [])
    return (len(names) if isinstance(names, list) else 1) or int(operations.pulse()["stations"])


def _days(call: Call) -> float:
    # A short window costs much as a long one does, since a search goes past its ends.
    start, end = call.window()
    return max((end - start) / timedelta(days=1), 0.5)


def _require_search(parameter: str, pairs: int, days: float, advice: str, limit: int) -> None:
    require(parameter, "satellites times stations times days", pairs * days, limit, advice)


def _require_samples(call: Call, rows_each: int, default_hours: float) -> None:
    start, end = call.window(default_hours)
    rows = ((end - start).total_seconds() / call.values.get("step", 60) + 1) * rows_each
    require("step", "the number of rows", rows, MAX_SAMPLES)
