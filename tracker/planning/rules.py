"""The rules that a user sets for a satellite, and the passes that they rule out.

A rule's field here is also its option in `sat set`, its keyword in `Operations`, its key over HTTP,
its line in `sat show` and the name of its column in the table `satellites`.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Annotated

from tracker.about import About
from tracker.planning.slots import BITS_A_MB, DAY_MS, LONG_PASS_MS, Opportunity, Span
from tracker.records import HIDDEN, LATE
from tracker.text import span

_PLACEMENT_STEP_MS = 300_000


@dataclass(frozen=True)
class SatelliteRules:
    """What the planner may and must do for one satellite.

    `wrong_band` is not set by the user: it names the stations that have no band for it.
    """

    priority: Annotated[
        float, About("The worth of its contact time. Default: 1.", "N", 0, 1e6), HIDDEN
    ] = 1.0
    min_contacts_per_day: Annotated[
        int | None, About("Plan at least this many each UTC day.", "N", 0, 10_000, liftable=True)
    ] = None
    max_contacts_per_day: Annotated[
        int | None, About("Plan at most this many each UTC day.", "N", 0, 10_000, liftable=True)
    ] = None
    max_gap_s: Annotated[
        float | None,
        About("The longest wait between contacts.", "S", 360, 31_536_000, liftable=True),
    ] = None
    min_peak_deg: Annotated[
        float | None, About("Plan no pass that peaks lower.", "DEG", -90, 90, liftable=True)
    ] = None
    sunlit_only: Annotated[bool, About("Plan no pass that is wholly in shadow.")] = False
    broadcasting: Annotated[bool, About("Many stations may hear it at once.")] = False
    data_rate_bit_s: Annotated[
        float | None,
        About("The rate of a transmitter that has none.", "BIT/S", 0, 1e12, liftable=True),
    ] = None
    stations: Annotated[
        tuple[str, ...] | None,
        About("The only stations that may serve it. If lifted, any may.", "NAME", liftable=True),
    ] = None
    min_uplinks_per_day: Annotated[
        int | None,
        About("Plan at least this many uplinks each UTC day.", "N", 0, 10_000, liftable=True),
        LATE,
    ] = None
    min_data_per_day_mb: Annotated[
        float | None,
        About("Plan to bring this much down each UTC day.", "MB", 0, 1e9, liftable=True),
        LATE,
    ] = None
    min_duration_s: Annotated[
        float | None, About("Plan no shorter contact.", "S", 0, 86_400, liftable=True), LATE
    ] = None
    max_duration_s: Annotated[
        float | None, About("Cut a longer contact to this.", "S", 1, 86_400, liftable=True), LATE
    ] = None
    wrong_band: Annotated[Collection[str], HIDDEN] = ()

    def objections(self, offer: Opportunity) -> Iterator[tuple[str, str]]:
        """Yield a cause and a reason for each rule that keeps this whole pass out of a plan."""
        if self.stations is not None and offer.station not in self.stations:
            yield (
                "station_not_allowed",
                f"{offer.station} is not among the stations that may serve it",
            )
        if offer.station in self.wrong_band:
            yield "band", f"{offer.station} has no band for its transmitter"
        if self.min_peak_deg is not None and offer.peak_deg < self.min_peak_deg:
            yield (
                "min_peak",
                f"its peak of {offer.peak_deg:.1f}° is under the minimum of {self.min_peak_deg:g}°",
            )
        if self.sunlit_only and not offer.sunlit:
            yield "not_sunlit", "it is in the Earth's shadow throughout, and is set to sunlit only"
        least_s = 0 if offer.joins else self.min_duration_s
        if least_s and (length_s := (offer.end_ms - offer.start_ms) / 1000) < least_s:
            yield "min_duration", f"its {span(length_s)} are under the minimum of {span(least_s)}"
        if offer.veto is not None:
            yield "veto", offer.veto

    def placements(self, offer: Opportunity) -> list[Span]:
        """Return the parts of a pass within one of which its contact must lie.

        That is all of it, unless it is over `max_duration_s`.
        """
        start_ms, end_ms = offer.start_ms, offer.end_ms
        if not self.max_duration_s:
            return [(start_ms, end_ms)]
        most_ms = round(self.max_duration_s * 1000)
        if joined := offer.joins:
            return [
                (max(start_ms, joined.end_ms - most_ms), min(end_ms, joined.start_ms + most_ms))
            ]
        if (last_ms := end_ms - most_ms) <= start_ms:
            return [(start_ms, end_ms)]
        if end_ms - start_ms <= LONG_PASS_MS:
            starts_ms = [min(max(offer.peak_ms - most_ms // 2, start_ms), last_ms)]
        else:
            first_ms = (start_ms // _PLACEMENT_STEP_MS + 1) * _PLACEMENT_STEP_MS
            starts_ms = [start_ms, *range(first_ms, last_ms + 1, _PLACEMENT_STEP_MS)]
        return [(from_ms, from_ms + most_ms) for from_ms in starts_ms]

    def capped_contacts_a_day(self, bit_rate_bit_s: float) -> int:
        """Return how many contacts of `max_duration_s` its minimums call for, and at least one."""
        most_s = self.max_duration_s or math.inf
        wanted: list[float] = [1, self.min_contacts_per_day or 0, self.min_uplinks_per_day or 0]
        if self.max_gap_s:
            wanted.append(DAY_MS / (self.max_gap_ms + 1000 * most_s - _PLACEMENT_STEP_MS))
        if self.min_data_per_day_mb and bit_rate_bit_s:
            wanted.append(self.min_data_per_day_mb * BITS_A_MB / (bit_rate_bit_s * most_s))
        return math.ceil(max(wanted) - 1e-9)

    @property
    def counts_days(self) -> bool:
        """Whether a daily minimum or maximum of contacts is set."""
        has_least = self.min_contacts_per_day or self.min_uplinks_per_day
        return bool(has_least) or self.max_contacts_per_day is not None

    @property
    def spans_passes(self) -> bool:
        """Whether taking one of its passes affects the choice of others, far from it."""
        return self.counts_days or self.has_minimum

    @property
    def has_minimum(self) -> bool:
        """Whether a rule calls for contacts: a daily minimum or a longest gap."""
        daily = self.min_contacts_per_day or self.min_uplinks_per_day or self.min_data_per_day_mb
        return bool(daily or self.max_gap_s)

    @property
    def max_gap_ms(self) -> int:
        """The longest allowed gap, or 0 if there is no such rule."""
        return round((self.max_gap_s or 0) * 1000)
