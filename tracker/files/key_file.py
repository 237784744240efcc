"""GLib key files, in which Gpredict keeps everything."""

import re
from dataclasses import dataclass, field

from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.files.reading import MAX_RECORDS

_ESCAPES = {"s": " ", "n": " ", "t": " ", "r": " ", "\\": "\\"}
# GLib has neither, but people who edit a file add them. A name like "OBJECT #2" is left whole.
_COMMENT = re.compile(r"\s#\s.*")
_QUOTED = re.compile(r'^"([^"]*)"$')


@dataclass(frozen=True)
class Section:
    """One section of a key file. Keys are in upper case, and those with no value are left out."""

    name: str
    line: int
    values: dict[str, str] = field(default_factory=dict)


def key_file_sections(document: Document) -> list[Section]:
    """Return the sections of a key file, in order.

    A section's name may repeat and may hold brackets, which configparser does not allow.
    """
    sections: list[Section] = []
    for number, line in enumerate(map(str.strip, document.lines), start=1):
        if line.startswith("[") and line.endswith("]"):
            sections.append(Section(line[1:-1].strip(), number))
            if len(sections) > MAX_RECORDS:
                raise TrackerError(f"it is over the limit of {MAX_RECORDS:,} sections")
        elif sections and not line.startswith("#"):
            key, _, value = _COMMENT.sub("", line).partition("=")
            value = _QUOTED.sub(r"\1", value.strip())
            if value := re.sub(r"\\([sntr\\])", lambda m: _ESCAPES[m[1]], value).strip():
                sections[-1].values[key.strip().upper()] = value
    return sections
