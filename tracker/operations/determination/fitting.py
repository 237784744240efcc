"""Makes an element set from Doppler curves, a state vector or an ephemeris."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Any

import numpy as np

from tracker.app import App
from tracker.determination.doppler import Curves, rms
from tracker.determination.doppler_fit import DopplerFit, fit_curves
from tracker.determination.state_fit import fit_states
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.operations.prediction.states import valid_states
from tracker.operations.requests import Request
from tracker.operations.timelines import limit_integration, timeline_of_files
from tracker.records import Rounded
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.store.orbits import orbit_history
from tracker.store.satellites import Satellite, find_satellite, get_satellite
from tracker.text import summarise

_POSITIONS = 1441
_POOR_FIT_KM = 5.0
_POOR_FIT = 0.1  # Of the spread of the frequencies.
_MOST_SUSPECT = 0.2  # Of the samples.
IDENTITY = ("norad_id", "name", "cospar_id", "satellite_id")


@dataclass(frozen=True)
class Carrier:
    """The frequency that a satellite sends, as one station's curves give it."""

    station: str
    frequency_hz: Annotated[float, Rounded(1)]
    sigma_hz: Annotated[float, Rounded(1)]


@dataclass(frozen=True)
class Correction:
    """How far a fit moved one element, and how well the curves determine that."""

    parameter: str
    change: float
    sigma: float


@dataclass(frozen=True)
class CurveFigures:
    """How well a set fits Doppler curves. `scatter_hz` leaves the outliers out."""

    rms_before_hz: Annotated[float, Rounded(1)]
    rms_after_hz: Annotated[float, Rounded(1)]
    scatter_hz: Annotated[float, Rounded(1)]
    samples: int
    outliers: int
    passes: int
    frequency_hz: Annotated[float, Rounded(1)]
    stations: list[Carrier]
    parameters: list[Correction]


@dataclass(frozen=True)
class OrbitFigures:
    """How well a set follows a state vector's path or an ephemeris, and over how long."""

    rms_km: Annotated[float, Rounded(3)]
    max_km: Annotated[float, Rounded(3)]
    hours: Annotated[float, Rounded(3)]


def starting_set(app: App, orbits: Sequence[Orbit], name: str | None, curves: Curves) -> ElementSet:
    """Return the set nearest in time to the curves, from `orbits` or else from the database."""
    if orbits:
        orbits = _of_one_satellite(app, orbits, name)
    elif name:
        with app.db.read() as connection:
            satellite = find_satellite(connection, name)
            owner = get_satellite(connection, satellite.lender_id or satellite.id)
            history = orbit_history(connection, owner)
        orbits = [
            replace(record.orbit, **_identity_of(satellite))
            for record in history
            if record.enabled and owner.source in (None, *record.sources)
        ]
    else:
        raise TrackerError("say which set to start from, with `sat` or `elements`")
    sets = [orbit for orbit in reversed(orbits) if isinstance(orbit, ElementSet)]
    if not sets:
        raise TrackerError(
            "there is no element set to start from: tracker fit makes one from an OPM"
        )
    return min(sets, key=lambda elements: abs(elements.epoch.timestamp() - curves.time_s.mean()))


def fit_to_curves(
    curves: Curves, start: ElementSet, free: Sequence[str]
) -> tuple[ElementSet, CurveFigures, DopplerFit]:
    """Adjust a set until it explains Doppler curves, and warn if it does so poorly."""
    fit = fit_curves(curves, start, free)
    kept_hz = fit.residuals_hz[~fit.outlier]
    if fit.outlier.mean() > _MOST_SUSPECT:
        warn(
            f"the fit is poor: {fit.outlier.sum()} of {len(curves)} samples are outliers. `plot` "
            "may show a second signal"
        )
    elif fit.hidden.mean() > _MOST_SUSPECT or rms(kept_hz) > _POOR_FIT * curves.frequency_hz.std():
        warn("the fit is poor: check the object, carrier, stations and clock, and `plot` it")
    carriers = zip(fit.carriers_hz.tolist(), fit.carrier_sigmas_hz.tolist(), strict=True)
    figures = CurveFigures(
        rms_before_hz=rms(fit.before_hz),
        rms_after_hz=rms(fit.after_hz),
        scatter_hz=rms(kept_hz),
        samples=len(curves),
        outliers=int(fit.outlier.sum()),
        passes=int(curves.pass_number[-1]) + 1,
        frequency_hz=float(fit.carriers_hz.mean()),
        stations=[
            Carrier(station.name, *carrier)
            for station, carrier in zip(curves.stations, carriers, strict=True)
        ],
        parameters=[
            Correction(name, float(f"{change:.4g}"), float(f"{sigma:.2g}"))
            for name, (change, sigma) in fit.corrections.items()
        ],
    )
    return _named_after(fit.elements, start), figures, fit


def fit_to_orbit(
    app: App,
    limits: Request,
    orbits: Sequence[Orbit],
    name: str | None,
    start: datetime | None,
    hours: float,
    propagator: str | None,
) -> tuple[ElementSet, OrbitFigures]:
    """Fit an element set to the path of a state vector, or to an ephemeris.

    `name` picks one of several satellites in `orbits`, or else says whose orbit this is.
    """
    several = len({orbit.identity for orbit in orbits}) > 1
    orbits = _of_one_satellite(app, orbits, name if several else None)
    if all(isinstance(orbit, ElementSet) for orbit in orbits):
        raise TrackerError("that is an element set already: give it as `elements`, with curves")
    start_s = (start or min(orbit.epoch for orbit in orbits)).timestamp()
    end_s = start_s + hours * 3600
    if ends_s := [s.end_s for o in orbits if isinstance(o, Ephemeris) for s in o.segments]:
        end_s = min(end_s, max(ends_s))
        if end_s <= start_s:
            raise TrackerError("the ephemeris ends before `start`")
    timeline = timeline_of_files(app, orbits, (), propagator)
    limit_integration(limits, timeline, to_datetime(start_s), to_datetime(end_s), "start")
    time_s, states = valid_states(app, timeline, np.linspace(start_s, end_s, _POSITIONS))
    if len(time_s) < 10:
        raise TrackerError("the orbit covers too little of that time: check `start`")
    elements, rms_km, max_km = fit_states(time_s, states)
    if rms_km > _POOR_FIT_KM:
        warn("the fit is poor: if the orbit has a burn, fit the time after it with `start`")

    elements = _named_after(elements, orbits[0])
    if name and not several:
        with app.db.read() as connection:
            owner = find_satellite(connection, name)
        elements = replace(elements, **_identity_of(owner))
    return elements, OrbitFigures(rms_km, max_km, float(np.ptp(time_s)) / 3600)


def _of_one_satellite(app: App, orbits: Sequence[Orbit], name: str | None) -> Sequence[Orbit]:
    if name:
        return timeline_of_files(app, orbits, [name], None).orbits
    labels = {orbit.identity: str(orbit.norad_id or orbit.label) for orbit in orbits}
    if len(labels) > 1:
        raise TrackerError(f"say which of {summarise(list(labels.values()))} is meant, with `sat`")
    return orbits


def _identity_of(satellite: Satellite) -> dict[str, Any]:
    """Return the fields that mark an orbit as this satellite's."""
    values = satellite.norad_id, satellite.name, satellite.cospar_id, satellite.id
    return dict(zip(IDENTITY, values, strict=True))


def _named_after(elements: ElementSet, source: Orbit) -> ElementSet:
    if isinstance(source, ElementSet):
        elements = replace(elements, classification=source.classification)
    return replace(elements, **{name: getattr(source, name) for name in IDENTITY})
