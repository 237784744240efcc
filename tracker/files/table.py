"""CSV as spreadsheets save it: any separator, either decimal mark, titles and empty rows."""

import csv
import re
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from tracker.errors import TrackerError
from tracker.files.document import Document, Rejected
from tracker.files.reading import MAX_RECORDS, MAX_REJECTED

MAX_CELLS = 25_000_000
_MAX_ROWS = MAX_RECORDS + MAX_REJECTED
_SEPARATORS = ",;\t|"
_LINES_IN_A_ROW = 8
_HEADER_WITHIN_LINES = 50
_UNITS = {"degrees": "deg", "degree": "deg", "metres": "m", "meters": "m", "seconds": "s"}
# Three digits after the mark could be thousands, so those tell nothing.
_TELLING_DECIMAL = re.compile(r"[+-]?\d*([.,])(\d{1,2}|\d{4,})([eE][+-]?\d+)?")


def column_key(heading: str) -> str:
    """Return the key for a heading: "Latitude (deg)" becomes latitude_deg."""
    return "_".join(_UNITS.get(word, word) for word in re.findall(r"[^\W_]+", heading.lower()))


@dataclass(frozen=True)
class Table:
    """A CSV table within a document. `columns` are the keys of its headings."""

    document: Document
    header_line: int
    separator: str
    columns: list[str]

    def rows(self) -> Iterator[tuple[int, dict[str, str]] | Rejected]:
        """Yield each row with its line, skipping empty rows, comments and repeated headers."""
        width = max(k for k, column in enumerate(self.columns) if column) + 1
        if self.document.text.count(self.separator) > MAX_CELLS:
            raise TrackerError(f"it is over the limit of {MAX_CELLS:,} cells: split it")
        for count, record in enumerate(self._records()):
            if count > _MAX_ROWS:  # Comments and repeated headers count against no other limit.
                raise TrackerError(f"it is over the limit of {_MAX_ROWS:,} rows: split it")
            if isinstance(record, Rejected):
                yield record
                continue
            line, cells = record
            if not any(cells) or (cells[0].startswith(("#", "```")) and not any(cells[1:])):
                continue
            if (
                column_key(cells[0]) == self.columns[0]
                and [*map(column_key, cells)] == self.columns
            ):
                continue
            if len(cells) < width or any(cells[len(self.columns) :]):
                yield Rejected(line, f"the row has {len(cells)} cells, but the header has {width}")
            else:
                yield line, dict(zip(self.columns, cells, strict=False))

    def _records(self) -> Iterator[tuple[int, list[str]] | Rejected]:
        """Yield each record's cells. A quoted cell may span a few lines, but no more."""
        lines, done = self.document.lines, self.header_line
        blank = f" {self.separator}"
        while done < len(lines):
            if not lines[done].strip(blank):  # A spreadsheet may save a million of these.
                done += 1
                continue
            some = [line + "\n" for line in lines[done : done + _LINES_IN_A_ROW]]
            reader = csv.reader([*some, ""], delimiter=self.separator, skipinitialspace=True)
            try:
                cells = next(reader)
            except csv.Error as error:
                yield Rejected(done + 1, f"the CSV is damaged: {error}")
            else:
                swallowed = any(c.count(self.separator) >= len(self.columns) - 1 for c in cells)
                if reader.line_num > len(some) or (reader.line_num > 1 and swallowed):
                    yield Rejected(done + 1, "a quote is not closed")
                else:
                    yield done + 1, [_unwrap(cell) for cell in cells]
                    done += reader.line_num - 1
            done += 1

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the first rows show, if they agree."""
        rows = (row[1] for row in islice(self.rows(), 200) if not isinstance(row, Rejected))
        numbers = (_TELLING_DECIMAL.fullmatch(cell) for row in rows for cell in row.values())
        marks = {number[1] for number in numbers if number}
        return marks.pop() if len(marks) == 1 else None


def find_table(document: Document, is_header: Callable[[Set[str]], bool]) -> Table | None:
    """Find the table under the first line whose column keys satisfy `is_header`."""
    for number, line in enumerate(document.head.split("\n")[:_HEADER_WITHIN_LINES], start=1):
        for separator in (separator for separator in _SEPARATORS if separator in line):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            columns = [column_key(cell) for cell in cells]
            if is_header(set(columns)):
                return Table(document, number, separator, columns)
    return None


def _unwrap(cell: str) -> str:
    """Take the text out of ="007", which is how a spreadsheet is kept from making it a number."""
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
