from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from benchmarks.timing_replay import DELFT, replay
from tests.support.inputs import EPOCH, element_set
from tracker import find_passes, read_elements
from tracker.determination.timing_errors import miss_s
from tracker.files.element_text import as_tle
from tracker.sky.earth.time import parse_time
from tracker.text import format_time

PASSES = "--now 2025-01-20 passes --lat 52 --lon 4.4 --hours 12"


@pytest.fixture(scope="module")
def ledsat(data):
    """The sets of its first 40 days, as text."""
    sets = read_elements(data / "history/decay-ledsat-49069.tle")
    return [f"{one.original}\n" for one in sets if format_time(one.epoch) < "2025-01-19"]


def bounds(cli, *more):
    return [row["timing_error_s"] for row in cli.json(PASSES, *more)]


@pytest.mark.parametrize("name", ["iss-25544", "decay-ledsat-49069", "decay-move-ii-43780"])
def test_the_bound_holds_for_most_passes_of_a_real_history(data, name):
    _, error_s, bound_s = replay(read_elements(data / f"history/{name}.tle")[:300], every=5)
    known = np.isfinite(bound_s)
    assert known.mean() > 0.9
    assert 0.8 <= np.mean(error_s[known] <= bound_s[known]) <= 0.95


def test_a_miss_is_the_shift_of_the_passes():
    later = element_set()
    ahead = replace(later, mean_anomaly_deg=later.mean_anomaly_deg + 1)
    a, b = (find_passes([one], [DELFT], EPOCH, EPOCH + timedelta(1)) for one in (ahead, later))
    assert miss_s(ahead, later) == pytest.approx(np.median(b.tca_s - a.tca_s), rel=0.03)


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
