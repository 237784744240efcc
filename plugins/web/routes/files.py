"""The routes that answer with a file: a contact's own, element sets and a picture."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from ..endpoint import Endpoint
from ..errors import HttpError
from ..offer import described, missing_is_404
from ..paging import warning_headers
from ..parameters import Parameters, Text
from ..state import state_of

router = APIRouter(prefix="/api/v1")

_BYTES, _PNG, _JPEG, _TEXT = "application/octet-stream", "image/png", "image/jpeg", "text/plain"
_PICTURES = {".png": _PNG, ".jpg": _JPEG, ".jpeg": _JPEG}  # Not SVG, which can hold a script.
_CHUNK_BYTES = 1 << 18


class FileLink(Parameters):
    """The token that lets a picture or a download do without a header."""

    token: Text | None = Field(None, description="The `file_token` of the session.")


_FILE = Endpoint("contact_file", FileLink)
_ELEMENTS = Endpoint("export_elements")
_HEARD = Endpoint("frames", without=["limit", "offset"])  # The plot takes the same, and a file.


@described(
    router, "GET", "/contacts/{id:row_id}/files/{name:path}", _FILE, "file", _BYTES, _PNG, _JPEG
)
async def contact_file(request: Request) -> Response:
    """Give a file as a download. A recorder wrote it, so no browser may run it as our page."""
    values = _FILE.read_query(request).values
    with missing_is_404(request):
        found = await run_in_threadpool(state_of(request).operations.contact_file, **values)
    path = Path(found["path"])
    try:
        file = await run_in_threadpool(path.open, "rb")
    except OSError as error:
        raise HttpError("name", f"it cannot be read: {error.strerror}", 404) from None
    size_bytes = os.fstat(file.fileno()).st_size

    def chunks(left_bytes: int) -> Iterator[bytes]:
        with file:  # A recording may still be growing, and only the size that was stated is sent.
            while chunk := file.read(min(left_bytes, _CHUNK_BYTES)):
                left_bytes -= len(chunk)
                yield chunk

    headers = {
        "Content-Length": str(size_bytes),
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(path.name, safe='')}",
        "Content-Security-Policy": "sandbox",
    }
    media_type = _PICTURES.get(path.suffix.lower(), _BYTES)
    return StreamingResponse(chunks(size_bytes), headers=headers, media_type=media_type)


@described(router, "GET", "/elements", _ELEMENTS, "export_elements", _TEXT)
async def elements(request: Request) -> Response:
    """Give the element sets in force, as text in any of their formats."""
    state, values = state_of(request), _ELEMENTS.read_query(request).values
    content = await state.compute(state.operations.export_elements, **values)
    return Response(bytes(content), headers=warning_headers(content.warnings), media_type=_TEXT)


@described(router, "GET", "/plots/heard", _HEARD, "plot_heard", _PNG)
async def heard(request: Request) -> Response:
    """Draw where in the sky the frames came from."""
    state, values = state_of(request), _HEARD.read_query(request).values

    def draw() -> Response:
        with TemporaryDirectory() as folder:
            path = Path(folder, "heard.png")
            warnings = state.operations.plot_heard(path, **values).warnings
            return Response(path.read_bytes(), headers=warning_headers(warnings), media_type=_PNG)

    return await state.compute(draw)
