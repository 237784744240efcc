"""Offers an operation over HTTP: reads its parameters from a request, and describes them."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError

from tracker.kit import format_time
from tracker.kit.operations import Operations

from .errors import HttpError, bad_body, unknown_parameter
from .limits import MAX_WINDOW_DAYS
from .parameters import Parameters, require_modest, with_limits
from .state import state_of

# An unescaped + arrives as a space: before an offset from now, or before a zone.
_LOST_PLUS = re.compile(
    r"^ |(?<=:\d\d) (?=\d\d(?::?\d\d)?$)|(?<=\.\d{3}) (?=\d)|(?<=\.\d{6}) (?=\d)"
)


@dataclass(frozen=True)
class Call:
    """The checked keywords for an operation, and the route's `own` parameters."""

    values: dict[str, Any]
    own: Any
    now: datetime

    def window(self, default_hours: float = 24) -> tuple[datetime, datetime]:
        """Return the start and the end that the keywords stand for."""
        start, hours = self.values.get("start", self.now), self.values.get("hours", default_hours)
        return start, self.values.get("end") or start + timedelta(hours=hours)

    @property
    def length_parameter(self) -> str:
        """The parameter to blame for a window that is too long."""
        return "end" if "end" in self.values else "hours"

    @property
    def pinned(self) -> dict[str, str]:
        """The window as the link to the next page gives it, so that "now" does not move on."""
        times = {"start": self.now} | self.values
        return {name: format_time(times[name]) for name in ("start", "end") if name in times}


class Endpoint:
    """One operation's parameters, with the route's `own` beside them.

    `limits` gives a parameter a `maximum` or a `default` that holds only over HTTP. Those in
    `without` are not offered.
    """

    def __init__(
        self,
        operation: str,
        own: type[Parameters] = Parameters,
        limits: Mapping[str, Mapping[str, float]] | None = None,
        without: Collection[str] = (),
    ) -> None:
        self.description, self._own = Operations.describe(operation), own
        declared = self.description.parameters["properties"]
        self.has_window = "hours" in declared
        self._limits = dict(limits or {})
        if self.has_window:
            self._limits["hours"] = {"maximum": 24 * MAX_WINDOW_DAYS}
        self.schemas: dict[str, dict[str, Any]] = {
            name: with_limits(schema) | dict(self._limits.get(name, {}))
            for name, schema in declared.items()
            if name not in own.model_fields and name not in without
        }
        self._lists = {name for name, schema in self.schemas.items() if _takes_a_list(schema)}

    def openapi(self, in_body: bool = False, in_path: Collection[str] = ()) -> dict[str, Any]:
        """Return the route's parameters and its body, as OpenAPI describes them."""
        required = self.description.parameters["required"]
        schemas = self.schemas | self._own.model_json_schema()["properties"]
        places = {name: "path" if name in in_path else "query" for name in schemas}
        described: dict[str, Any] = {
            "parameters": [
                {"name": name, "in": place, "required": name in required, "schema": schemas[name]}
                for name, place in places.items()
                if place == "path" or not in_body
            ]
        }
        if in_body:
            body = self.description.parameters | {
                "properties": {name: schemas[name] for name in schemas if name not in in_path},
                "required": [name for name in required if name not in in_path],
            }
            content = {"application/json": {"schema": body}}
            described["requestBody"] = {"required": bool(body["required"]), "content": content}
        return described

    def read_query(self, request: Request, pairs: Iterable[tuple[str, str]] | None = None) -> Call:
        """Check a request's query, or these `pairs` of it. A list is a parameter given again."""
        texts: dict[str, Any] = {}
        for name, text in request.query_params.multi_items() if pairs is None else pairs:
            if name in self._lists:
                texts.setdefault(name, []).append(text)
            else:  # The last one counts, as on the command line.
                texts[name] = text
        own = {name: texts.pop(name) for name in self._own.model_fields if name in texts}
        try:
            return self._checked(request, texts, self._own.model_validate(own), as_text=True)
        except ValidationError as error:
            raise RequestValidationError(error.errors()) from None

    async def read_body(self, request: Request) -> Call:
        """Check a request's JSON body. With none, nothing is given."""
        values: Any = {}
        if body := await request.body():
            media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
            try:
                values = json.loads(body) if media_type.endswith(("/json", "+json")) else body
            except (ValueError, RecursionError):
                values = body
        if not isinstance(values, dict | None):
            raise bad_body()
        return self._checked(request, values or {}, self._own(), as_text=False)

    def _checked(self, request: Request, given: dict[str, Any], own: Any, as_text: bool) -> Call:
        if twice := sorted(given.keys() & request.path_params.keys()):
            raise HttpError(twice[0], "it is given by the path already")
        given |= request.path_params
        for name, value in given.items():
            if name not in self.schemas:
                raise unknown_parameter(name)
            if self.schemas[name].get("type") != "boolean":
                require_modest(name, value)
            if self.schemas[name].get("format") == "moment" and isinstance(value, str):
                given[name] = _LOST_PLUS.sub("+", value)
        now = state_of(request).clock.now()
        now = now.replace(microsecond=now.microsecond // 1000 * 1000)  # A link holds no finer time.
        values = self.description.check(given, now, as_text=as_text)
        if self.has_window:  # None means "left out" here. In a change, it would lift a setting.
            values = {name: value for name, value in values.items() if value is not None}
        call = Call(values, own, now)
        self._apply_limits(call)
        return call

    def _apply_limits(self, call: Call) -> None:
        for name, limit in self._limits.items():
            if "default" in limit:
                call.values.setdefault(name, limit["default"])
            if call.values.get(name, 0) > limit["maximum"]:
                raise HttpError(name, f"it is over the limit of {limit['maximum']:,}")
        if self.has_window:
            start, end = call.window()
            if (end - start).days > MAX_WINDOW_DAYS:
                raise HttpError("end", f"the window is over the limit of {MAX_WINDOW_DAYS} days")


def _takes_a_list(schema: Mapping[str, Any]) -> bool:
    return any(form.get("type") == "array" for form in schema.get("anyOf", [schema]))
