"""Which object sent these Doppler curves."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Any

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.determination.doppler import (
    Curves,
    Match,
    observe_candidates,
    rank_candidates,
    rivals,
)
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.operations.determination.curves import CurveFiles, load_curves
from tracker.operations.export.plots.residuals import plot_residuals
from tracker.operations.orbit_files import orbits_in
from tracker.operations.prediction.search import warn_if_stale
from tracker.operations.requests import File, use_case
from tracker.operations.selection import Names, Selection
from tracker.operations.timelines import limit_integration, stored_timeline, timeline_of_files
from tracker.records import Rounded
from tracker.sky.earth.time import DAY_S, to_datetime
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.text import summarise

_PLOTTED = 4
MAX_WORK = 100_000_000  # Candidates times samples.
_POOR_MATCH = 0.1  # Of the spread of the frequencies.
_TRUSTED_DAYS = 2.0  # New objects' elements drift by more than their spacing in a few days.
_LAUNCH = re.compile(r"(\d{4})-?(\d{3})")


@dataclass(frozen=True)
class Ranking:
    """Candidates, the best first. The first `rivals` of them cannot be told apart."""

    curves: Curves
    timeline: Timeline
    matches: Sequence[Match]
    rivals: int

    def orbit(self, match: Match) -> Orbit:
        """Return the orbit of a candidate."""
        return self.timeline.orbits_of(np.array([match.satellite]))[0]

    def label(self, match: Match) -> str:
        """Name a candidate for a message or a plot."""
        orbit = self.orbit(match)
        return f"{orbit.name} ({orbit.norad_id})" if orbit.name and orbit.norad_id else orbit.label

    def residuals_hz(self, match: Match) -> Floats:
        """Return what a candidate's orbit leaves unexplained of each sample."""
        ratio, _ = observe_candidates(self.curves, self.timeline, np.array([match.satellite]))
        return self.curves.residuals_hz(ratio[0])


def _launch(text: str) -> str:
    if not (match := _LAUNCH.fullmatch(text.strip())):
        raise TrackerError(f"{text!r} is not a launch like 2019-084")
    return f"{match[1]}-{match[2]}"


class IdentifyRequest(CurveFiles):
    """Doppler curves, and the objects that may have sent them. By default that is all stored."""

    candidates: Annotated[
        tuple[File, ...], About("Take the orbits from here, not the database.", "FILE", local=True)
    ] = ()
    launch: Annotated[
        str | None, About("Only its objects, like 2019-084.", "LAUNCH", parse=_launch)
    ] = None
    sat: Annotated[Names, About("Only this satellite.", "SAT")] = ()
    group: Annotated[Names, About("Only the satellites of this group.", "NAME")] = ()

    def check(self, now: datetime) -> None:
        """Refuse a window together with files, and a group together with a file of candidates."""
        super().check(now)
        self.refuse_both("files", "start")
        self.refuse_both("files", "hours")
        if self.candidates and self.group:
            reason = "groups are in the database, which `candidates` does not use"
            raise BadCombinationError("group", reason)


@dataclass(frozen=True)
class MatchRow:
    """How well one object explains the curves. A `contender` cannot be told from the best."""

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    cospar_id: str | None
    rms_hz: Annotated[float, Rounded(1)]
    frequency_hz: Annotated[float, Rounded(1)]
    contender: bool


@use_case
def identify(app: App, request: IdentifyRequest, now: datetime) -> list[MatchRow]:
    """Rank objects by how well they match Doppler curves, the best first."""
    if request.files:
        with blaming("files"):
            curves = load_curves(app, request.documents(), request.station)
    else:
        curves = request.stored_curves(app, now)
    with blaming("candidates"):
        orbits = orbits_in(app, request.candidates)
    selection = Selection(sat=request.sat, group=request.group)
    timeline = _candidates(app, curves, orbits, selection, request.launch)
    first, last = to_datetime(curves.time_s.min()), to_datetime(curves.time_s.max())
    limit_integration(request, timeline, first, last, "files")
    ranking = rank(app, curves, timeline)
    if request.plot:
        best = ranking.matches[:_PLOTTED]
        series = [(ranking.label(match), ranking.residuals_hz(match)) for match in best]
        plot_residuals(request.plot, curves, series)
    rows = []
    for place, match in enumerate(ranking.matches):
        orbit = ranking.orbit(match)
        identity = orbit.satellite_id, orbit.norad_id, orbit.name, orbit.cospar_id
        rows.append(MatchRow(*identity, match.rms_hz, match.frequency_hz, place < ranking.rivals))
    return rows


