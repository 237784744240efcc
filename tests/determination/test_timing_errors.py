from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from benchmarks.timing_replay import DELFT, HISTORIES, replay
from tests.support.inputs import EPOCH, XI_IV_OMM, element_set
from tests.support.successive import after
from tracker import find_passes, read_elements
from tracker.determination.model import sgp4_record
from tracker.determination.timing_errors import miss
from tracker.files.element_text import as_tle
from tracker.sky.earth.time import parse_time
from tracker.text import format_time

PASSES = "--now 2025-01-20 passes --lat 52 --lon 4.4 --hours 12"
SHAPE = {
    "MEAN_MOTION": "mean_motion_rev_day",
    "ECCENTRICITY": "eccentricity",
    "INCLINATION": "inclination_deg",
}


@pytest.fixture(scope="module")
def ledsat(data):
    """The sets of its first 40 days, as text."""
    sets = read_elements(data / "history/decay-ledsat-49069.tle")
    return [f"{one.original}\n" for one in sets if format_time(one.epoch) < "2025-01-19"]


def bounds(cli, *more):
    return [row["timing_error_s"] for row in cli.json(PASSES, *more)]


@pytest.mark.parametrize("name", HISTORIES)
def test_the_bound_holds_at_both_ends_of_nine_passes_in_ten(data, name):
    sets = read_elements(data / "history" / name)
    if len(sets) > 1000:  # With a quiet Sun, drag no longer hides the other errors.
        sets = [one for one in sets if one.epoch.year in (2018, 2019)]
    found = replay(sets, every=len(sets) // 100)
    assert np.isfinite(found.bound_s).mean() > 0.8
    assert 0.85 <= found.held() <= 0.97


def test_a_fresh_set_is_within_its_bound_of_a_precise_orbit(data):
    (precise,) = read_elements(data / "truth/sentinel-3a-2018-12.sp3")
    sets = read_elements(data / "history/Sentinel-3A.tle")
    sets = [one for one in sets if abs(one.epoch - precise.epoch) < timedelta(90)]
    assert replay(sets, ahead_days=1, precise=precise).held() >= 0.85


def history(days, changes):
    """Daily sets of one smooth orbit, with `changes(day)` added to their elements."""
    sets = []
    for day in range(days):
        moved = {key.lower(): value for key, value in after(day).items()}
        exact = element_set(
            **{name: XI_IV_OMM[key] for key, name in SHAPE.items()},
            epoch=parse_time(moved["epoch"]),
            raan_deg=moved["ra_of_asc_node"],
            argp_deg=moved["arg_of_pericenter"],
            mean_anomaly_deg=moved["mean_anomaly"],
        )
        changed = {name: getattr(exact, name) + by for name, by in changes(day).items()}
        sets.append(replace(exact, **changed))
    return sets


def next_passes(sets, days=3):
    return find_passes(
        sets, [DELFT], sets[-1].epoch + timedelta(1), sets[-1].epoch + timedelta(days)
    )


def test_a_miss_along_the_track_is_the_shift_of_the_passes():
    later = element_set()
    ahead = replace(later, mean_anomaly_deg=later.mean_anomaly_deg + 1)
    a, b = (find_passes([one], [DELFT], EPOCH, EPOCH + timedelta(1)) for one in (ahead, later))
    missed = miss(sgp4_record(ahead), sgp4_record(later), 0)
    assert missed.along_s == pytest.approx(np.median(b.tca_s - a.tca_s), rel=0.03)
    assert missed.sideways_s < missed.along_s / 100


def test_a_miss_in_height_is_what_either_end_of_a_high_pass_moves_by():
    later = element_set()
    higher = replace(later, mean_motion_rev_day=later.mean_motion_rev_day - 0.003)
    a, b = (next_passes([one]) for one in (higher, later))
    longer_s = (a.duration_s - b.duration_s)[b.max_elevation_deg.argmax()]
    missed = miss(sgp4_record(higher), sgp4_record(later), 0)
    assert missed.sideways_s == pytest.approx(longer_s / 2, rel=0.3)


def test_low_passes_are_covered_when_the_plane_is_what_is_unsure():
    noise_deg = np.random.default_rng(1).normal(0, 0.01, 60).cumsum()
    found = replay(history(60, lambda day: {"inclination_deg": noise_deg[day]}))
    low, high = found.peak_deg < 3, found.peak_deg > 30
    assert found.held(low) > 0.85
    assert np.nanmedian(found.bound_s[low]) > 2 * np.nanmedian(found.bound_s[high])


def test_the_bound_recovers_within_days_of_a_large_burn():
    noise_deg = np.random.default_rng(2).normal(0, 0.01, 28)

    def burnt(day):
        slower = -0.03 * (day > 20)  # It then falls three minutes behind each day.
        behind_deg = 360 * slower * (day - 20) + noise_deg[day]
        return {"mean_motion_rev_day": slower, "mean_anomaly_deg": behind_deg}

    sets = history(28, burnt)
    before_s, after_s = (np.median(next_passes(s).timing_error_s) for s in (sets[:20], sets))
    assert before_s < after_s < 180 / 10


def test_sets_that_agree_perfectly_still_leave_the_error_of_sgp4():
    passes = next_passes(history(12, lambda _: {}))
    assert passes.timing_error_s.min() == pytest.approx(1 / 7.5, rel=0.1)  # A kilometre.


def test_a_short_history_gives_null(cli, write, ledsat):
    cli("ingest", write("".join(ledsat[-6:])))
    assert set(bounds(cli)) == {None}
    assert "Error" not in cli(PASSES).stdout


def test_the_order_of_arrival_does_not_matter(cli, write, ledsat, database):
    expected = bounds(cli, "--elements", write("".join(ledsat)))
    assert all(0 < bound < 30 for bound in expected)
    for part in [ledsat[20:30], ledsat[:20:2], ledsat[1:20:2], *([one] for one in ledsat[30:])]:
        cli("ingest", write("".join(part)))
    assert bounds(cli) == expected
    assert "±" in cli(PASSES).stdout


def test_later_sets_do_not_change_a_bound(cli, write, data, ledsat):
    window = "--start", "2025-01-10"
    expected = bounds(cli, *window, "--elements", write("".join(ledsat)))
    cli("ingest", data / "history/decay-ledsat-49069.tle")
    assert bounds(cli, *window) == expected != [None] * len(expected)


def test_a_disabled_set_is_unlearnt(cli, write, ledsat):
    cli("ingest", write("".join(ledsat)))
    before = bounds(cli)
    cli("sat orbits ledsat --disable", len(ledsat) - 3)
    without = bounds(cli, "--elements", write("".join(ledsat[:-4] + ledsat[-3:])))
    assert bounds(cli) == without != before


def test_the_bound_grows_with_age_and_is_only_for_sgp4(data):
    sets = read_elements(data / "history/decay-ledsat-49069.tle")[:30]
    window = sets[-1].epoch + timedelta(1), sets[-1].epoch + timedelta(7)
    assert (np.diff(find_passes(sets, [DELFT], *window).timing_error_s) > 0).all()
    assert np.isnan(find_passes(sets, [DELFT], *window, propagator="j2").timing_error_s).all()


def test_staleness_can_go_by_the_bound(cli, write, home, ledsat):
    def stale(now):
        found = cli.json("--now", now, "status", status=1)["stale_elements"]
        return {row["norad_id"]: row["timing_error_s"] for row in found}

    cli("ingest", write("".join(ledsat) + as_tle(element_set(epoch=parse_time("2025-01-18")))))
    cli("sat track --all")
    assert stale("2025-01-24") == {}
    (home / "tracker.toml").write_text("[elements]\nstale_error_s = 10")
    assert stale("2025-01-20") == {}
    assert stale("2025-01-24").keys() == {49069}
    assert stale("2025-01-24")[49069] > 10
    assert stale("2025-01-26")[1] is None  # With no history, it goes by age.
