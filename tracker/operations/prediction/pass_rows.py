"""A pass as users get it: with its stored id, its link and its visible part, where wanted."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.files.numbers import parse_frequency_hz
from tracker.operations.requests import Request
from tracker.records import INLINE, Rounded, known
from tracker.sky.earth.time import known_time
from tracker.sky.passes.light import visible_parts
from tracker.sky.passes.results import Pass, Passes


@dataclass(slots=True)
class StoredId:
    """The id under which the daemon has stored a pass, or None if it has not."""

    id: int | None


@dataclass(slots=True)
class Link:
    """The range of Doppler shift, path loss and margin over a pass. What is not known is None."""

    transmitter: str | None = None
    frequency_hz: int | None = None
    doppler_max_hz: int | None = None
    doppler_min_hz: int | None = None
    path_loss_min_db: float | None = None
    path_loss_max_db: float | None = None
    margin_min_db: float | None = None
    margin_max_db: float | None = None


@dataclass(slots=True)
class VisiblePart:
    """The longest stretch of a pass in which the satellite is sunlit in a dark sky."""

    visible_start: datetime | None
    visible_end: datetime | None
    visible_max_elevation_deg: Annotated[float | None, Rounded(5)]


def visible_parts_of(passes: Passes) -> Iterator[VisiblePart]:
    """Yield the part of each pass that can be seen."""
    for start_s, end_s, peak_deg in np.column_stack(visible_parts(passes)).tolist():
        yield VisiblePart(known_time(start_s), known_time(end_s), known(peak_deg))


@dataclass(slots=True)
class PassRow:
    """A pass, as it is listed.

    It has `stored` in a home where a daemon has stored passes. It has `link` and `visible` if those
    were asked for.
    """

    details: Annotated[Pass, INLINE]
    stored: Annotated[StoredId | None, INLINE] = None
    link: Annotated[Link | None, INLINE] = None
    visible: Annotated[VisiblePart | None, INLINE] = None


class LinkChoice(Request):
    """Asks for Doppler shift and path loss."""

    link: Annotated[bool, About("Add the transmitter's Doppler, path loss and margin.")] = False
    frequency: Annotated[
        float | None, About("Or of this frequency, like 437.8MHz.", "HZ", parse=parse_frequency_hz)
    ] = None
