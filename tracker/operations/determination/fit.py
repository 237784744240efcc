"""Makes an element set from Doppler curves, a state vector or an ephemeris, and stores it."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from tracker.app import App
from tracker.determination.doppler import Curves, rms
from tracker.determination.doppler_fit import DopplerFit, fit_curves
from tracker.determination.state_fit import fit_states
from tracker.errors import TrackerError
from tracker.files.element_text import as_omm
from tracker.files.reading import Reading
from tracker.operations.elements.ingest import store_readings
from tracker.operations.prediction.states import valid_states
from tracker.operations.selection import timeline_of_files
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.store.identities import satellite_ids
from tracker.store.orbits import orbit_history
from tracker.store.satellites import Satellite, find_satellite, update_satellites
from tracker.text import format_time, summarise

log = logging.getLogger(__name__)

SOURCE = "fit"
MAX_SPAN_DAYS = 30
_POSITIONS = 1441
_POOR_FIT_KM = 5.0
_POOR_FIT = 0.1  # Of the spread of the frequencies.
_MOST_SUSPECT = 0.2  # Of the samples.
_IDENTITY = ("norad_id", "name", "cospar_id", "satellite_id")


@dataclass(frozen=True)
class Fitted:
    elements: ElementSet
    figures: dict[str, Any]

    def as_row(self) -> dict[str, Any]:
        identity = {
            name: getattr(self.elements, name) for name in ("satellite_id", "norad_id", "name")
        }
        return identity | {"epoch": format_time(self.elements.epoch)} | self.figures


def starting_set(app: App, orbits: Sequence[Orbit], name: str | None, curves: Curves) -> ElementSet:
    """The satellite's set nearest the curves, from `orbits` or, if there are none, the database."""
    if orbits:
        orbits = _of_one_satellite(app, orbits, name)
    elif name:
        with app.db.read() as connection:
            satellite = find_satellite(connection, name)
            history = orbit_history(connection, satellite)
        orbits = [
            record.orbit
            for record in history
            if record.enabled and satellite.source in (None, *record.sources)
        ]
    else:
        raise TrackerError("say which set to start from, with --sat or --elements")
    sets = [orbit for orbit in reversed(orbits) if isinstance(orbit, ElementSet)]
    if not sets:
        raise TrackerError(
            "there is no element set to start from: tracker fit makes one from an OPM"
        )
    return min(sets, key=lambda elements: abs(elements.epoch.timestamp() - curves.time_s.mean()))


def fit_to_curves(
    curves: Curves, start: ElementSet, free: Sequence[str]
) -> tuple[Fitted, DopplerFit]:
    fit = fit_curves(curves, start, free)
    kept_hz = fit.residuals_hz[~fit.outlier]
    if fit.outlier.mean() > _MOST_SUSPECT:
        log.warning(
            "the fit is poor: %d of %d samples are outliers. --plot may show a second signal",
            fit.outlier.sum(),
            len(curves),
        )
    elif fit.hidden.mean() > _MOST_SUSPECT or rms(kept_hz) > _POOR_FIT * curves.frequency_hz.std():
        log.warning("the fit is poor: check the object, carrier, stations and clock, and --plot it")
    figures = {
        "rms_before_hz": round(rms(fit.before_hz), 1),
        "rms_after_hz": round(rms(fit.after_hz), 1),
        "scatter_hz": round(rms(kept_hz), 1),
        "samples": len(curves),
        "outliers": int(fit.outlier.sum()),
        "passes": int(curves.pass_number[-1]) + 1,
        "frequency_hz": round(float(fit.carriers_hz.mean()), 1),
        "stations": [
            {"station": one.name, "frequency_hz": round(hz, 1), "sigma_hz": round(sigma_hz, 1)}
            for one, hz, sigma_hz in zip(
                curves.stations,
                fit.carriers_hz.tolist(),
                fit.carrier_sigmas_hz.tolist(),
                strict=True,
            )
        ],
        "parameters": [
            {"parameter": name, "change": float(f"{change:.4g}"), "sigma": float(f"{sigma:.2g}")}
            for name, (change, sigma) in fit.corrections.items()
        ],
    }
    return Fitted(_named_after(fit.elements, start), figures), fit


