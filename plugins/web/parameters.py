"""The parameters that belong to HTTP itself, and the limits that it puts on everyone's."""

import re
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from .errors import HttpError

MAX_PAGE = 10_000
_LONGEST_TEXT = 200
_LONGEST_LIST = 100
# No stored name has a control character, and half of a surrogate pair cannot be stored.
_PLAIN_TEXT = r"^[^\x00-\x1f]*$"
_SURROGATE = re.compile("[\ud800-\udfff]")

Text = Annotated[str, Field(min_length=1, max_length=_LONGEST_TEXT, pattern=_PLAIN_TEXT)]


class Parameters(BaseModel):
    """Parameters that a route reads for itself, and does not pass to its operation."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Page(Parameters):
    """The part of a list to return."""

    limit: int = Field(1000, ge=1, le=MAX_PAGE, description="The most rows to return.")
    offset: int = Field(0, ge=0, le=10**9, description="How many rows to skip.")

    @property
    def rows(self) -> slice:
        """The rows of the whole list that are on this page."""
        return slice(self.offset, self.offset + self.limit)


def require_modest(name: str, value: object) -> None:
    """Refuse text or a list that no real request needs, before any work is spent on it."""
    values = value if isinstance(value, list) else [value]
    if len(values) > _LONGEST_LIST:
        raise HttpError(name, f"it is over the limit of {_LONGEST_LIST} values")
    for text in (item for item in values if isinstance(item, str)):
        if not 0 < len(text) <= _LONGEST_TEXT:
            raise HttpError(name, f"it must be 1 to {_LONGEST_TEXT} characters long")
        if min(text) < " " or _SURROGATE.search(text):
            raise HttpError(name, "it must be printable text")


def with_limits(schema: dict[str, Any]) -> dict[str, Any]:
    """Return a parameter's schema with the limits of `require_modest` added."""
    if "anyOf" in schema:
        return schema | {"anyOf": list(map(with_limits, schema["anyOf"]))}
    if schema["type"] == "array":
        return {"maxItems": _LONGEST_LIST} | schema | {"items": with_limits(schema["items"])}
    if schema["type"] == "string":
        return schema | {"minLength": 1, "maxLength": _LONGEST_TEXT, "pattern": _PLAIN_TEXT}
    return schema
