"""The Doppler curves that were made of recordings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select

from tracker.files.curves import Sample
from tracker.store.frames import FrameFilter, FrameOrigin
from tracker.store.tables.reception import curves
from tracker.store.tables.stations import stations


@dataclass(frozen=True)
class CurveAccount:
    """What came of one recorder's IQ. With no `samples`, the `remark` says why."""

    recorder: str
    samples: int
    remark: str


def store_curve(
    connection: Connection,
    origin: FrameOrigin,
    span: tuple[datetime, datetime],
    samples: Sequence[Sequence[float]],
    remark: str,
) -> None:
    """Store the curve of a contact's `span`, in place of an earlier try at the same."""
    key = origin._asdict() | {"start": span[0]}
    connection.execute(delete(curves).filter_by(**key))
    connection.execute(insert(curves).values(**key, end=span[1], samples=samples, remark=remark))


def curves_of_contact(connection: Connection, contact_id: int) -> list[CurveAccount]:
    """Return what came of each recording of a contact."""
    query = select(*curves.c["recorder", "samples", "remark"]).filter_by(contact_id=contact_id)
    return [
        CurveAccount(recorder, len(samples), remark)
        for recorder, samples, remark in connection.execute(query.order_by(curves.c.id))
    ]


def satellites_with_curves(connection: Connection, which: FrameFilter) -> list[int]:
    """Return the ids of the satellites that have a curve among these."""
    query = select(curves.c.satellite_id).where(*_conditions(which)).distinct()
    return sorted(connection.scalars(query))


def stored_samples(connection: Connection, which: FrameFilter) -> Iterator[Sample]:
    """Yield all the samples of each curve whose contact reaches into the filter's window."""
    query = select(curves.c.id, stations.c.name).join(stations).where(*_conditions(which))
    for key, station in connection.execute(query).all():
        samples = connection.execute(select(curves.c.samples).filter_by(id=key)).scalar_one()
        yield from (Sample(time_s, frequency_hz, station) for time_s, frequency_hz, _ in samples)


def _conditions(which: FrameFilter) -> list[ColumnElement[bool]]:
    return [
        *which.owner_conditions(curves, curves.c.contact_id),
        curves.c.end >= which.start,
        curves.c.start <= which.end,
        func.json_array_length(curves.c.samples) > 0,
    ]
