"""The routes that only pass a request to an operation."""

from fastapi import APIRouter
from starlette.convertors import IntegerConvertor, register_url_convertor

from ..offer import offer
from ..sizes import prepare_map, require_few_looks, require_small_search, require_small_trial_plan


class _RowId(IntegerConvertor):
    regex = "[0-9]{1,18}"  # Python refuses to read a number of thousands of digits.


register_url_convertor("row_id", _RowId())
router = APIRouter(prefix="/api/v1")

_SATELLITE = "/satellites/{sat:path}"  # A name can hold a slash, as in FALCON 9 R/B.
_PLAN_LIMITS = {"time_limit": {"default": 10, "maximum": 30}}

offer(router, "GET", _SATELLITE, "satellite", is_quick=True, ignores_query=True)
offer(router, "PATCH", _SATELLITE, "set_satellite", name="change_satellite", is_quick=True)
offer(router, "GET", "/transmitters", "transmitters", is_quick=True)
offer(router, "GET", "/stations", "stations", is_quick=True)

offer(router, "GET", "/look", "look", prepare=require_few_looks)
offer(router, "GET", "/map", "map", name="world_map", prepare=prepare_map)

offer(router, "GET", "/contacts", "contacts")
offer(router, "GET", "/verdicts", "verdicts", prepare=require_small_search)
offer(router, "GET", "/contacts/why", "why", prepare=require_small_trial_plan)
offer(router, "POST", "/contacts/book", "book")
offer(router, "POST", "/contacts/cancel", "cancel")
offer(router, "POST", "/contacts/release", "release")
offer(router, "GET", "/contacts/{id:row_id}", "contact")
offer(router, "POST", "/contacts/{id:row_id}/notes", "add_note", is_quick=True)
offer(router, "GET", "/report", "report", looks_back=True)
offer(router, "POST", "/plan", "plan", prepare=require_small_search, limits=_PLAN_LIMITS)

offer(router, "GET", "/status", "status", name="station_status", is_quick=True)
