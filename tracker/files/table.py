"""CSV as spreadsheets save it: any separator, either decimal mark, titles and empty rows."""

import csv
import re
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from tracker.files.document import Document, Rejected

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_LINES = 50
# Three digits after the mark could be thousands, so those tell nothing.
_TELLING_DECIMAL = re.compile(r"[+-]?\d*([.,])(\d{1,2}|\d{4,})([eE][+-]?\d+)?")


def column_key(heading: str) -> str:
    """ "Latitude (deg)" becomes latitude_deg."""
    return "_".join(re.findall(r"[^\W_]+", heading.lower()))


@dataclass(frozen=True)
class Table:
    document: Document
    header_line: int
    separator: str
    columns: list[str]

    def rows(self) -> Iterator[tuple[int, dict[str, str]] | Rejected]:
        """Each row with its line. Empty rows, comments and repeated headers are passed over."""
        lines = (line + "\n" for line in islice(self.document.lines, self.header_line, None))
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        width = max(k for k, column in enumerate(self.columns) if column) + 1
        while True:
            line = self.header_line + reader.line_num + 1
            try:
                cells = [_unwrap(cell) for cell in next(reader)]
            except StopIteration:
                return
            except csv.Error as error:
                yield Rejected(line, f"the CSV is damaged: {error}")
                return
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

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the first rows show, if they agree."""
        rows = (row[1] for row in islice(self.rows(), 200) if not isinstance(row, Rejected))
        numbers = (_TELLING_DECIMAL.fullmatch(cell) for row in rows for cell in row.values())
        marks = {number[1] for number in numbers if number}
        return marks.pop() if len(marks) == 1 else None


def find_table(document: Document, is_header: Callable[[Set[str]], bool]) -> Table | None:
    """The table under the first line whose column keys satisfy `is_header`."""
    for number, line in enumerate(document.head.split("\n")[:_HEADER_WITHIN_LINES], start=1):
        for separator in (separator for separator in _SEPARATORS if separator in line):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            columns = [column_key(cell) for cell in cells]
            if is_header(set(columns)):
                return Table(document, number, separator, columns)
    return None


def _unwrap(cell: str) -> str:
    """A cell written ="007" is how text is kept from being made a number."""
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
