"""A list is the command line's JSON array, so what paging needs goes in the headers."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response

from .parameters import Page

encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


_LONGEST_WARNINGS = 2000  # A proxy refuses a reply whose headers are over 4 kB.


def reply(value: object) -> Response:
    """Reply with a value as JSON, and with its warnings if it is an operation's result."""
    headers = warning_headers(getattr(value, "warnings", ()))
    return Response(encode(value), headers=headers, media_type="application/json")


def warning_headers(warnings: Sequence[str]) -> dict[str, str]:
    """Return the header that carries warnings as a JSON array, as many as there is room for."""
    kept: list[str] = []
    for warning in warnings:
        if len(encode([*kept, warning[:300]])) > _LONGEST_WARNINGS:
            break
        kept.append(warning[:300])
    return {"Tracker-Warnings": encode(kept)} if kept else {}


def page_of(
    request: Request, page: Page, rows: Sequence[Any], pinned: Mapping[str, str]
) -> Response:
    """Reply with one page of an operation's rows."""
    encoded, warnings = map(encode, rows[page.rows]), getattr(rows, "warnings", ())
    return page_reply(request, page, len(rows), encoded, pinned, warnings)


def page_reply(
    request: Request,
    page: Page,
    total: int,
    encoded: Iterable[str],
    pinned: Mapping[str, str],
    warnings: Sequence[str],
) -> Response:
    """Reply with one page of rows that are JSON already, out of `total`."""
    headers = {"X-Total-Count": str(total)} | warning_headers(warnings)
    if page.rows.stop < total:
        headers |= link_to_next(request, page, pinned)
    return Response(f"[{','.join(encoded)}]", headers=headers, media_type="application/json")


def link_to_next(request: Request, page: Page, pinned: Mapping[str, str]) -> dict[str, str]:
    """Return the header that links to the next page. `pinned` replaces parameters there."""
    changed = {**pinned, "offset": str(page.rows.stop)}
    kept = [pair for pair in request.query_params.multi_items() if pair[0] not in changed]
    return {"Link": f'<{request.scope["path"]}?{urlencode([*kept, *changed.items()])}>; rel="next"'}
