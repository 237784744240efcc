"""The planner against exhaustive search, and against a checker that shares no code with it."""

import random
from collections import Counter
from dataclasses import replace
from itertools import count, product

import pytest

from tests.support import plan_checker as checker
from tracker.planning.problem import Closure, Link, Problem, StationRules
from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import Opportunity, Slot
from tracker.planning.solver.candidates import list_candidates
from tracker.planning.solver.solve import best_plan
from tracker.planning.solver.trimming import trim

MIDNIGHT_MS = 20_571 * checker.DAY_MS
MINUTE_MS = 60_000


def random_problem(seed, passes, minutes, step_ms, midnight=True):
    """Crowded, with every rule in play. All times are multiples of `step_ms`."""
    draw = random.Random(seed)
    start_ms = MIDNIGHT_MS - midnight * (minutes // 2) * MINUTE_MS
    end_ms = start_ms + minutes * MINUTE_MS

    def maybe(value, chance=0.25):
        return value if draw.random() < chance else None

    def ms(low_minutes, high_minutes):
        return draw.randrange(low_minutes * MINUTE_MS, high_minutes * MINUTE_MS + 1, step_ms)

    def span(longest, margin=0):
        from_ms = start_ms + ms(-margin, minutes + margin - 1)
        return from_ms, from_ms + ms(1, longest)

    names = ["a", "b", "c"][: draw.randint(1, 3)]
    stations = {
        name: StationRules(
            ms(0, 2) / 1000,
            maybe(ms(0, 3) / 1000) or 0,
            [Closure(*span(3), cause) for cause in ("outage", "unstaffed") if maybe(True)],
        )
        for name in names
    }
    satellites = {
        key: SatelliteRules(
            priority=draw.choice([0, 1, 1, 2, 2.5, 3, 5]),
            broadcasting=bool(maybe(True)),
            min_contacts_per_day=maybe(draw.randint(1, 3), 0.35),
            max_contacts_per_day=maybe(draw.randint(0, 3)),
            max_gap_s=maybe(ms(1, minutes // 3) / 1000, 0.35),
            min_peak_deg=maybe(20),
            sunlit_only=bool(maybe(True)),
            stations=maybe(draw.sample(names, max(1, len(names) - 1)), 0.15),
            wrong_band=maybe([draw.choice(names)], 0.1) or (),
        )
        for key in range(draw.randint(2, 4))
    }

    def who():
        return draw.choice(list(satellites)), draw.choice(names)

    found = []
    for _ in range(passes):
        from_ms, to_ms = span(7)
        one = Opportunity(from_ms, min(to_ms, end_ms), *who(), draw.uniform(5, 90), not maybe(True))
        if not any(one[2:4] == other[2:4] and checker.overlap(one, other, 1) for other in found):
            found.append(one)
    fixed = [Slot(*span(3, margin=6), *who()) for _ in range(2) if maybe(True, 0.4)]
    cancelled = [Slot(*one[:4]) for one in found if maybe(True, 0.05)]
    return Problem(start_ms, end_ms, found, satellites, stations, None, fixed, cancelled)


def with_purposes(problem, seed, step_ms):
    """Adds links, uplink hours, minimums of uplinks and data, durations, weights and vetoes."""
    draw = random.Random(-seed - 1)

    def maybe(value, chance=0.25):
        return value if draw.random() < chance else None

    def part_of(start_ms, end_ms):
        return tuple(sorted(draw.randrange(start_ms, end_ms + 1, step_ms) for _ in "ab"))

    def link():
        name, rate_bit_s = draw.choice([("uhf", 9600), ("uhf", 9600), ("s", 96_000), (None, 0)])
        if maybe(True):
            return Link(name, rate_bit_s, None, ("receive_only", ""))
        return Link(name, rate_bit_s, name or "", maybe(("uplink_band", ""), 0.15))

    links = {(key, name): link() for key in problem.satellites for name in problem.stations}
    closing = {pair: [] for pair in links if maybe(True, 0.5)}
    for one in problem.passes:
        closing.get(one[2:4], []).append(part_of(*one[:2]))
    stations = {
        name: replace(rules, mute=[Closure(*hours, "uplink_hours")] * (hours[0] < hours[1]))
        for name, rules in problem.stations.items()
        for hours in [maybe(part_of(problem.start_ms, problem.end_ms), 0.4) or (0, 0)]
    }
    satellites = {
        key: replace(
            rules,
            min_uplinks_per_day=maybe(draw.randint(1, 2), 0.4),
            min_data_per_day_mb=maybe(draw.choice([1, 2, 5, 10, 40]) * 0.072, 0.5),
            min_duration_s=maybe(120),
            max_duration_s=maybe(draw.choice([120, 240])),
        )
        for key, rules in problem.satellites.items()
    }
    passes = [
        one._replace(
            peak_ms=part_of(*one[:2])[0],
            weight=maybe(draw.choice([0.5, 3])) or 1,
            veto=maybe("rain", 0.05),
        )
        for one in problem.passes
    ]
    fixed = [one._replace(uplink=bool(maybe(True, 0.6))) for one in problem.fixed]
    return replace(
        problem,
        passes=passes,
        satellites=satellites,
        stations=stations,
        fixed=fixed,
        link_of=lambda *pair: links[pair],
        closing=closing,
    )


def purposeful_problem(seed, passes=10):
    """Some have a pass that outlasts the window, or the rest of one that an earlier plan cut."""
    step_ms, minutes = MINUTE_MS if seed % 2 else 1, 70 if seed % 5 == 0 else 36
    problem = with_purposes(random_problem(seed, passes, minutes, step_ms), seed, step_ms)
    others = [one for one in problem.passes if one[2:4] != (0, "a")]
    start_ms, first = problem.start_ms, problem.satellites[0]
    if seed % 5 == 0:
        satellites = problem.satellites | {0: replace(first, max_duration_s=600)}
        endless = Opportunity(start_ms, problem.end_ms, 0, "a", most_contacts=1 + seed % 3 // 2)
        return replace(problem, passes=[endless, *others[:6]], satellites=satellites)
    if seed % 5 == 1:
        cut = Slot(start_ms - MINUTE_MS, start_ms, 0, "a")
        rest = Opportunity(start_ms, start_ms + 5 * MINUTE_MS, 0, "a", joins=cut)
        fixed = [cut, *(one for one in problem.fixed if one.pair != cut.pair)]
        return replace(problem, passes=[rest, *others], fixed=fixed, joints={(0, "a", start_ms)})
    return problem


def checked_score(problem, plan):
    """The checker's score, once it has agreed with all that the plan says of itself."""
    assert checker.faults(problem, list(plan.contacts)) == []
    assert all(checker.pass_of(problem, c) == problem.passes[k] for c, k in plan.contacts.items())
    score = checker.score(problem, plan.contacts)
    short = Counter()
    for one in plan.shortfalls:
        if one.rule == "min_data_per_day_mb":
            short["data"] += checker.in_seconds(problem, one.satellite, one.short_by * 8e6)
        else:
            short["gap" if one.rule == "max_gap_s" else "count"] += one.short_by
    said = short["count"], short["data"], 1000 * short["gap"], -plan.objective
    assert said == pytest.approx(score, abs=1e-3)
    assert plan.objective <= plan.bound
    return score


@pytest.mark.parametrize("seeds", range(0, 400, 100))
def test_whole_passes_equal_exhaustive_search(seeds):
    for seed in range(seeds, seeds + 100):
        problem = random_problem(seed, 14, 40, step_ms=MINUTE_MS if seed % 2 else 1)
        plan = best_plan(problem)
        best = checker.best_score(problem)
        assert checked_score(problem, plan) == pytest.approx(best, abs=1e-6), seed
        assert plan.optimal, seed


@pytest.mark.parametrize("seeds", range(0, 400, 100))
def test_whole_passes_with_purposes_equal_exhaustive_search(seeds):
    for seed in range(seeds, seeds + 100):
        problem = purposeful_problem(seed)
        plan = best_plan(problem)
        best = checker.best_score(problem)
        assert checked_score(problem, plan) == pytest.approx(best, abs=1e-5), seed
        assert plan.optimal, seed


@pytest.mark.parametrize("seeds", range(0, 120, 40))
def test_trimmed_passes_with_purposes_are_no_worse_than_any_cuts_at_whole_minutes(seeds):
    """A cut that just meets a minimum of data can lie anywhere, so the plan may be better."""
    for seed in range(seeds, seeds + 40):
        problem = with_purposes(random_problem(seed, 5, 14, MINUTE_MS, False), seed, MINUTE_MS)
        problem = replace(problem, min_length_s=60 * (1 + seed % 3))
        plan = best_plan(problem)
        best = checker.best_score(problem, range(problem.start_ms, problem.end_ms, MINUTE_MS))
        score = checked_score(problem, plan)
        assert [round(part, 1) for part in score] <= [round(part, 1) for part in best], seed
        assert plan.optimal, seed


@pytest.mark.parametrize("seeds", range(0, 150, 50))
def test_trimmed_passes_equal_exhaustive_search(seeds):
    """With all times on whole minutes, so are the best cuts, unless a day ends among them."""
    for seed in range(seeds, seeds + 50):
        problem = random_problem(seed, 6, 14, MINUTE_MS, midnight=False)
        problem = replace(problem, min_length_s=60 * (1 + seed % 3))
        plan = best_plan(problem)
        best = checker.best_score(problem, range(problem.start_ms, problem.end_ms, MINUTE_MS))
        assert checked_score(problem, plan) == pytest.approx(best, abs=1e-6), seed
        assert plan.optimal, seed


def test_trimming_at_any_millisecond_breaks_no_rule_and_never_does_worse():
    gains = 0
    for seed in range(60):
        whole = random_problem(seed, 10, 30, step_ms=1)
        problem = replace(whole, min_length_s=90.5)
        plan = best_plan(problem)
        trimmed, untrimmed = checked_score(problem, plan), checker.best_score(whole)
        assert (*trimmed[:3], trimmed[3] - 1e-6) <= untrimmed, seed
        assert plan.optimal, seed
        gains += trimmed < untrimmed
    assert gains > 30


@pytest.mark.parametrize("min_length_s", [None, 90])
@pytest.mark.parametrize("looks", [0, 2, 30])
def test_out_of_time_the_plan_is_sound_and_its_bound_true(min_length_s, looks):
    """The time runs out after so many looks at the clock."""
    for seed in range(3):
        problem = random_problem(seed, 150, 400, step_ms=1)
        easy = {
            key: replace(rules, min_contacts_per_day=None, max_gap_s=None)
            for key, rules in problem.satellites.items()
        }
        whole = replace(problem, satellites=easy)
        problem, clock = replace(whole, min_length_s=min_length_s), count()
        plan = best_plan(problem, lambda clock=clock: 60.0 * (next(clock) < looks))
        checked_score(problem, plan)
        best = best_plan(whole).objective
        assert best / 2 < plan.objective
        assert best <= plan.bound + 1e-6
        assert not plan.optimal or plan.objective >= best * (1 - 1e-4)


def test_trimming_starts_from_every_contact_of_a_long_capped_pass():
    """The two that the minimum needs are late in the day, where a quick choice would not look."""
    mute = [Closure(0, 200 * MINUTE_MS, "uplink_hours")]
    rules = SatelliteRules(min_uplinks_per_day=2, max_duration_s=600)
    endless = Opportunity(0, 240 * MINUTE_MS, 0, "a", most_contacts=2)
    whole = Problem(0, 240 * MINUTE_MS, [endless], {0: rules}, {"a": StationRules(mute=mute)})
    needed = [one for one in list_candidates(whole) if one.uplink][::3][:2]
    problem = replace(whole, min_length_s=60)
    kept = trim(problem, {one: one.whole for one in needed}, lambda: 0).choice
    assert sorted(kept.values()) == [one.whole for one in needed]


def test_with_no_time_to_trim_the_whole_passes_stand_under_a_true_bound(monkeypatch):
    for seed in range(10):
        problem = replace(random_problem(seed, 10, 30, step_ms=1), min_length_s=60)
        easy = {key: SatelliteRules(1 + key) for key in problem.satellites}
        best = best_plan(problem := replace(problem, satellites=easy))
        with monkeypatch.context() as patched:
            patched.setattr("tracker.planning.solver.solve._TRIMMING_S", 1)
            plan = best_plan(problem, lambda: 5)
        checked_score(replace(problem, min_length_s=None), plan)
        assert best.objective <= plan.bound and not plan.optimal


@pytest.mark.parametrize("has_purposes", [False, True])
def test_a_problem_too_large_for_the_solver_gets_a_sound_plan_and_a_true_bound(
    monkeypatch, has_purposes
):
    monkeypatch.setattr("tracker.planning.solver.highs._MOST_TERMS", 50)
    unsolved = proved = 0
    for seed in range(200):
        problem = random_problem(seed, 14, 40, step_ms=MINUTE_MS if seed % 2 else 1)
        problem = purposeful_problem(seed) if has_purposes else problem
        plan, best = best_plan(problem), checker.best_score(problem)
        score = checked_score(problem, plan)
        assert -best[3] <= plan.bound + 1e-6, seed
        assert not plan.optimal or score == pytest.approx(best, rel=1e-4, abs=1e-6), seed
        unsolved += plan.too_large
        proved += plan.too_large and plan.optimal
    assert unsolved > 50 and proved > 5


def test_without_minimums_the_large_method_comes_near_the_optimum_and_bounds_it(monkeypatch):
    """These have enough candidates for its compiled loop, and daily maximums."""
    for seed in range(3):
        draw, passes = random.Random(seed), []
        for key, name, hour in product(range(25), "abcdefgh", range(6)):
            start_ms = (60 * hour + 2 * key) * MINUTE_MS + draw.randrange(8 * MINUTE_MS)
            passes.append(Opportunity(start_ms, start_ms + draw.randrange(1, 540_000), key, name))
        satellites = {
            key: SatelliteRules(draw.randint(1, 3), max_contacts_per_day=None if key % 3 else 4)
            for key in range(25)
        }
        stations = dict.fromkeys("abcdefgh", StationRules())
        problem = Problem(0, 420 * MINUTE_MS, passes, satellites, stations)
        best = best_plan(problem)
        with monkeypatch.context() as patched:
            patched.setattr("tracker.planning.solver.highs._MOST_TERMS", 0)
            plan = best_plan(problem)
        checked_score(problem, plan)
        assert plan.too_large and best.optimal
        assert 0.98 * best.objective < plan.objective
        assert best.objective <= plan.bound < 1.01 * best.objective


def test_a_stored_plan_of_a_large_network_stays_unless_it_is_beaten(monkeypatch):
    for seed in range(40):
        problem = purposeful_problem(seed, 60)
        stored = best_plan(problem)
        with monkeypatch.context() as patched:
            patched.setattr("tracker.planning.solver.highs._MOST_TERMS", 0)
            again = best_plan(replace(problem, held=list(stored.contacts)), lambda: 0)
        worthy = [one for one in stored.contacts if problem.satellites[one.satellite].priority]
        assert {*worthy} <= {*again.contacts} and again.shortfalls == stored.shortfalls, seed


@pytest.mark.parametrize("crowd", ["satellites", "stations"])
def test_a_crowd_around_one_station_or_satellite_is_planned_exactly_without_the_solver(
    monkeypatch, crowd
):
    draw, passes = random.Random(1), []
    for k in range(300):
        start_ms = draw.randrange(300 * MINUTE_MS)
        who = (k, "0") if crowd == "satellites" else (0, str(k))
        passes.append(Opportunity(start_ms, start_ms + draw.randrange(1, 10 * MINUTE_MS), *who))
    satellites = {k: SatelliteRules(draw.randint(1, 5)) for k in range(300)}
    stations = {str(k): StationRules() for k in range(300)}
    problem = Problem(0, 310 * MINUTE_MS, passes, satellites, stations)
    solved = best_plan(problem)
    monkeypatch.setattr("tracker.planning.solver.highs._MOST_TERMS", 0)
    plan = best_plan(problem)
    checked_score(problem, plan)
    assert plan.too_large and plan.optimal and not solved.too_large
    assert plan.objective == pytest.approx(solved.objective, rel=1e-4)


def test_minimums_come_first_without_the_solver_too(monkeypatch):
    monkeypatch.setattr("tracker.planning.solver.highs._MOST_TERMS", 0)
    satellites = {
        0: SatelliteRules(9),
        1: SatelliteRules(min_contacts_per_day=2),
        2: SatelliteRules(max_gap_s=3600),
    }
    starts_ms = range(0, 240 * MINUTE_MS, 20 * MINUTE_MS)
    passes = [Opportunity(t, t + 10 * MINUTE_MS, key, "a") for t in starts_ms for key in satellites]
    problem = Problem(0, 240 * MINUTE_MS, passes, satellites, {"a": StationRules()})
    plan = best_plan(problem)
    assert checked_score(problem, plan)[:3] == (0, 0, 0)
    assert sorted(one.satellite for one in plan.contacts) == [0] * 7 + [1] * 2 + [2] * 3


@pytest.mark.parametrize("min_length_s", [None, 590])
@pytest.mark.parametrize(("rival_priority", "winner"), [(1.04, 0), (1.06, 1)])
def test_a_held_contact_yields_only_to_a_real_gain(min_length_s, rival_priority, winner):
    passes = [Opportunity(0, 600_000, key, "a") for key in (0, 1)]
    satellites = {0: SatelliteRules(), 1: SatelliteRules(rival_priority)}
    problem = Problem(0, 900_000, passes, satellites, {"a": StationRules()}, min_length_s)
    plan = best_plan(replace(problem, held=[Slot(0, 600_000, 0, "a")], min_gain=0.05))
    assert list(plan.contacts) == [Slot(0, 600_000, winner, "a", uplink=True)]
    assert plan.bound >= 600 * rival_priority - 1e-6


def test_a_large_plan_equals_the_sum_of_its_parts():
    """Large problems take a short cut, which the small ones that make this one up do not."""
    parts = [random_problem(seed, 40, 60, step_ms=1) for seed in range(8)]
    satellites = {key: SatelliteRules(1 + key) for key in range(4)}
    stations = dict.fromkeys("abc", StationRules())
    parts = [Problem(p.start_ms, p.end_ms, p.passes, satellites, stations) for p in parts]
    rounds, apart_ms = 40, 70 * MINUTE_MS
    passes = [
        one._replace(start_ms=one.start_ms + k * apart_ms, end_ms=one.end_ms + k * apart_ms)
        for k, part in enumerate(parts * rounds)
        for one in part.passes
    ]
    assert len(passes) > 5000
    plan = best_plan(replace(parts[0], passes=passes, end_ms=passes[-1].end_ms + apart_ms))
    best = rounds * sum(best_plan(part).objective for part in parts)
    assert plan.optimal
    assert best * (1 - 1e-4) <= plan.objective <= best + 1e-3 <= plan.bound + 2e-3
