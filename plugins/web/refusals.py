"""Every failure becomes one shape of reply, which names the parameter at fault."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from tracker.kit import TrackerError
from tracker.kit.operations import DatabaseError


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


@contextmanager
def blaming(parameter: str, status: int = 400) -> Iterator[None]:
    """What an operation refuses in here is that parameter's fault."""
    try:
        yield
    except DatabaseError:
        raise
    except TrackerError as error:
        raise RefusalError(parameter, str(error), status) from None


def _as_refusal(error: Exception) -> RefusalError:
    if isinstance(error, RefusalError):
        return error
    if isinstance(error, RequestValidationError):
        problem = error.errors()[0]
        name = [key for key in problem["loc"] if isinstance(key, str)][:2][-1]
        if problem["type"] == "extra_forbidden":
            return RefusalError(name, "there is no such parameter")
        return RefusalError(name, problem["msg"].removeprefix("Value error, "))
    if isinstance(error, HTTPException):
        return RefusalError(None, error.detail, error.status_code, error.headers)
    return RefusalError(None, str(error), 503 if isinstance(error, DatabaseError) else 400)


async def _refuse(request: Request, error: Exception) -> Response:
    return _as_refusal(error).reply()


HANDLERS: dict[Any, Any] = dict.fromkeys(
    (RefusalError, RequestValidationError, HTTPException, TrackerError), _refuse
)
