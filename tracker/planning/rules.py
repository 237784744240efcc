"""The rules that a user sets for a satellite, and the passes that they rule out.

A rule's field here is also its option in `sat set`, its keyword in `Operations`, its key over HTTP,
its line in `sat show` and the name of its column in the table `satellites`.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Annotated

from tracker.about import About
from tracker.planning.slots import Opportunity
from tracker.records import HIDDEN


@dataclass(frozen=True)
class SatelliteRules:
    """What the planner may and must do for one satellite.

    `wrong_band` is not set by the user: it names the stations whose radios cannot hear it.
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
        float | None, About("For the expected data volume.", "BIT/S", 0, 1e12, liftable=True)
    ] = None
    stations: Annotated[
        tuple[str, ...] | None,
        About("The only stations that may serve it. If lifted, any may.", "NAME", liftable=True),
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
            yield "band", f"no radio at {offer.station} has a band for its transmitter"
        if self.min_peak_deg is not None and offer.peak_deg < self.min_peak_deg:
            yield (
                "min_peak",
                f"its peak of {offer.peak_deg:.1f}° is under the minimum of {self.min_peak_deg:g}°",
            )
        if self.sunlit_only and not offer.sunlit:
            yield "not_sunlit", "it is in the Earth's shadow throughout, and is set to sunlit only"

    @property
    def counts_days(self) -> bool:
        """Whether a daily minimum or maximum is set."""
        return bool(self.min_contacts_per_day) or self.max_contacts_per_day is not None

    @property
    def spans_passes(self) -> bool:
        """Whether taking one of its passes affects the choice of others, far from it."""
        return self.counts_days or bool(self.max_gap_s)

    @property
    def has_minimum(self) -> bool:
        """Whether a rule calls for contacts: a daily minimum or a longest gap."""
        return bool(self.min_contacts_per_day or self.max_gap_s)

    @property
    def max_gap_ms(self) -> int:
        """The longest allowed gap, or 0 if there is no such rule."""
        return round((self.max_gap_s or 0) * 1000)
