"""Each kind of orbit as the JSON of its row. These names are part of the stored format."""

from dataclasses import fields
from datetime import UTC, datetime
from operator import attrgetter
from typing import Any

from tracker.errors import TrackerError
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.sky.orbits.spacecraft import Manoeuvre, Spacecraft

_ELEMENTS = [field.name for field in fields(ElementSet)[len(fields(Orbit)) :]]
_elements_of = attrgetter(*_ELEMENTS)
_OF_SOME_STATES = ("ballistic_m2_kg", "is_separation")


def to_parameters(orbit: Orbit) -> dict[str, Any]:
    """Return the JSON that is stored for an orbit."""
    if isinstance(orbit, ElementSet):
        return dict(zip(_ELEMENTS, _elements_of(orbit), strict=True))
    if isinstance(orbit, Ephemeris):
        return {"digest": orbit.digest}
    if not isinstance(orbit, StateVector):
        raise TrackerError(f"orbits of the kind {orbit.kind} cannot be stored")
    return {
        "r_gcrf_km": list(orbit.r_gcrf_km),
        "v_gcrf_km_s": list(orbit.v_gcrf_km_s),
        "spacecraft": orbit.spacecraft and vars(orbit.spacecraft),
        "manoeuvres": [
            vars(burn)
            | {
                "start": burn.start.astimezone(UTC).isoformat(),
                "delta_v_km_s": list(burn.delta_v_km_s),
            }
            for burn in orbit.manoeuvres
        ],
        **{name: value for name in _OF_SOME_STATES if (value := getattr(orbit, name))},
    }


def from_parameters(kind: str, parameters: dict[str, Any]) -> tuple[type[Orbit], dict[str, Any]]:
    """Return the class of a stored orbit, and the arguments that build it."""
    if kind == ElementSet.kind:
        return ElementSet, parameters
    if kind == Ephemeris.kind:
        return Ephemeris, parameters
    spacecraft = parameters.get("spacecraft")
    return StateVector, {
        "r_gcrf_km": tuple(parameters["r_gcrf_km"]),
        "v_gcrf_km_s": tuple(parameters["v_gcrf_km_s"]),
        "spacecraft": spacecraft and Spacecraft(**spacecraft),
        "manoeuvres": tuple(map(_manoeuvre, parameters.get("manoeuvres", ()))),
        **{name: parameters[name] for name in _OF_SOME_STATES if name in parameters},
    }


def _manoeuvre(stored: dict[str, Any]) -> Manoeuvre:
    start, delta_v_km_s = datetime.fromisoformat(stored["start"]), tuple(stored["delta_v_km_s"])
    arguments: dict[str, Any] = stored | {"start": start, "delta_v_km_s": delta_v_km_s}
    return Manoeuvre(**arguments)
