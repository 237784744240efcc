"""Makes a route of an operation."""

import re
from collections.abc import Awaitable, Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.convertors import IntegerConvertor, register_url_convertor

from tracker.kit.operations import Operations, RequestError

from .endpoint import Call, Endpoint
from .errors import HttpError
from .paging import page_of, reply
from .parameters import Page, Parameters
from .state import state_of

Handler = Callable[[Request], Awaitable[Response]]


class _RowId(IntegerConvertor):
    regex = "[0-9]{1,18}"  # Python refuses to read a number of thousands of digits.


register_url_convertor("row_id", _RowId())


def offer(
    router: APIRouter,
    method: str,
    path: str,
    operation: str,
    *,
    name: str | None = None,
    is_quick: bool = False,
    ignores_query: bool = False,
    looks_back: bool = False,
    prepare: Callable[[Operations, Call], None] | None = None,
    limits: Mapping[str, Mapping[str, float]] | None = None,
    without: Collection[str] = (),
) -> None:
    """Add a route that passes its query, or else its JSON body, to the operation of this name.

    A list comes in pages. An operation takes turns with other heavy ones unless it `is_quick`.
    `prepare` runs first, in a thread: it may refuse a call that is too large, or add to it. A
    window starts now by default, unless the operation `looks_back`. The parameters in `without`
    are not offered.
    """
    is_paged = method == "GET" and Operations.describe(operation).result.get("type") == "array"
    endpoint = Endpoint(operation, Page if is_paged else Parameters, limits, without)
    starts_now = endpoint.has_window and not looks_back

    async def handle(request: Request) -> Response:
        state = state_of(request)
        if method == "GET":
            call = endpoint.read_query(request, () if ignores_query else None)
        else:
            call = await endpoint.read_body(request)
        if starts_now:
            call.values.setdefault("start", call.now)
        if prepare:
            await run_in_threadpool(prepare, state.operations, call)
        work = partial(getattr(state.operations, operation), **call.values)
        with missing_is_404(request):
            answer = await (run_in_threadpool(work) if is_quick else state.compute(work))
        if not is_paged:
            return reply(answer)
        return page_of(request, call.own, answer, call.pinned if starts_now else {})

    described(router, method, path, endpoint, name or operation)(handle)


@contextmanager
def missing_is_404(request: Request) -> Iterator[None]:
    """Answer 404 if an operation refuses a parameter that is a part of the path."""
    try:
        yield
    except RequestError as error:
        if error.parameter in request.path_params:
            raise HttpError(error.parameter, error.reason, 404) from None
        raise


def described(
    router: APIRouter, method: str, path: str, endpoint: Endpoint, name: str, *media_types: str
) -> Callable[[Handler], Any]:
    """Return a decorator that adds a handler as a route, with the endpoint's own description.

    One that replies with a file of these `media_types` is described by its own docstring.
    """
    extra = endpoint.openapi(in_body=method != "GET", in_path=re.findall(r"{(\w+)", path))
    as_json = {"application/json": {"schema": endpoint.description.result}}
    content: dict[str, Any] = {media_type: {} for media_type in media_types} or as_json
    return router.api_route(
        path,
        methods=[method],
        name=name,
        description=None if media_types else endpoint.description.summary,
        response_class=Response,
        responses={200: {"content": content}},
        openapi_extra=extra,
    )
