"""An ephemeris: an orbit given as a table of states."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime
from typing import ClassVar, Literal, TypeAlias, get_args

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.sky.orbits.kinds import Orbit, check_reach

Frame: TypeAlias = Literal["teme", "gcrf", "itrf"]


@dataclass(frozen=True, eq=False)
class Segment:
    """States along one smooth path, to be used from `start_s` to `end_s`.

    They stay in their own frame, so that newer Earth orientation data cannot move them.
    """

    frame: Frame
    start_s: float
    end_s: float
    time_s: Floats = field(repr=False)
    r_km: Floats = field(repr=False)
    v_km_s: Floats | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.frame not in get_args(Frame):
            raise TrackerError(f"a segment's frame is teme, gcrf or itrf, not {self.frame!r}")
        vectors = [self.r_km] if self.v_km_s is None else [self.r_km, self.v_km_s]
        if any(np.shape(vector) != (len(self.time_s), 3) for vector in vectors):
            raise TrackerError("a segment needs three components for each of its times")
        if len(self.time_s) < 2 or not (np.diff(self.time_s) > 0).all():
            raise TrackerError("a segment needs two or more states, in order of time")
        if not self.time_s[0] <= self.start_s < self.end_s <= self.time_s[-1]:
            raise TrackerError("a segment's span must lie within its states")
        check_reach(*vectors)

    def table(self) -> Floats:
        """Return a row for each state: its time, its position and any velocity."""
        velocity = [] if self.v_km_s is None else [self.v_km_s]
        return np.column_stack([self.time_s, self.r_km, *velocity]).astype("<f8")


@dataclass(frozen=True, slots=True, kw_only=True)
class Ephemeris(Orbit):
    """An orbit that is given as tables of states, such as an OEM or an SP3 file.

    `epoch` is its first moment. Where two segments overlap, the later one is used. The store loads
    only the segments that a window needs, so `digest` identifies the whole ephemeris. `issued_at`
    is when it was made, if its file says so.
    """

    kind: ClassVar[str] = "ephemeris"
    default_propagator: ClassVar[str] = "ephemeris"

    segments: tuple[Segment, ...] = field(default=(), compare=False)
    digest: str = field(default="", repr=False)
    issued_at: datetime | None = None

    @property
    def precedence(self) -> tuple[datetime, datetime]:
        """Of two that overlap, the greater is used. With no date of issue, its start stands in."""
        return self.issued_at or self.epoch, self.epoch

    def __post_init__(self) -> None:
        Orbit.__post_init__(self)
        if not self.digest:
            if not self.segments:
                raise TrackerError("an ephemeris needs a segment")
            digest = hashlib.sha256()
            for segment in self.segments:
                digest.update(f"{segment.frame} {segment.start_s:.6f} {segment.end_s:.6f}".encode())
                digest.update(segment.table().tobytes())
            object.__setattr__(self, "digest", digest.hexdigest())
