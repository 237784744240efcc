"""What part of each pass is on offer to one plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from tracker.operations.contacts.rests import Rests
from tracker.planning.obstacles import Obstacles
from tracker.planning.problem import Problem
from tracker.planning.slots import DAY_MS, LONG_PASS_MS, Opportunity, Slot


def on_offer(
    problem: Problem,
    wholes: Sequence[Opportunity],
    rolling: bool,
    now_ms: int | None,
    rests: Rests,
) -> Iterator[tuple[int, Opportunity]]:
    """Cut each pass to the window, and yield what is left with the pass's index.

    A rolling window's edges are accidents of the hour: the far one cuts no short pass, and the
    near one gives no second chance to a pass that has lost. What is over by `now_ms` cannot be
    worked, and must not use up the day's contacts. A pass that the window cuts at a network's
    station is left for a plan that has all of it.
    """
    settled = defaultdict(list)
    obstacles = Obstacles(problem, problem.fixed if rolling else ())
    for slot in (*problem.fixed, *problem.cancelled):
        settled[slot.pair].append(slot)
    for source, whole in enumerate(wholes):
        pair = whole.satellite, whole.station
        start_ms, end_ms = max(whole.start_ms, problem.start_ms), min(whole.end_ms, problem.end_ms)
        if whole.end_ms - whole.start_ms > LONG_PASS_MS:
            parts = list(_of_long(problem, _cut(whole, start_ms, end_ms), settled[pair]))
        elif not rolling and problem.stations[whole.station].is_lent:
            parts = [whole] if (start_ms, end_ms) == whole[:2] else []
        elif not rolling:
            parts = [_cut(whole, start_ms, end_ms)]
            parts += rests.of(whole, parts[0])
        elif whole.start_ms < start_ms and obstacles.facing(whole):
            continue
        else:
            parts = [_cut(whole, start_ms, whole.end_ms)]
        for part in parts:
            if part.end_ms > part.start_ms and (now_ms is None or part.end_ms > now_ms):
                yield source, part


def _cut(whole: Opportunity, start_ms: int, end_ms: int) -> Opportunity:
    if start_ms == whole.start_ms and end_ms == whole.end_ms:
        return whole
    return whole._replace(start_ms=start_ms, end_ms=end_ms)


def _of_long(problem: Problem, offer: Opportunity, own: Sequence[Slot]) -> Iterator[Opportunity]:
    """Yield what is left of a pass that may outlast plans, and already have its `own` contacts."""
    rules, start_ms = problem.satellites[offer.satellite], offer.start_ms
    if not rules.max_duration_s:
        pause_ms = problem.stations[offer.station].pause_ms
        for slot in own:
            if slot.start_ms < offer.end_ms and start_ms < slot.end_ms + pause_ms:
                start_ms = slot.end_ms + pause_ms
        yield _cut(offer, start_ms, offer.end_ms)
        return
    # One capped contact after another would still fill the day, so each day gets what it needs.
    wanted = rules.capped_contacts_a_day(problem.link_of(*offer[2:4]).bit_rate_bit_s)
    had = Counter(slot.start_ms // DAY_MS for slot in own)
    for day in range(start_ms // DAY_MS, offer.end_ms // DAY_MS + 1):
        if wanted > had[day]:
            part = _cut(offer, max(start_ms, day * DAY_MS), min(offer.end_ms, (day + 1) * DAY_MS))
            yield part._replace(most_contacts=wanted - had[day])
