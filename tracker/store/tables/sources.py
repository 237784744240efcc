"""What was asked of outside providers, and how each source stands."""

from sqlalchemy import Column, Integer, Table, Text

from tracker.store.tables.base import UtcDateTime, metadata

fetch_attempts = Table(
    "fetch_attempts",
    metadata,
    Column("provider", Text, primary_key=True),
    Column("query", Text, primary_key=True),  # A digest, since a URL can hold a secret.
    Column("tried_at", UtcDateTime, primary_key=True),
    Column("held_until", UtcDateTime, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("failures", Integer, nullable=False),
    Column("size_bytes", Integer, nullable=False),
    Column("message", Text),
)

source_states = Table(
    "source_states",
    metadata,
    Column("source", Text, primary_key=True),
    Column("query", Text, primary_key=True),
    Column("version", Text, nullable=False),  # Of the file or the reply that was last read.
    Column("succeeded_at", UtcDateTime),
    Column("error", Text),
)
