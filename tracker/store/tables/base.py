"""What all tables share."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    DateTime,
    Dialect,
    ForeignKey,
    Integer,
    MetaData,
    TypeDecorator,
)

# SQLite can alter only constraints that have names.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# For rows that a network makes by the million each day. SQLite counts only in an INTEGER.
WIDE_ID = BigInteger().with_variant(Integer(), "sqlite")


def _in_utc(time: datetime) -> datetime:
    if time.tzinfo is None:
        raise ValueError(f"the time {time} has no zone")
    return time.astimezone(UTC)


class UtcDateTime(TypeDecorator[datetime]):
    """A time that is stored in UTC. SQLite would drop an offset without applying it."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Convert a time to UTC without a zone, for storing."""
        return value and _in_utc(value).replace(tzinfo=None)

    def bind_processor(self, dialect: Dialect) -> Callable[[datetime | None], Any] | None:
        """For SQLite, write the same text as SQLAlchemy would, in a quarter of the time."""
        if dialect.name != "sqlite":
            return super().bind_processor(dialect)

        def as_text(value: datetime | None) -> str | None:
            return _in_utc(value).isoformat(" ", "microseconds")[:-6] if value else None

        return as_text

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Give a stored time its zone back."""
        return value and value.replace(tzinfo=UTC)


def owner(name: str, table: str, primary_key: bool = False, index: bool = False) -> Column[int]:
    """Return a column that refers to a row whose deletion also deletes this one."""
    key = ForeignKey(f"{table}.id", ondelete="CASCADE")
    return Column(name, Integer, key, nullable=False, primary_key=primary_key, index=index)