def fit_to_orbit(
    app: App,
    orbits: Sequence[Orbit],
    name: str | None,
    start: datetime | None,
    hours: float,
    propagator: str | None,
) -> Fitted:
    """`name` picks one of several satellites in `orbits`, or else says whose orbit this is."""
    several = len({orbit.identity for orbit in orbits}) > 1
    orbits = _of_one_satellite(app, orbits, name if several else None)
    if all(isinstance(orbit, ElementSet) for orbit in orbits):
        raise TrackerError("that is an element set already: give it as --elements, with curves")
    if not propagator and all(isinstance(orbit, StateVector) for orbit in orbits):
        propagator = "numerical"
    start_s = (start or min(orbit.epoch for orbit in orbits)).timestamp()
    end_s = start_s + hours * 3600
    if ends_s := [s.end_s for o in orbits if isinstance(o, Ephemeris) for s in o.segments]:
        end_s = min(end_s, max(ends_s))
        if end_s <= start_s:
            raise TrackerError("the ephemeris ends before --start")
    timeline = timeline_of_files(app, orbits, (), propagator)
    time_s, states = valid_states(app, timeline, np.linspace(start_s, end_s, _POSITIONS))
    if len(time_s) < 10:
        raise TrackerError("the orbit covers too little of that time: check --start")
    elements, rms_km, max_km = fit_states(time_s, states)
    if rms_km > _POOR_FIT_KM:
        log.warning("the fit is poor: if the orbit has a burn, fit the time after it with --start")

    elements = _named_after(elements, orbits[0])
    if name and not several:
        with app.db.read() as connection:
            owner = find_satellite(connection, name)
        elements = replace(
            elements,
            satellite_id=owner.id,
            norad_id=owner.norad_id,
            name=owner.name,
            cospar_id=owner.cospar_id,
        )
    figures = {"rms_km": rms_km, "max_km": max_km, "hours": float(np.ptp(time_s)) / 3600}
    return Fitted(elements, {key: round(value, 3) for key, value in figures.items()})


def store_and_pin(app: App, elements: ElementSet) -> Satellite:
    if not any(getattr(elements, name) for name in _IDENTITY):
        raise TrackerError("this orbit has no name or number: say whose it is with --sat")
    elements = replace(elements, original=as_omm(elements, "kvn", app.clock.now()))
    with app.db.write() as connection:
        store_readings(app, connection, [(SOURCE, Reading(SOURCE, records=[elements]))])
        (key,) = satellite_ids(connection, [elements])
        update_satellites(connection, [key], source=SOURCE)
        satellite = find_satellite(connection, f"id:{key}")
        later = [
            str(record.orbit.orbit_id)
            for record in orbit_history(connection, satellite)
            if record.enabled and SOURCE in record.sources and record.orbit.epoch > elements.epoch
        ]
    if later:
        log.warning(
            "an earlier fit has a later epoch, and holds from then: see sat orbits --disable %s",
            " --disable ".join(later),
        )
    return satellite


def _of_one_satellite(app: App, orbits: Sequence[Orbit], name: str | None) -> Sequence[Orbit]:
    if name:
        return timeline_of_files(app, orbits, [name], None).orbits
    labels = {orbit.identity: str(orbit.norad_id or orbit.label) for orbit in orbits}
    if len(labels) > 1:
        raise TrackerError(f"say which of {summarise(list(labels.values()))} is meant, with --sat")
    return orbits


def _named_after(elements: ElementSet, source: Orbit) -> ElementSet:
    if isinstance(source, ElementSet):
        elements = replace(elements, classification=source.classification)
    return replace(elements, **{name: getattr(source, name) for name in _IDENTITY})
