"""A file that a request names for reading."""

import os
from contextlib import suppress
from dataclasses import dataclass
from typing import BinaryIO

from tracker.errors import TrackerError
from tracker.files.document import Document, load_document, stream_document


@dataclass(frozen=True)
class File:
    """A path, or else an open stream or a `Document` that goes by `name`."""

    name: str
    content: BinaryIO | Document | None = None

    @classmethod
    def of(cls, value: object) -> "File":
        """Accept a path or a `Document`."""
        if isinstance(value, File):
            return value
        if isinstance(value, Document):
            return cls(value.name, value)
        if isinstance(value, str | os.PathLike):
            require_file_name(name := os.fsdecode(value))
            return cls(name)
        raise TrackerError("it must be a path or a Document")

    def load(self, ignore_checksum: bool = False, encoding: str | None = None) -> Document:
        """Read it as clean text."""
        if self.content is None:
            return load_document(self.name, ignore_checksum, encoding)
        if isinstance(self.content, Document):
            ignore_checksum |= self.content.ignore_checksum
            return Document(self.name, self.content.text, ignore_checksum, self.content.notes)
        return stream_document(self.content, self.name, ignore_checksum, encoding)


def require_file_name(text: str) -> None:
    """Refuse text that the operating system cannot take as a name."""
    with suppress(UnicodeEncodeError):
        if b"\0" not in os.fsencode(text):
            return
    raise TrackerError("it holds a character that no file's name can")
