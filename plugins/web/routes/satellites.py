"""The list of satellites, whose search also suits someone who is still typing."""

from typing import Any

from fastapi import APIRouter, Request, Response

from ..endpoint import Endpoint
from ..offer import described
from ..paging import page_of
from ..parameters import Page
from ..pass_cache import is_found
from ..state import state_of

router = APIRouter(prefix="/api/v1")

_ENDPOINT = Endpoint("satellites", Page)


@described(router, "GET", "/satellites", _ENDPOINT, "satellites")
async def satellites(request: Request) -> Response:
    """List what the operation finds, and also satellites whose number starts with the search."""
    state, call = state_of(request), _ENDPOINT.read_query(request)
    search = call.values.pop("search", None)

    def find() -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = state.operations.satellites(**call.values)
        if not search:
            return rows
        ids = {row["satellite_id"] for row in state.operations.satellites(search=search)}
        return [
            row
            for row in rows
            if row["satellite_id"] in ids or is_found(search, row["name"], row["norad_id"])
        ]

    return page_of(request, call.own, await state.compute(find), {})
