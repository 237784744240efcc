"""The account of a contact: how much of it was worked, and what went wrong in the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

from tracker.records import Rounded

AWAY = "the daemon was not working this station"
CLOCK_SET = "the computer slept, or its clock was set"

IN_PROGRESS = "in progress"
WHOLE = ("done", "unchecked")  # The outcomes of a contact in which no time is known to be lost.

FORGIVEN_S = 2.0  # One late cycle does not spoil a contact.
_MOST_CAUSES = 8


@dataclass(frozen=True)
class Outcome:
    """What came of a contact, as users see it. Every field is None if no hardware worked it."""

    outcome: str | None = None
    max_error_deg: Annotated[float | None, Rounded(2)] = None
    transmitter: str | None = None
    reason: str | None = None


@dataclass
class ContactOutcome:
    """The running account of one contact.

    `worked_s` is the time in which at least one device did its part. `lost_s` is the time in which
    a device did not, by cause. `unchecked` names what was commanded but could not be read back.
    Once the contact is over, `outcome` is done, unchecked, partly done or missed.
    """

    counted_until_s: float
    worked_s: float = 0.0
    lost_s: dict[str, float] = field(default_factory=dict)
    max_error_deg: float | None = None
    transmitter: str | None = None
    outcome: str | None = None
    unchecked: list[str] = field(default_factory=list)

    @property
    def is_blank(self) -> bool:
        """Whether it says only that time went by, with nobody there to work the contact."""
        return not self.worked_s and self.lost_s.keys() <= {AWAY, CLOCK_SET}

    @property
    def unattended_s(self) -> float:
        """The time for which nobody was there to work the contact."""
        return self.lost_s.get(AWAY, 0) + self.lost_s.get(CLOCK_SET, 0)

    def count(
        self,
        until_s: float,
        faults: Sequence[str | None],
        error_deg: float | None = None,
        unchecked: Sequence[str] = (),
    ) -> None:
        """Account for the time since the last count.

        `faults` has an entry for each device: None if it was at work, or else the cause.
        """
        span_s = until_s - self.counted_until_s
        if span_s <= 0:
            return
        self.counted_until_s = until_s
        if None in faults:
            self.worked_s += span_s
        causes = (
            cause if cause in self.lost_s or len(self.lost_s) < _MOST_CAUSES else "other causes"
            for cause in filter(None, faults)
        )
        for cause in set(causes):
            self.lost_s[cause] = self.lost_s.get(cause, 0) + span_s
        self.unchecked = list(dict.fromkeys([*self.unchecked, *unchecked]))[:_MOST_CAUSES]
        if error_deg is not None:
            self.max_error_deg = max(error_deg, self.max_error_deg or 0)

    def rewound(self, to_s: float, start_s: float) -> "ContactOutcome":
        """Return the account up to an earlier time, for a contact whose clock has been set back.

        Work that stays in it was done at the wrong time, so as much as the step counts as lost.
        """
        kept_s = to_s - start_s
        worked_s = min(self.worked_s, kept_s)
        worked_s -= min(worked_s, self.counted_until_s - to_s)
        lost_s = {CLOCK_SET: kept_s - worked_s} if kept_s > worked_s else {}
        if not worked_s:
            return ContactOutcome(to_s, lost_s=lost_s)
        return ContactOutcome(to_s, worked_s, lost_s, self.max_error_deg, unchecked=self.unchecked)

    def close(self) -> None:
        """Settle the outcome, now that the contact is over."""
        lost_s = sum(self.lost_s.values())
        if self.worked_s and lost_s <= FORGIVEN_S:
            self.outcome = "unchecked" if self.unchecked else "done"
        else:
            self.outcome = "partly done" if self.worked_s > FORGIVEN_S else "missed"

    def settled(self, end_s: float) -> "ContactOutcome":
        """Return the account of a contact that is over. What nobody counted is lost."""
        if self.outcome:
            return self
        closed = replace(self, lost_s=dict(self.lost_s))
        closed.count(end_s, [AWAY])
        closed.close()
        return closed

    def summary(self) -> Outcome:
        """Return how the contact stands, with the causes of lost time in words, worst first."""
        worst_first = sorted(self.lost_s.items(), key=lambda pair: -pair[1])
        causes = [f"{cause} ({seconds:.0f} s)" for cause, seconds in worst_first if seconds > 0.5]
        if self.outcome in WHOLE:
            causes = []
        reason = "; ".join([*causes, *(f"unchecked: {what}" for what in self.unchecked)]) or None
        return Outcome(self.outcome or IN_PROGRESS, self.max_error_deg, self.transmitter, reason)
