"""What a reader is, and how the right one is chosen for a document."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from tracker.errors import TrackerError
from tracker.files.document import Document, Rejected
from tracker.sky.site.mask import Mask

MAX_RECORDS = 500_000
MAX_REJECTED = 50_000
_MESSAGES_SHOWN = 100

Content: TypeAlias = Literal["orbits", "stations", "mask", "transmitters"]
_NOUNS = {
    "orbits": "element set",
    "stations": "station",
    "mask": "mask",
    "transmitters": "transmitter",
}


@dataclass(frozen=True)
class Reader:
    """A file format. `recognises` says whether a document is in it.

    `read` yields records of the reader's `content`, and a `Rejected` for each bad one.
    """

    name: str
    content: Content
    recognises: Callable[[Document], bool]
    read: Callable[[Document], Iterable[Any]]


@dataclass
class Reading:
    """What was read from one document: its good records, its bad ones, and notes on it."""

    name: str
    notes: Sequence[str] = ()
    records: list[Any] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)

    def messages(self) -> list[str]:
        """Return the notes, and then each bad record with its file and line."""
        messages = [
            f"{self.name}{f':{bad.line}' if bad.line else ''}: {bad.reason}"
            for bad in self.rejected[:_MESSAGES_SHOWN]
        ]
        if (more := len(self.rejected) - _MESSAGES_SHOWN) > 0:
            messages.append(f"{self.name}: {more:,} more bad records")
        return [*self.notes, *messages]

    def require_clean(self) -> None:
        """Raise TrackerError if any record was bad."""
        if self.rejected:
            raise TrackerError("\n".join(self.messages()))


def read_document(document: Document, readers: Sequence[Reader], content: Content) -> Reading:
    """Read a document with the first reader of this content that recognises it.

    Raises TrackerError if it has no record at all, good or bad.
    """
    reading, failure = Reading(document.name, document.notes), ""
    for reader in (reader for reader in readers if reader.content == content):
        try:
            if reader.recognises(document):
                _collect(reader.read(document), reading)
                break
        except TrackerError as error:
            raise TrackerError(f"{document.name}: {error}") from None
        except Exception as error:
            # Another reader may still know the format.
            failure = f"the {reader.name} reader failed: {error!r}"
            reading = Reading(document.name, (*document.notes, f"{document.name}: {failure}"))
    if not reading.records and not reading.rejected:
        found = opening(document)
        found += f" ({failure})" if failure else ""
        raise TrackerError(f"{document.name} holds no {_NOUNS[content]}; {found}")
    return reading


def opening(document: Document) -> str:
    """Quote a file's first line for an error. It is often a server's own error message."""
    first_line = document.head.lstrip().partition("\n")[0].strip()[:120]
    return f"its first line is: {first_line}" if first_line else "it is empty"


def single_mask(document: Document, readers: Sequence[Reader]) -> Mask:
    """Read a mask. Any bad line fails the file, since half a skyline would be a wrong one."""
    reading = read_document(document, readers, "mask")
    reading.require_clean()
    mask: Mask = reading.records[0]
    return mask


def _collect(results: Iterable[Any], reading: Reading) -> None:
    for result in results:
        if type(result) in (dict, list, tuple, str):
            raise TypeError(f"it yields a {type(result).__name__}, not a record from tracker.kit")
        (reading.rejected if isinstance(result, Rejected) else reading.records).append(result)
        if len(reading.records) > MAX_RECORDS:
            raise TrackerError(f"it is over the limit of {MAX_RECORDS:,} records: split it")
        if len(reading.rejected) > MAX_REJECTED:
            first = reading.rejected[0]
            raise TrackerError(
                f"over {MAX_REJECTED:,} bad records; line {first.line}: {first.reason}"
            )
