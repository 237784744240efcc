"""Files named on the command line."""

import sys

from tracker.files.document import Document, load_document, stream_document


def open_document(
    name: str, ignore_checksum: bool = False, encoding: str | None = None
) -> Document:
    """`-` is standard input."""
    if name == "-":
        return stream_document(sys.stdin.buffer, "stdin", ignore_checksum, encoding)
    return load_document(name, ignore_checksum, encoding)
