"""Turns records into rows, and derives their CSV columns and JSON schemas.

A record is any dataclass, and a row is the same data in the types of JSON. The markers below go in
a field's `Annotated` type, and change how that field is written.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime
from enum import Enum
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from tracker.text import format_time

R = TypeVar("R")
Row = dict[str, Any]

_JSON_TYPES = {str: "string", Path: "string", int: "integer", float: "number", bool: "boolean"}


class _Placement(Enum):
    HIDDEN = "hidden"
    INLINE = "inline"
    LATE = "late"


HIDDEN = _Placement.HIDDEN
"""The field is for the program's own use, and is in no row."""

INLINE = _Placement.INLINE
"""The field holds a record, whose columns join the row. While it is None, they are left out."""

LATE = _Placement.LATE
"""The field's CSV column comes after all others, so that adding it moves no released column."""


@dataclass(frozen=True)
class Rounded:
    """The number is written with this many decimals. An azimuth that rounds to 360 becomes 0."""

    decimals: int
    is_azimuth: bool = False

    def __call__(self, value: float) -> float:
        """Round a value."""
        rounded = round(value, self.decimals)
        return rounded % 360 if self.is_azimuth else rounded


@dataclass(frozen=True)
class WrittenAs:
    """The field is written as `convert(value)`, which has the type `kind`."""

    kind: Any
    convert: Callable[[Any], Any]


@dataclass(frozen=True)
class Column:
    """One field of a record that is written. `kind` is its type, without None or markers."""

    name: str
    kind: Any
    is_optional: bool
    is_inline: bool
    write: Callable[[Any], Any] | None
    is_late: bool = False


def split_hint(hint: Any) -> tuple[Any, bool, tuple[Any, ...]]:
    """Split a type hint into the bare type, whether it allows None, and its `Annotated` markers."""
    markers: tuple[Any, ...] = ()
    if get_origin(hint) is Annotated:
        hint, markers = hint.__origin__, hint.__metadata__
    if get_origin(hint) not in (Union, UnionType):
        return hint, False, markers
    (kind,) = (member for member in get_args(hint) if member is not NoneType)
    return kind, True, markers


def columns_of(record_type: Any) -> tuple[Column, ...]:
    """Return the fields of a record that are written, in order."""
    return _columns_of(record_type)


@cache
def _columns_of(record_type: Any) -> tuple[Column, ...]:
    hints, columns = get_type_hints(record_type, include_extras=True), []
    for field in fields(record_type):
        kind, is_optional, markers = split_hint(hints[field.name])
        if HIDDEN in markers:
            continue
        write: Callable[[Any], Any] | None = None if kind in (str, int, float, bool) else plain
        if kind is datetime:
            write = format_time
        for marker in markers:
            if isinstance(marker, Rounded):
                write = marker
            elif isinstance(marker, WrittenAs):
                kind, write = marker.kind, marker.convert
        is_inline, is_late = INLINE in markers, LATE in markers
        columns.append(Column(field.name, kind, is_optional, is_inline, write, is_late))
    return tuple(columns)


def to_row(record: Any) -> Row:
    """Return a record in the types of JSON, with times as text."""
    row: Row = {}
    for column in _columns_of(record.__class__):
        value = getattr(record, column.name)
        if column.is_inline:
            if value is not None:
                row |= to_row(value)
        elif value is None or column.write is None:
            row[column.name] = value
        else:
            row[column.name] = column.write(value)
    return row


def known(value: float) -> float | None:
    """Return a number for a record's field, or None if it is NaN or infinite, which JSON lacks."""
    return float(value) if math.isfinite(value) else None


def plain(value: Any) -> Any:
    """Return any value in the types of JSON: records as rows, and collections as lists."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, datetime):
        return format_time(value)
    if isinstance(value, Path):
        return str(value)
    if is_dataclass(value):
        return to_row(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value]


def from_row(record_type: type[R], row: Mapping[str, Any]) -> R:
    """Read back a row that `to_row` wrote, perhaps in another release.

    Keys that the record lacks are passed over, and fields that the row lacks keep their defaults.
    """
    present = (column for column in columns_of(record_type) if column.name in row)
    return record_type(**{column.name: _read(column.kind, row[column.name]) for column in present})


def _read(kind: Any, value: Any) -> Any:
    if value is None:
        return None
    if kind is datetime:
        return datetime.fromisoformat(value)
    if isinstance(kind, type) and is_dataclass(kind):
        return from_row(kind, value)
    if isinstance(value, list):
        return [_read(get_args(kind)[0], item) for item in value]
    return value


def header_of(record_type: type[Any], with_optional: Collection[str] = ()) -> list[str]:
    """Return a record's CSV header. `with_optional` names the optional inline fields to include."""
    columns = sorted(_flat_columns(record_type, with_optional), key=lambda column: column.is_late)
    return list(dict.fromkeys(column.name for column in columns))


def to_ordered_row(record: Any) -> Row:
    """Do as `to_row`, with the `LATE` columns last, for a row that is printed without a header."""
    late = {column.name for column in _flat_columns(type(record)) if column.is_late}
    return dict(sorted(to_row(record).items(), key=lambda item: item[0] in late))


def _flat_columns(record_type: type[Any], with_optional: Collection[str] = ()) -> Iterator[Column]:
    for column in columns_of(record_type):
        if not column.is_inline:
            yield column
        elif not column.is_optional or column.name in with_optional:
            yield from _flat_columns(column.kind)


def json_schema(hint: Any) -> dict[str, Any]:
    """Return the JSON schema of what `plain` makes of this type. A record's has a `title`."""
    kind, is_optional, _ = split_hint(hint)
    if is_optional:
        return {"anyOf": [json_schema(kind), {"type": "null"}]}
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any:
        return {}
    if kind is datetime:
        return {"type": "string", "format": "date-time"}
    if origin is Literal:
        return {"type": "string"}  # A later release may add a value, so no client should list them.
    if kind in _JSON_TYPES:
        return {"type": _JSON_TYPES[kind]}
    if is_dataclass(kind):
        return _record_schema(kind)
    if issubclass(origin, Mapping):
        return {"type": "object", "additionalProperties": json_schema(arguments[1]) or True}
    assert issubclass(origin, Iterable), kind
    return {"type": "array", "items": json_schema(arguments[0])}


def _record_schema(record_type: Any) -> dict[str, Any]:
    properties: dict[str, Any] = {}
    for column in columns_of(record_type):
        if column.is_inline:
            properties |= _record_schema(column.kind)["properties"]
        elif column.is_optional:
            properties[column.name] = {"anyOf": [json_schema(column.kind), {"type": "null"}]}
        else:
            properties[column.name] = json_schema(column.kind)
    return {
        "title": record_type.__name__.removesuffix("Row"),
        "type": "object",
        "properties": properties,
        "required": header_of(record_type),
    }
