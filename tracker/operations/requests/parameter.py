"""One parameter of a request: how its values are read, checked and described."""

import math
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import MISSING, dataclass
from datetime import UTC, datetime
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import numpy as np

from tracker.about import About
from tracker.errors import TrackerError
from tracker.files.numbers import parse_number
from tracker.operations.requests.files import File, require_file_name
from tracker.sky.earth.time import FIRST_YEAR, LAST_YEAR, parse_moment, to_datetime

_TRUTHS = {
    **dict.fromkeys(["true", "t", "yes", "y", "on", "1"], True),
    **dict.fromkeys(["false", "f", "no", "n", "off", "0"], False),
}
_JSON_TYPES = {bool: "boolean", int: "integer", float: "number"}


@dataclass(frozen=True)
class Parameter:
    """One field of a request, as the command line, `Operations` and HTTP all see it.

    `kind` is the type of one value. A list takes any number of values, unless it has a `length`.
    """

    name: str
    about: About
    kind: Any
    default: Any
    is_nullable: bool
    is_list: bool = False
    length: int | None = None

    @classmethod
    def of(cls, name: str, about: About, kind: Any, default: Any, is_nullable: bool) -> "Parameter":
        """Describe a field. A tuple is a list of values, unless `about` parses it from one text."""
        if get_origin(kind) is not tuple or about.parse:
            return cls(name, about, kind, default, is_nullable)
        members = get_args(kind)
        length = None if members[-1] is ... else len(members)
        return cls(name, about, members[0], default, is_nullable, True, length)

    @property
    def is_required(self) -> bool:
        """Whether a request must give it."""
        return self.default is MISSING

    @property
    def choices(self) -> tuple[str, ...]:
        """The only values that it takes, if it has such a list."""
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    def from_text(self, value: Any) -> Any:
        """Turn the words of a command line or a query into numbers and truths, where they are due.

        Text that stands for neither is refused, here or by `read`.
        """
        if isinstance(value, list | tuple):
            return [self.from_text(item) for item in value]
        if not isinstance(value, str) or self.about.parse:
            return value
        word = value.strip().lower()
        if self.kind is bool:
            return _TRUTHS.get(word, value)
        if self.kind not in (int, float):
            return value
        if self.about.liftable and word in ("", "none"):
            return None
        with suppress(ValueError):
            return self.kind(word)
        with suppress(ValueError):
            return float(word)
        return parse_number(value, "the value")  # It takes a decimal comma, or else says why not.

    def read(self, value: Any, now: datetime) -> Any:
        """Return a value in the field's own type, or raise TrackerError to say what is wrong."""
        if not self.is_list:
            if self.about.liftable and isinstance(value, str) and not value:
                return None
            return self._read_one(value, now)
        is_single = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
        items = tuple(self._read_one(item, now) for item in ([value] if is_single else value))
        if self.length and len(items) != self.length:
            raise TrackerError(f"it must be {self.length} values")
        if self.about.liftable:
            return tuple(item for item in items if item != "") or None
        if self.is_required and not items:
            raise TrackerError("it must have a value")
        return items

    def json_schema(self) -> dict[str, Any]:
        """Describe the JSON that `read` takes."""
        forms: list[dict[str, Any]] = [{"type": _JSON_TYPES.get(self.kind, "string")}]
        limits = {"minimum": self.about.low, "maximum": self.about.high}
        forms[0] |= {key: limit for key, limit in limits.items() if limit is not None}
        if self.kind is datetime:
            forms[0] |= {"format": "moment", "examples": ["now", "+6h"]}
        if self.choices:
            forms[0]["enum"] = list(self.choices)
        if self.about.parse and self.kind in (int, float):
            forms = [{"type": "number"}, {"type": "string"}]
        if self.length:
            lengths = {"minItems": self.length, "maxItems": self.length}
            forms = [{"type": "array", "items": forms[0], **lengths}]
        elif self.is_list:
            forms = [{"type": "array", "items": forms[0]}, forms[0]]
        if self.about.liftable:
            forms.append({"type": "null"})
        schema: dict[str, Any] = {"anyOf": forms} if len(forms) > 1 else forms[0]
        default = self.about.implied or self.default
        if isinstance(default, float) and default.is_integer():
            default = int(default)
        if isinstance(default, str | int | float):
            schema["default"] = default
        return schema | {"description": self.about.help}

    def _read_one(self, value: Any, now: datetime) -> Any:
        if self.kind is File:
            return File.of(value)
        if self.about.local and isinstance(value, os.PathLike):
            value = os.fsdecode(value)
        if self.about.parse:
            if isinstance(value, float) or (
                self.kind in (int, float) and not isinstance(value, str)
            ):
                value = np.format_float_positional(_finite(_number(value)), trim="-")
            return self.about.parse(_text(value))
        if self.kind is bool:
            return _truth(value)
        if self.kind in (int, float):
            return self._in_range(_number(value))
        if self.kind is datetime:
            return _time(value, now)
        text = _text(value)
        if self.about.local:
            require_file_name(text)
        else:  # A byte that was not valid in the terminal's encoding cannot be stored.
            text = text.encode(errors="replace").decode()
        if self.choices and text.lower() not in self.choices:
            raise TrackerError(f"it must be one of {', '.join(self.choices)}")
        if self.kind is Path:
            return Path(text)
        return text.lower() if self.choices else text

    def _in_range(self, number: float) -> float:
        if self.kind is int and number != int(number):
            raise TrackerError(f"{number} is not a valid integer")
        low, high = self.about.low, self.about.high
        if (low is not None and number < low) or (high is not None and number > high):
            ends = {"at least": low, "at most": high}
            allowed = (f"{words} {end:,.15g}" for words, end in ends.items() if end is not None)
            raise TrackerError(f"that is not in the range: it must be {' and '.join(allowed)}")
        if self.kind is int:
            return int(number)
        return _finite(number)


def _truth(value: Any) -> bool:
    if not hasattr(value, "__float__") or isinstance(value, Iterable) or value not in (0, 1):
        raise TrackerError("it must be true or false")
    return bool(value)


def _number(value: Any) -> float:
    if isinstance(value, bool | Iterable) or not hasattr(value, "__float__"):
        raise TrackerError("it must be a number")
    return int(value) if isinstance(value, Integral) else _finite(value)


def _finite(value: Any) -> float:
    with suppress(OverflowError, TypeError, ValueError):
        if math.isfinite(value):
            return float(value)
    raise TrackerError("it is not a finite number")


def _text(value: Any) -> str:
    """Accept text, or a whole number, which is how a catalogue number is most naturally given."""
    if isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < 10**18:
        return str(value)
    if not isinstance(value, str):
        raise TrackerError("it must be text")
    if "\0" in value:  # Neither PostgreSQL nor a file system can be asked for one.
        raise TrackerError("it must hold no NUL character")
    return str(value)


def _time(value: Any, now: datetime) -> datetime:
    if isinstance(value, str):
        return parse_moment(value, now)
    if not isinstance(value, datetime):
        from tracker.api.inputs import moment_s  # Only a program has other kinds of time.

        return to_datetime(moment_s(value))
    if value.utcoffset() is None:
        raise TrackerError("the time has no zone")
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise TrackerError(f"it is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return value.astimezone(UTC)
