"""Gives the element sets in force as TLEs or OMMs, for other programs."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Literal

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, TrackerError
from tracker.feedback import warn
from tracker.files.element_text import UNNUMBERED, as_omms, as_tle, omm_fields
from tracker.operations.export.tables import write_csv
from tracker.operations.requests import use_case
from tracker.operations.selection import Selection
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.store.lenders import lenders
from tracker.store.orbits import covered_by_ephemeris, orbits_for_window
from tracker.store.satellites import Satellite
from tracker.text import summarise

_HOW_TO_FIT = "tracker fit makes one from the OEM that tracker ephemeris writes"


class ElementExport(Selection):
    """Whose element sets to give, and how to write them."""

    at: Annotated[datetime | None, About("The sets in force then.", "TIME", implied="now")] = None
    format: Annotated[
        Literal["tle", "json", "csv", "kvn", "xml"],
        About("Three-line TLEs, or OMMs in one of four encodings. Default: tle."),
    ] = "tle"


@use_case
def export_elements(app: App, request: ElementExport, now: datetime) -> bytes:
    """Give each satellite's element set in force, as a TLE or an OMM.

    A satellite whose set cannot be given is warned of and left out. It is an error if all are.
    """
    with app.db.read() as connection:
        satellites = request.resolve(connection)
        sets, refused = _sets_in_force(app, connection, satellites, request.at or now)
    if request.format == "tle":
        text = _tles(sets, refused)
    elif request.format == "csv":
        text = _csv(sets)
    else:
        text = as_omms(sets, request.format, now)
    reasons = [f"{summarise(labels)}: {reason}" for reason, labels in refused.items()]
    if sum(map(len, refused.values())) == len(satellites):
        raise RequestError("sat", "\n".join(reasons))
    for reason in reasons:
        warn(f"left out, {reason}")
    return text.encode()


def _sets_in_force(
    app: App, connection: Connection, satellites: Sequence[Satellite], at: datetime
) -> tuple[list[ElementSet], dict[str, list[str]]]:
    """Return the sets, and by reason the labels of the satellites that have none."""
    in_force: dict[int | None, Orbit] = {}
    for satellite_time in {max(at, each.not_before or at) for each in satellites}:
        some = [each for each in satellites if max(at, each.not_before or at) == satellite_time]
        kinds = ElementSet.kind, StateVector.kind
        found = orbits_for_window(connection, some, satellite_time, satellite_time, kinds)
        in_force |= {orbit.satellite_id: orbit for orbit in found}
    covered, lender_of = covered_by_ephemeris(connection, at), lenders(connection)
    sets, stale = [], []
    refused: dict[str, list[str]] = {}
    for satellite in satellites:
        orbit = in_force.get(satellite.id)
        if not isinstance(orbit, ElementSet):
            refused.setdefault(_why_none(orbit, satellite.id in covered), []).append(
                satellite.label
            )
            continue
        sets.append(orbit)
        if satellite.id in covered:
            warn(f"{satellite.label}: its passes come from an ephemeris, and not from this set")
        if lender := lender_of.get(satellite.id):
            warn(f"{satellite.label}: these are the elements of {lender.label}")
        if (at - orbit.epoch).days >= app.stale_days:
            stale.append(satellite.label)
    if stale:
        warn(f"{summarise(stale)}: stale elements, over {app.stale_days:g} days old")
    return sets, refused


def _why_none(orbit: Orbit | None, is_covered: bool) -> str:
    if not (orbit or is_covered):
        return "it has no element set that is enabled, and from its pinned source if it has one"
    kind = "an ephemeris" if is_covered else "a state vector"
    return f"its orbit is {kind}, but a TLE or an OMM holds only an element set: {_HOW_TO_FIT}"


def _tles(sets: Sequence[ElementSet], refused: dict[str, list[str]]) -> str:
    """Write the sets that a TLE can hold, and add the others to `refused`."""
    texts = []
    for elements in sets:
        try:
            texts.append(as_tle(replace(elements, name=elements.label)))
        except TrackerError as error:
            refused.setdefault(str(error), []).append(elements.label)
    if unnumbered := [elements.label for elements in sets if not elements.norad_id]:
        warn(f"{summarise(unnumbered)}: with no catalogue number, the TLE says {UNNUMBERED}")
    return "".join(texts)


def _csv(sets: Sequence[ElementSet]) -> str:
    # An OMM leaves out a number that the satellite lacks, but a table needs its cell.
    rows = [omm_fields(elements) | {"NORAD_CAT_ID": elements.norad_id} for elements in sets]
    text = io.StringIO()
    write_csv(rows, list(rows[0]) if rows else [], text)
    return text.getvalue()
