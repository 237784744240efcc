"""A list is the command line's JSON array, so what paging needs goes in the headers."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from fastapi import Request, Response

from .parameters import Page

encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def reply(value: object) -> Response:
    return Response(encode(value), media_type="application/json")


def page_of(request: Request, page: Page, rows: Sequence[Any], **pinned: str) -> Response:
    return page_reply(request, page, len(rows), map(encode, rows[page.rows]), pinned)


def page_reply(
    request: Request, page: Page, total: int, encoded: Iterable[str], pinned: Mapping[str, str]
) -> Response:
    headers = {"X-Total-Count": str(total)}
    if page.rows.stop < total:
        headers |= link_to_next(request, page, pinned)
    return Response(f"[{','.join(encoded)}]", headers=headers, media_type="application/json")


def link_to_next(request: Request, page: Page, pinned: Mapping[str, str]) -> dict[str, str]:
    """`pinned` replaces parameters in the link, so that "now" does not move between pages."""
    changed = {**pinned, "offset": str(page.rows.stop)}
    kept = [pair for pair in request.query_params.multi_items() if pair[0] not in changed]
    return {"Link": f'<{request.scope["path"]}?{urlencode([*kept, *changed.items()])}>; rel="next"'}
