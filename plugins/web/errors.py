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
    error: str
    parameter: str | None


class RefusalError(Exception):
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
        body = json.dumps({"error": str(self), "parameter": self.parameter})
        return Response(body, self.status, self.headers, "application/json")


def _as_refusal(error: Exception) -> RefusalError:
    if isinstance(error, RefusalError):
        return error
    if isinstance(error, RequestError):
        status = 409 if isinstance(error, ConflictError) else 400
        return RefusalError(error.parameter, error.reason, status)
    if isinstance(error, RequestValidationError):
        problem = error.errors()[0]
        name = [key for key in problem["loc"] if isinstance(key, str)][:2][-1]
        if problem["type"] == "extra_forbidden":
            return RefusalError(
                name, "there is no such parameter" + ": use _ for -" * ("-" in name)
            )
        if name == "body":
            return RefusalError(name, "it must be a JSON object, sent as application/json")
        if problem["type"] == "bool_parsing":
            return RefusalError(name, "it must be true or false")
        return RefusalError(name, problem["msg"].removeprefix("Value error, "))
    if isinstance(error, HTTPException):
        unknown = "there is no such route: /openapi.json lists them"
        reason = unknown if error.status_code == 404 else error.detail
        return RefusalError(None, reason, error.status_code, error.headers)
    return RefusalError(None, str(error), 503 if isinstance(error, DatabaseError) else 400)


async def _refuse(request: Request, error: Exception) -> Response:
    return _as_refusal(error).reply()


HANDLERS: dict[Any, Any] = dict.fromkeys(
    (RefusalError, RequestValidationError, HTTPException, TrackerError), _refuse
)
