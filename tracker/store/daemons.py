"""The daemons that use this database. Each holds the lock of a slot, and reports in its row."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from tracker.store.engine.database import Database
from tracker.store.engine.locks import open_locks
from tracker.store.tables.daemon import daemons

HEARTBEAT_S = 10.0


@dataclass(frozen=True)
class DaemonRecord:
    heartbeat: datetime
    report: Mapping[str, Any]
    alive: bool

    @property
    def label(self) -> str:
        return f"process {self.report['pid']} on {self.report['host']}"


def slot_lock(slot: int) -> str:
    return f"daemon-{slot}"


def write_report(
    connection: Connection, slot: int, heartbeat: datetime, report: Mapping[str, Any]
) -> None:
    connection.execute(delete(daemons).where(daemons.c.slot == slot))
    connection.execute(insert(daemons).values(slot=slot, heartbeat=heartbeat, report=report))


def leaders_subscribers(connection: Connection) -> set[str]:
    """The names of the receivers of the daemon that led most lately."""
    reports = connection.scalars(select(daemons.c.report).order_by(daemons.c.heartbeat.desc()))
    leader = next((report for report in reports.all() if report["leading"]), None)
    return {row["name"] for row in leader["receivers"]} if leader else set()


def list_daemons(database: Database) -> list[DaemonRecord]:
    """The dead too, until another takes their slot. The latest heartbeat comes first."""
    with database.read() as connection:
        rows = connection.execute(select(daemons).order_by(daemons.c.heartbeat.desc())).all()
    with closing(open_locks(database)) as locks:
        return [
            DaemonRecord(r.heartbeat, r.report, locks.is_taken(slot_lock(r.slot))) for r in rows
        ]
