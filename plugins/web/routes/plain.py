"""The routes that only pass a request to an operation."""

from fastapi import APIRouter

from .. import sizes
from ..offer import offer

router = APIRouter(prefix="/api/v1")

_SATELLITE = "/satellites/{sat:path}"  # A name can hold a slash, as in FALCON 9 R/B.
_PLAN_LIMITS = {"time_limit": {"default": 10, "maximum": 30}}

offer(router, "GET", _SATELLITE, "satellite", is_quick=True, ignores_query=True)
offer(router, "PATCH", _SATELLITE, "set_satellite", name="change_satellite", is_quick=True)
offer(router, "GET", "/transmitters", "transmitters", is_quick=True)
offer(router, "GET", "/stations", "stations", is_quick=True)
offer(router, "POST", "/init", "init", is_quick=True)

# Reading needs no token on loopback, so a GET must not be able to switch an orbit.
offer(router, "GET", "/orbits", "orbits", without=["disable", "enable"])
offer(router, "PATCH", "/orbits", "orbits", name="switch_orbits")
offer(router, "GET", "/stale", "stale_satellites")
offer(router, "POST", "/fetch", "fetch")
offer(router, "POST", "/slip", "slip")

offer(router, "GET", "/look", "look", prepare=sizes.require_few_looks)
offer(router, "GET", "/map", "map", name="world_map", prepare=sizes.prepare_map)
offer(router, "GET", "/watch", "watch", prepare=sizes.require_small_search)
offer(router, "GET", "/passes/mutual", "mutual_passes", prepare=sizes.require_small_mutual_search)
offer(router, "GET", "/ephemeris", "ephemeris", prepare=sizes.require_few_states)
offer(router, "GET", "/eclipses", "eclipses", prepare=sizes.require_few_orbits)
offer(router, "GET", "/timeline", "timeline", prepare=sizes.require_short_timeline)

offer(router, "GET", "/contacts", "contacts")
offer(router, "GET", "/verdicts", "verdicts", prepare=sizes.require_small_search)
offer(router, "GET", "/contacts/why", "why", prepare=sizes.require_small_trial_plan)
offer(router, "POST", "/contacts/book", "book")
offer(router, "POST", "/contacts/cancel", "cancel")
offer(router, "POST", "/contacts/release", "release")
offer(router, "GET", "/contacts/{id:row_id}", "contact")
offer(router, "POST", "/contacts/{id:row_id}/notes", "add_note", is_quick=True)
offer(router, "GET", "/report", "report", looks_back=True)
offer(router, "POST", "/plan", "plan", prepare=sizes.require_small_search, limits=_PLAN_LIMITS)
offer(router, "GET", "/outages", "outages", is_quick=True)
offer(router, "POST", "/networks/{network}/book", "book_network")
offer(router, "POST", "/networks/{network}/sync", "sync_network")

offer(router, "GET", "/status", "status", name="station_status", is_quick=True)
offer(router, "GET", "/activity", "activity", is_quick=True)
offer(router, "POST", "/hardware/check", "check_hardware")
