"""Writes new predictions over the stored passes, so that a pass which moves keeps its id."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, Row, delete, select, tuple_, update

from tracker.clock import STEP_S
from tracker.sky.passes.matching import MAX_GAP_S, match_passes
from tracker.sky.passes.results import Pass
from tracker.store.engine.bulk import all_stored, insert_many, update_many
from tracker.store.engine.database import in_batches
from tracker.store.passes import PASS_FIELDS, Pair, Stage, passes_by_pair, span_of
from tracker.store.tables.daemon import passes, predictions
from tracker.store.tables.satellites import orbits, satellites
from tracker.store.tables.stations import stations

LOOK_BACK = timedelta(seconds=MAX_GAP_S)
"""A prediction starts this much early, to recognise a pass that has moved into the past."""


@dataclass
class Prediction:
    """The passes of one satellite over one station. `inputs` is a digest of what they came from."""

    inputs: str
    passes: list[Pass] = field(default_factory=list)


def stored_inputs(connection: Connection, since: datetime) -> dict[Pair, str]:
    """Return the digest of each stored prediction's inputs, if it reaches back to `since`.

    One that does not was made on a clock that has since been set back.
    """
    found = {}
    for row in connection.execute(select(predictions)):
        digest, _, since_s = row.inputs.partition(" ")
        if int(since_s or 0) <= since.timestamp() + STEP_S:
            found[row.satellite_id, row.station_id] = digest
    return found


def all_exist(
    connection: Connection,
    satellite_ids: Sequence[int],
    station_ids: Sequence[int],
    orbit_ids: Sequence[int],
) -> bool:
    """Return whether these satellites, stations and orbits are all still stored."""
    wanted = (satellites, satellite_ids), (stations, station_ids), (orbits, orbit_ids)
    return all(all_stored(connection, table, ids) for table, ids in wanted)


def store_predictions(
    connection: Connection, made: Mapping[Pair, Prediction], since: datetime, until: datetime
) -> None:
    """Store the predictions of a window. Passes outside it are neither added nor deleted."""
    satellite_ids, station_ids = (list({pair[side] for pair in made}) for side in (0, 1))
    stored = passes_by_pair(connection, satellite_ids, station_ids, since - LOOK_BACK)
    added, moved, gone = [], [], []
    for pair, prediction in made.items():
        old = stored.get(pair, [])
        matches = match_passes([*map(span_of, old)], [*map(span_of, prediction.passes)])
        for number, pass_ in enumerate(prediction.passes):
            row = {name: getattr(pass_, name) for name in PASS_FIELDS}
            if number in matches:
                moved.append(_moved(row, old[matches[number]], since))
            elif not pass_.los or pass_.los >= since:
                added.append(
                    row | {"station_id": pair[1], "stage": 0, "next_at": pass_.aos or since}
                )
        kept = set(matches.values())
        gone += [
            was.id
            for k, was in enumerate(old)
            if k not in kept and (was.los or since) >= since and (was.aos or until) <= until
        ]
    insert_many(connection, passes, added)
    update_many(connection, passes, moved)
    for ids in in_batches(gone):
        _withdraw(connection, passes.c.id.in_(ids), since)

    key = tuple_(predictions.c.satellite_id, predictions.c.station_id)
    connection.execute(delete(predictions).where(key.in_(list(made))))
    since_s = int(since.timestamp())
    rows = [
        {"satellite_id": pair[0], "station_id": pair[1], "inputs": f"{prediction.inputs} {since_s}"}
        for pair, prediction in made.items()
    ]
    insert_many(connection, predictions, rows)


def untracked_with_passes(connection: Connection) -> list[int]:
    """Return the satellites that have predictions but are no longer tracked."""
    query = select(predictions.c.satellite_id).join(satellites).where(~satellites.c.tracked)
    return list(connection.scalars(query.distinct()))


def withdraw_predictions(connection: Connection, ids: Sequence[int], now: datetime) -> None:
    """Delete these satellites' predictions, keeping the passes that were announced."""
    _withdraw(connection, passes.c.satellite_id.in_(ids), now)
    connection.execute(delete(predictions).where(predictions.c.satellite_id.in_(ids)))


def _moved(row: dict[str, Any], was: Row[Any], since: datetime) -> dict[str, Any]:
    if row["aos"] is None:  # It rose too long ago for the search to see.
        row |= {"aos": was.aos, "aos_azimuth_deg": was.aos_azimuth_deg}
    rises = row["aos"] or was.next_at or since
    next_at = (rises, rises, row["los"] and row["tca"], row["los"], None)[was.stage]
    return row | {"id": was.id, "next_at": next_at}


def _withdraw(connection: Connection, which: Any, now: datetime) -> None:
    """Delete the passes of which nothing was announced.

    One that has risen is owed its LOS. One that was only upcoming falls silent, and keeps its id in
    case it is predicted again.
    """
    stage = passes.c.stage
    connection.execute(delete(passes).where(which, stage == Stage.UPCOMING.value))
    connection.execute(update(passes).where(which, stage == Stage.AOS.value).values(next_at=None))
    endless = update(passes).where(which, stage > Stage.AOS.value, passes.c.los.is_(None))
    connection.execute(endless.values(los=now, next_at=now, stage=Stage.LOS.value))
