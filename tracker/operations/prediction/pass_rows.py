"""A pass as users get it: with its stored id and its link, where those are wanted."""

from dataclasses import dataclass
from typing import Annotated

from tracker.about import About
from tracker.files.numbers import parse_frequency_hz
from tracker.operations.requests import Request
from tracker.records import INLINE
from tracker.sky.passes.results import Pass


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
class PassRow:
    """A pass, as it is listed.

    It has `stored` in a home where a daemon has stored passes, and `link` if that was asked for.
    """

    details: Annotated[Pass, INLINE]
    stored: Annotated[StoredId | None, INLINE] = None
    link: Annotated[Link | None, INLINE] = None


class LinkChoice(Request):
    """Asks for Doppler shift and path loss."""

    link: Annotated[bool, About("Add the transmitter's Doppler, path loss and margin.")] = False
    frequency: Annotated[
        float | None, About("Or of this frequency, like 437.8MHz.", "HZ", parse=parse_frequency_hz)
    ] = None
