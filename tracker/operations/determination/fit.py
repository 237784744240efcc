"""The use case `fit`: it chooses the kind of fit, and keeps the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from tracker.about import About
from tracker.app import App
from tracker.determination.doppler_fit import PLAUSIBLE_ERRORS
from tracker.errors import BadCombinationError, TrackerError, blaming
from tracker.feedback import warn
from tracker.files.curves import holds_curves
from tracker.files.document import Document
from tracker.files.element_text import UNNUMBERED, as_omms, as_tle
from tracker.files.reading import Reading
from tracker.operations.catalogue.lending import stop_borrowing
from tracker.operations.determination.curves import CurveFiles, load_curves
from tracker.operations.determination.fitting import (
    IDENTITY,
    CurveFigures,
    OrbitFigures,
    fit_to_curves,
    fit_to_orbit,
    starting_set,
)
from tracker.operations.elements.ingest import store_readings
from tracker.operations.export.plots.residuals import plot_residuals
from tracker.operations.orbit_files import orbits_in, read_orbits
from tracker.operations.requests import File, use_case
from tracker.records import HIDDEN, INLINE
from tracker.sky.orbits.kinds import ElementSet
from tracker.store.identities import satellite_ids
from tracker.store.orbits import orbit_history
from tracker.store.satellites import Satellite, get_satellite, update_satellites

SOURCE = "fit"
MAX_SPAN_DAYS = 30
_OMM_ENCODINGS = {".json": "json", ".xml": "xml", ".kvn": "kvn", ".omm": "kvn"}

if TYPE_CHECKING:
    ElementName = str
else:
    ElementName = Literal[tuple(PLAUSIBLE_ERRORS)]


class FitRequest(CurveFiles):
    """Doppler curves, a state vector or an ephemeris, and what to do with the set that fits it."""

    sat: Annotated[str | None, About("Whose orbit it is.", "SAT")] = None
    elements: Annotated[
        File | None, About("Start from a set in here, not in the database.", "FILE", local=True)
    ] = None
    output: Annotated[
        Path | None,
        About(
            "Write a TLE, or an OMM if it ends in .json, .xml, .kvn or .omm.", "FILE", local=True
        ),
    ] = None
    store: Annotated[bool, About("Store the result, and pin the satellite to it.")] = False
    free: Annotated[
        tuple[ElementName, ...], About("Adjust just these. Default: what the curves can determine.")
    ] = ()
    start: Annotated[
        datetime | None,
        About("Of the stored curves. For an orbit: the epoch, by default its first.", "TIME"),
    ] = None
    hours: Annotated[
        float | None,
        About(
            "Of stored curves, or to follow an orbit. Default: 24.", "H", 0.1, 24 * MAX_SPAN_DAYS
        ),
    ] = None
    propagator: Annotated[str | None, About("For a state vector. Default: numerical.", "NAME")] = (
        None
    )

    def check(self, now: datetime) -> None:
        """Refuse to write over an input."""
        super().check(now)
        inputs = [Path(file.name).resolve() for file in (*self.files, self.elements) if file]
        if self.output and self.output.resolve() in inputs:
            raise BadCombinationError("output", "`output` would overwrite an input")


@dataclass(frozen=True)
class FitRow:
    """A fitted set, with the figures of the kind of fit that was made."""

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    epoch: datetime
    of_curves: Annotated[CurveFigures | None, INLINE]
    of_orbit: Annotated[OrbitFigures | None, INLINE]
    stored_as: Annotated[Satellite | None, HIDDEN]


@use_case
def fit(app: App, request: FitRequest, now: datetime) -> FitRow:
    """Fit an element set to Doppler curves, a state vector or an ephemeris.

    The set is kept only with `output` or `store`.
    """
    of_curves = of_orbit = satellite = None
    with blaming("files"):
        documents = list(request.documents())
        if request.elements or not documents or any(map(holds_curves, documents)):
            elements, of_curves = _fit_curves(app, request, documents, now)
        else:
            elements, of_orbit = _fit_orbit(app, request, documents)
    if request.output:
        with blaming("output"):
            request.output.write_text(_text(elements, request.output, now), encoding="utf-8")
    if request.store:
        with blaming("sat"):
            satellite = _store_and_pin(app, elements)
    satellite_id = satellite.id if satellite else elements.satellite_id
    identity = satellite_id, elements.norad_id, elements.name
    return FitRow(*identity, elements.epoch, of_curves, of_orbit, satellite)


def _fit_curves(
    app: App, request: FitRequest, documents: Sequence[Document], now: datetime
) -> tuple[ElementSet, CurveFigures]:
    if not documents:
        if request.propagator:
            raise BadCombinationError("propagator", "`propagator` is not for Doppler curves")
        # With `elements`, `sat` names a set in that file, which need not be stored.
        curves = request.stored_curves(app, now, None if request.elements else request.sat)
    elif misplaced := sorted(request.given & {"start", "hours", "propagator"}):
        reason = "`start`, `hours` and `propagator` are not for Doppler curves in files"
        raise BadCombinationError(misplaced[0], reason)
    else:
        curves = load_curves(app, documents, request.station)
    with blaming("elements"):
        orbits = orbits_in(app, [request.elements]) if request.elements else []
    with blaming("sat"):
        start = starting_set(app, orbits, request.sat, curves)
    elements, figures, detail = fit_to_curves(curves, start, request.free)
    if request.plot:
        series = [("After, a carrier a station", detail.residuals_hz), ("Before", detail.before_hz)]
        plot_residuals(request.plot, curves, series)
    return elements, figures


def _fit_orbit(
    app: App, request: FitRequest, documents: Sequence[Document]
) -> tuple[ElementSet, OrbitFigures]:
    orbits = [orbit for document in documents for orbit in read_orbits(app, document).records]
    if misplaced := [name for name in ("free", "station", "plot") if getattr(request, name)]:
        reason = "`free`, `station` and `plot` are for Doppler curves"
        raise BadCombinationError(misplaced[0], reason)
    return fit_to_orbit(
        app, request, orbits, request.sat, request.start, request.hours or 24, request.propagator
    )


def _text(elements: ElementSet, path: Path, now: datetime) -> str:
    if encoding := _OMM_ENCODINGS.get(path.suffix.lower()):
        return as_omms([elements], encoding, now)
    if path.suffix.lower() == ".csv":
        raise TrackerError("elements are written as a TLE, or an OMM in .json, .xml, .kvn or .omm")
    if not elements.norad_id:
        warn(f"it has no catalogue number, so the TLE says {UNNUMBERED}")
    return as_tle(elements)


def _store_and_pin(app: App, elements: ElementSet) -> Satellite:
    if not any(getattr(elements, name) for name in IDENTITY):
        raise TrackerError("this orbit has no name or number: say whose it is with `sat`")
    elements = replace(elements, original=as_omms([elements], "kvn", app.clock.now()))
    with app.db.write() as connection:
        readings = [(SOURCE, Reading(SOURCE, records=[elements]))]
        store_readings(app, connection, readings, trusted=True)
        (key,) = satellite_ids(connection, [elements], app.clock.now())
        update_satellites(connection, [key], source=SOURCE)
        stop_borrowing(connection, get_satellite(connection, key), app.clock.now())
        satellite = get_satellite(connection, key)
        later = [
            str(record.orbit.orbit_id)
            for record in orbit_history(connection, satellite)
            if record.enabled and SOURCE in record.sources and record.orbit.epoch > elements.epoch
        ]
    if later:
        warn(
            "an earlier fit has a later epoch, and holds from then: "
            f"disable {', '.join(later)} with tracker sat orbits"
        )
    return satellite
