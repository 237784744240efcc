"""Every failure becomes one shape of reply, which names the parameter at fault."""

import json
from collections.abc import Mapping
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from tracker.kit import TrackerError
from tracker.kit.operations import ConflictError, DatabaseError, RequestError


class Problem(BaseModel):
    """The body of every refusal. `parameter` names the one at fault, if any is."""

    error: str
    parameter: str | None


class HttpError(Exception):
    """A refusal with its HTTP status."""

    def __init__(
        self,
        parameter: str | None,
        reason: str,
        status: int = 400,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(f"{parameter}: {reason}" if parameter else reason)
        self.parameter, self.status, self.headers = parameter, status, headers

    def reply(self) -> Response:
        """Return the refusal as a response."""
        body = json.dumps({"error": str(self), "parameter": self.parameter})
        return Response(body, self.status, self.headers, "application/json")


def unknown_parameter(name: str) -> HttpError:
    """Return the refusal of a parameter that the route does not take."""
    hint = ": use _ for -" if "-" in name else ""
    return HttpError(name, f"there is no such parameter{hint}")


def bad_body() -> HttpError:
    """Return the refusal of a body that is not a JSON object."""
    return HttpError("body", "it must be a JSON object, sent as application/json")


def _as_http_error(error: Exception) -> HttpError:
    if isinstance(error, HttpError):
        return error
    if isinstance(error, RequestError):
        status = 409 if isinstance(error, ConflictError) else 400
        return HttpError(error.parameter, error.reason, status)
    if isinstance(error, RequestValidationError):
        problem = error.errors()[0]
        name = [key for key in problem["loc"] if isinstance(key, str)][:2][-1]
        if problem["type"] == "extra_forbidden":
            return unknown_parameter(name)
        if name == "body":
            return bad_body()
        if problem["type"] == "bool_parsing":
            return HttpError(name, "it must be true or false")
        return HttpError(name, problem["msg"].removeprefix("Value error, "))
    if isinstance(error, HTTPException):
        unknown = "there is no such route: /openapi.json lists them"
        reason = unknown if error.status_code == 404 else error.detail
        return HttpError(None, reason, error.status_code, error.headers)
    return HttpError(None, str(error), 503 if isinstance(error, DatabaseError) else 400)


async def _refuse(request: Request, error: Exception) -> Response:
    return _as_http_error(error).reply()


HANDLERS: dict[Any, Any] = dict.fromkeys(
    (HttpError, RequestValidationError, HTTPException, TrackerError), _refuse
)
