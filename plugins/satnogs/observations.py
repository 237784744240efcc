"""Reads SatNOGS Network's observations, and the files of their frames."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, Literal
from urllib.parse import urljoin, urlsplit

from tracker.kit import clean_name, parse_time
from tracker.kit.networks import Observation, Order

_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp")
_STAMP = re.compile(r"_(\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d)")
_RECEPTIONS: dict[str, Literal["heard", "silent", "failed"]] = {
    "good": "heard",
    "bad": "silent",
    "failed": "failed",
}


def read_observation(root: str, record: Mapping[str, Any]) -> Observation:
    """Read an observation, or a job, which is one that has not begun."""
    key, status = int(record["id"]), clean_name(record.get("status"))
    number = record.get("norad_cat_id")
    order = Order(
        str(record["ground_station"]),
        parse_time(record["start"]),
        parse_time(record["end"]),
        number if isinstance(number, int) and 0 < number < 2**31 else None,
        clean_name(record.get("transmitter_uuid") or record.get("transmitter")),
    )
    # One that nobody has judged was worked only if the station has uploaded something.
    has_uploads = any(record.get(name) for name in ("waterfall", "payload", "demoddata"))
    outcome: Literal["done", "missed"] | None = None
    if status == "failed":
        outcome = "missed"
    elif status in _RECEPTIONS or has_uploads:
        outcome = "done"
    return Observation(
        str(key),
        order,
        url=f"{root}/observations/{key}/",
        status=status,
        outcome=outcome,
        reception=_RECEPTIONS.get(status or ""),
        waterfall_url=_web_address(root, record.get("waterfall")),
        frame_keys=list(frame_urls(root, record)),
    )


def frame_urls(root: str, record: Mapping[str, Any]) -> dict[str, str]:
    """Return the address of each of an observation's frames, by a key that outlasts a move."""
    found = {}
    for entry in record.get("demoddata") or ():
        if url := _web_address(root, entry.get("payload_demod")):
            name = urlsplit(url).path.rpartition("/")[2]
            if not name.lower().endswith(_PICTURES):
                found[f"{record['id']}/{name}"] = url
    return found


def frame_time(key: str) -> datetime | None:
    """Return the time in the name of a frame's file, like data_7_2026-01-02T03-04-05_1."""
    if stamp := _STAMP.search(key):
        with suppress(ValueError):
            return datetime.strptime(stamp[1], "%Y-%m-%dT%H-%M-%S").replace(tzinfo=UTC)
    return None


def _web_address(root: str, value: object) -> str | None:
    """Return a link that is safe to fetch and to show, which javascript: and file: are not."""
    if not (isinstance(value, str) and value and value.isprintable()):
        return None
    url = urljoin(f"{root}/", value)
    return url if urlsplit(url).scheme in ("http", "https") else None
