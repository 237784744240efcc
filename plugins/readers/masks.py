"""Reads a skyline: pairs of azimuth and elevation, bare, as CSV, or as GMAT and STK write them."""

import csv
import re
from collections.abc import Iterator, Set
from itertools import pairwise
from typing import NamedTuple

from tracker import hookimpl
from tracker.kit import Document, Mask, Reader, Rejected, TrackerError, find_table, parse_degrees

_AZIMUTH = re.compile(r"(az|azi|azimuth|bearing)(_deg\w*)?")
_ELEVATION = re.compile(r"(min_)?(el|elev|elevation|alt|altitude|horizon|height)(_deg\w*)?")
_COMMENT = re.compile(r"(#|\$|//).*")
_POINT = re.compile(r"[+-]?\d[\d.]*°?[\s,;|]+[+-]?\d")
_COUNT = re.compile(r"^[ \t]*NumberOfPoints[ \t]+(\d{1,9})", re.MULTILINE | re.IGNORECASE)
_MAX_LINES = 300_000


class _Point(NamedTuple):
    line: int
    azimuth_deg: float
    elevation_deg: float

    @property
    def angles_deg(self) -> tuple[float, float]:
        return self.azimuth_deg, self.elevation_deg


def _read(document: Document) -> Iterator[Mask | Rejected]:
    if len(document.lines) > _MAX_LINES:
        raise TrackerError(f"a mask file has at most {_MAX_LINES:,} lines")
    points = []
    for row in _rows(document):
        if isinstance(row, Rejected):
            yield row
            continue
        line, azimuth, elevation = row
        try:
            point = _Point(
                line, parse_degrees(azimuth, "azimuth"), parse_degrees(elevation, "elevation")
            )
            if not (-180 <= point.azimuth_deg <= 360 and -90 <= point.elevation_deg <= 90):
                raise TrackerError(f"impossible azimuth {azimuth} or elevation {elevation}")
            points.append(point)
        except TrackerError as error:
            yield Rejected(line, str(error))
    if (count := _COUNT.search(document.head)) and int(count[1]) != len(points):
        yield Rejected(None, f"it announces {count[1]} points, but has {len(points)}")
    elif points:
        yield _skyline(points)


def _column(columns: Set[str], pattern: re.Pattern[str]) -> str | None:
    return next((column for column in sorted(columns) if pattern.fullmatch(column)), None)


def _rows(document: Document) -> Iterator[tuple[int, str, str] | Rejected]:
    table = find_table(
        document, lambda keys: bool(_column(keys, _AZIMUTH) and _column(keys, _ELEVATION))
    )
    if table and not _COMMENT.match(document.lines[table.header_line - 1].strip()):
        azimuth, elevation = (
            _column({*table.columns}, key) or "" for key in (_AZIMUTH, _ELEVATION)
        )
        for row in table.rows():
            yield row if isinstance(row, Rejected) else (row[0], row[1][azimuth], row[1][elevation])
        return
    started = False
    for number, line in enumerate(document.lines, start=1):
        text = _COMMENT.sub("", line[:1000]).strip().strip(",;").strip()
        if not text or text.upper().startswith("END"):
            continue
        if not started and not _POINT.match(text) and re.search("[A-Za-z]{3}|^[-=*_ ]+$", text):
            continue  # A title or a keyword.
        started = True
        cells = _split(text)
        if len(cells) == 2:
            yield number, cells[0], cells[1]
        else:
            yield Rejected(number, f"expected an azimuth and an elevation, not {text[:40]!r}")


def _split(text: str) -> list[str]:
    """Split a line into its two numbers. A comma separates them only if nothing else does."""
    cells = [cell.strip('"') for cell in re.split(r"[;|\s]+", text)]
    if len(cells) > 1 and not any(cell.startswith(",") or cell.endswith(",") for cell in cells):
        return cells
    return next(csv.reader([text], skipinitialspace=True))


def _skyline(points: list[_Point]) -> Mask | Rejected:
    """Make a mask of points that start at any azimuth and run either way, but once around."""
    points = [
        p._replace(azimuth_deg=p.azimuth_deg % 360) if p.azimuth_deg < 0 else p for p in points
    ]
    for ordered in (points, points[::-1]):
        falls = [
            k for k, (a, b) in enumerate(pairwise(ordered), 1) if b.azimuth_deg < a.azimuth_deg
        ]
        if not falls:
            return Mask(tuple(point.angles_deg for point in ordered))
        wrap_deg = ordered[falls[0] - 1].azimuth_deg - ordered[falls[0]].azimuth_deg
        if (
            len(falls) == 1
            and wrap_deg >= 180
            and ordered[-1].azimuth_deg <= ordered[0].azimuth_deg
        ):
            return Mask(
                tuple(point.angles_deg for point in ordered[falls[0] :] + ordered[: falls[0]])
            )

    turn = next(b for a, b in pairwise(points) if b.azimuth_deg < a.azimuth_deg)
    if any(point.angles_deg == points[0].angles_deg for point in points[2:]):
        cause = "these are closed outlines of obstacles, not a skyline"
    else:
        cause = "this is not a skyline"
    return Rejected(
        turn.line,
        f"{cause}: the azimuth turns back at {turn.azimuth_deg:g}. "
        "A mask gives one elevation for each azimuth, in order around the horizon",
    )


@hookimpl
def register_readers() -> list[Reader]:
    """Offer the reader of masks."""
    return [Reader("mask", "mask", lambda document: True, _read)]