def _candidates(
    app: App, curves: Curves, orbits: Sequence[Orbit], selection: Selection, launch: str | None
) -> Timeline:
    """Choose the candidates from `orbits` if there are any, or else from the database."""

    def launched(found: Sequence[Any]) -> Sequence[Any]:
        kept = [each for each in found if (each.cospar_id or "").startswith(launch or "")]
        if not kept:
            raise RequestError("launch", f"no candidate is from the launch {launch}")
        return kept

    if orbits:
        return timeline_of_files(app, launched(orbits), selection.sat, None)
    start, end = to_datetime(curves.time_s.min()), to_datetime(curves.time_s.max())
    with app.db.read() as connection:
        chosen = launched(
            (selection if selection.is_explicit else Selection(all=True)).resolve(connection)
        )
        # On borrowed elements, a satellite would always tie with the candidate that lends them.
        own = [replace(satellite, lender_id=None) for satellite in chosen]
        return stored_timeline(app, connection, own, start, end)


def rank(app: App, curves: Curves, timeline: Timeline) -> Ranking:
    """Rank a timeline's satellites by how well they explain the curves, and warn of any doubt."""
    count = len(np.unique(timeline.satellite))
    if count * len(curves) > MAX_WORK:
        raise TrackerError(
            f"candidates times samples is over the limit of {MAX_WORK:,}: narrow it with `launch`"
        )
    warn_if_stale(app, timeline, curves.time_s.min(), curves.time_s.max())
    matches = rank_candidates(curves, timeline)
    # An object on the far side of the Earth can have the right curve by chance.
    matches.sort(key=lambda match: match.hidden > 0.5)
    if not matches:
        raise TrackerError("no candidate has a position at the times of these curves")
    if len(matches) < count:
        warn(f"{count - len(matches)} of the candidates have no position at these times")
    in_sight = [match for match in matches if match.hidden <= 0.5]
    ranking = Ranking(curves, timeline, matches, rivals(curves, in_sight))

    if not in_sight:
        warn("no candidate was above the horizon: check the times and the stations")
    elif matches[0].rms_hz > _POOR_MATCH * curves.frequency_hz.std():
        warn("even the best matches poorly: is the object listed, and is it one transmitter?")
    _warn_if_far_from_epoch(ranking)
    if ranking.rivals > 1:
        warn(
            "too close to call: "
            f"{summarise([ranking.label(match) for match in matches[: ranking.rivals]])} cannot be "
            "told apart; record more passes as they drift apart"
        )
    return ranking


def _warn_if_far_from_epoch(ranking: Ranking) -> None:
    """Warn if some curve is so far from the best candidate's epoch that the ranking is unsure."""
    timeline, time_s, best = ranking.timeline, ranking.curves.time_s, ranking.matches[0]
    legs = timeline.leg_at(np.full(len(time_s), best.satellite), time_s)
    epoch_s = np.array([orbit.epoch.timestamp() for orbit in timeline.orbits])[legs]
    days = np.abs(time_s - epoch_s).max() / DAY_S
    is_a_set = isinstance(ranking.orbit(best), ElementSet)
    if is_a_set and len(ranking.matches) > 1 and days > _TRUSTED_DAYS:
        warn(
            f"a curve is {days:.1f} days from the elements of {ranking.label(best)}, which can "
            "put the wrong object first: store sets from the time of each curve, or leave it out"
        )
