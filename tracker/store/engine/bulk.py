"""Statements about many rows at once."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import CTE, Connection, Dialect, Executable, Select, Table, func, select, true

from tracker.store.engine.database import in_batches


def all_stored(connection: Connection, table: Table, ids: Iterable[int]) -> bool:
    """Return whether the table has a row for each of these ids."""
    return all(
        connection.scalar(select(func.count()).where(table.c.id.in_(some))) == len(some)
        for some in in_batches(list(set(ids)))
    )


def for_each(connection: Connection, owners: CTE, query: Select[Any]) -> Executable:
    """Return a statement that runs `query` along an index, once for each row of `owners`.

    Left to itself, PostgreSQL would rather read a whole table once, however long its history.
    `owners` needs a name, or SQLAlchemy 2.0 may give it the same one as the query.
    """
    if connection.dialect.name == "sqlite":
        return query
    each = query.correlate(owners).offset(0).lateral()
    return select(each).select_from(owners.join(each, true()))


def insert_many(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows. For a whole catalogue, this is three times as fast as `execute`."""
    if not rows:
        return
    columns = _bound_columns(connection.dialect, table, rows, with_defaults=True)
    marks = ", ".join([_mark(connection.dialect)] * len(columns))
    statement = f"INSERT INTO {table.name} ({', '.join(columns)}) VALUES ({marks})"
    connection.exec_driver_sql(statement, list(zip(*columns.values(), strict=True)))


def update_many(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> None:
    """Update rows, each of which names its `id`."""
    if not rows:
        return
    columns, mark = _bound_columns(connection.dialect, table, rows), _mark(connection.dialect)
    ids = columns.pop("id")
    assignments = ", ".join(f"{name} = {mark}" for name in columns)
    statement = f"UPDATE {table.name} SET {assignments} WHERE id = {mark}"
    connection.exec_driver_sql(statement, list(zip(*columns.values(), ids, strict=True)))


def _mark(dialect: Dialect) -> str:
    return "?" if dialect.paramstyle == "qmark" else "%s"


def _bound_columns(
    dialect: Dialect, table: Table, rows: Sequence[Mapping[str, Any]], with_defaults: bool = False
) -> dict[str, Iterable[Any]]:
    columns: dict[str, Iterable[Any]] = {}
    for column in table.c:
        if column.name in rows[0]:
            values = [row[column.name] for row in rows]
        elif with_defaults and column.default is not None:
            values = [getattr(column.default, "arg", None)] * len(rows)
        else:
            continue
        convert = column.type.dialect_impl(dialect).bind_processor(dialect)
        if convert and all(value is values[0] for value in values):
            values, convert = [convert(values[0])] * len(values), None
        columns[dialect.identifier_preparer.quote(column.name)] = (
            map(convert, values) if convert else values
        )
    return columns


def insert_rows(
    connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]
) -> list[int]:
    """Insert rows, and return their ids in order.

    It must be called inside `Database.write`, where the new ids are simply the highest ones.
    """
    insert_many(connection, table, rows)
    newest = select(table.c.id).order_by(table.c.id.desc()).limit(len(rows))
    return list(connection.scalars(newest).all())[::-1]
