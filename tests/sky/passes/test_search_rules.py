"""What counts as a pass: windows, changes of orbit, and propagators that misbehave."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.support.inputs import EPOCH, element_set
from tests.support.reference import Comparison, Sky, satrec_of, sgp4_positions
from tracker import StateVector, Station, TrackerError, find_passes
from tracker.kit import Propagator, States
from tracker_plugins.propagators.sgp4 import Sgp4Motion

DELFT = Station("delft", 52.0, 4.4)
DAY = EPOCH, EPOCH + timedelta(days=1)
SECOND = timedelta(seconds=1)


@pytest.fixture(scope="module")
def best():
    return max(find_passes([element_set()], [DELFT], *DAY), key=lambda one: one.max_elevation_deg)


def test_a_window_inside_a_pass_gives_the_whole_pass(best):
    (found,) = find_passes([element_set()], [DELFT], best.aos + SECOND, best.aos + 2 * SECOND)
    for key in ("aos", "tca", "los"):
        assert abs(getattr(found, key) - getattr(best, key)) < SECOND / 100
    assert not find_passes([element_set()], [DELFT], best.aos - 9 * SECOND, best.aos - SECOND / 10)


def test_azimuths_and_tca_are_those_of_the_reference(best):
    sky = Sky(sgp4_positions(element_set(), DAY[1].timestamp()), DELFT)
    azimuths_deg, _ = sky.at([time.timestamp() for time in (best.aos, best.tca, best.los)])
    ours_deg = [best.aos_azimuth_deg, best.tca_azimuth_deg, best.los_azimuth_deg]
    assert ours_deg == pytest.approx(azimuths_deg, abs=0.002)
    assert sky.at(best.tca.timestamp() + np.array([-0.02, 0, 0.02]))[1].argmax() == 1


def test_a_pass_with_no_ends_peaks_inside_the_window():
    geo = element_set(mean_motion_rev_day=1.0027, inclination_deg=5, mean_anomaly_deg=190)
    (found,) = find_passes([geo], [DELFT], EPOCH, EPOCH + timedelta(hours=2))
    assert (found.aos, found.los, found.duration_s, found.aos_azimuth_deg) == (None,) * 4
    assert EPOCH <= found.tca <= EPOCH + timedelta(hours=2)


def test_a_long_window_is_the_sum_of_its_days():
    week = find_passes([element_set()], [DELFT], EPOCH, EPOCH + timedelta(days=7))
    edges = [EPOCH + timedelta(days=k) for k in range(8)]
    days = [
        find_passes([element_set()], [DELFT], a, a + timedelta(days=1)).aos_s for a in edges[:-1]
    ]
    aos_s = np.concatenate(days)
    assert week.aos_s == pytest.approx(aos_s[np.diff(aos_s, prepend=0) > 1], abs=0.01)


def successor(epoch, lag_s):
    """A later set for the same orbit, which has the satellite `lag_s` behind."""
    old, minutes = satrec_of(element_set()), (epoch - EPOCH).total_seconds() / 60
    return element_set(
        epoch=epoch,
        raan_deg=np.degrees(old.nodeo + old.nodedot * minutes) % 360,
        argp_deg=np.degrees(old.argpo + old.argpdot * minutes) % 360,
        mean_anomaly_deg=np.degrees(old.mo + old.mdot * (minutes - lag_s / 60)) % 360,
    )


@pytest.mark.parametrize("lag_s", [-20, 20])
@pytest.mark.parametrize(
    ("event", "after_s"), [("aos", -5), ("aos", 5), ("tca", 0), ("los", -5), ("los", 5)]
)
def test_a_pass_that_spans_a_change_of_set_is_listed_once(best, event, after_s, lag_s):
    new = successor(getattr(best, event) + after_s * SECOND, lag_s)
    (found,) = find_passes(
        [new, element_set()], [DELFT], best.aos - 600 * SECOND, best.los + 600 * SECOND
    )
    assert abs(found.duration_s - best.duration_s) < 22
    assert found.element_epoch == (new.epoch if found.tca >= new.epoch else EPOCH)


def test_each_moment_uses_the_latest_set_not_after_it(best):
    old, new = element_set(), successor(best.tca - 60 * SECOND, 30)
    before, after = (sgp4_positions(one, DAY[1].timestamp()) for one in (old, new))

    def positions(time_s):
        return np.where((time_s < new.epoch.timestamp())[:, None], before(time_s), after(time_s))

    window = EPOCH - timedelta(hours=12), DAY[1]
    result = Comparison().add(find_passes([new, old], [DELFT], *window), positions, *window)
    assert result.passes
    assert not result.faults


def test_of_equal_epochs_the_last_wins():
    first, last = element_set(), element_set(raan_deg=200.0)
    assert list(find_passes([first, last], [DELFT], *DAY)) == list(
        find_passes([last], [DELFT], *DAY)
    )


def broken_for_number_2(how):
    def load(sets):
        bad = np.array([one.norad_id == 2 for one in sets])
        if how == "load" and bad.any():
            raise RuntimeError("no good")
        sgp4 = Sgp4Motion(sets)

        def motion(index, time_s):
            if how == "raise" and bad[index].any():
                raise RuntimeError("no good")
            states = sgp4(index, time_s)
            noise = np.random.default_rng(1).normal(0, 100, (bad[index].sum(), 3))
            states.r_teme_km[bad[index]] += np.nan if how == "nan" else noise
            return states

        return motion

    return Propagator("broken", load)


@pytest.mark.parametrize("how", ["load", "raise", "nan", "noise"])
def test_one_bad_object_does_not_stop_the_others(how):
    sets = [element_set(norad_id=number) for number in (1, 2, 3)]
    found = find_passes(sets, [DELFT], *DAY, propagator=broken_for_number_2(how))
    assert len(found) == 2 * len(find_passes(sets[:1], [DELFT], *DAY))
    assert [orbit.norad_id for orbit, _ in found.problems] == [2]


def propagator_of(change):
    def load(sets):
        sgp4 = Sgp4Motion(sets)
        return lambda index, time_s: change(sgp4(index, time_s), time_s)

    return Propagator("changed", load)


@pytest.mark.parametrize("flaw", ["wrong velocity", "burn", "ends in mid-pass"])
def test_a_third_partys_propagator_is_searched_as_exactly(best, flaw):
    def change(states, time_s):
        r_km, v_km_s, valid = states
        since_s = time_s - best.tca.timestamp() + 100
        if flaw == "burn":
            push_km_s = (
                np.array([0.003, 0.001, 0.002]) * ((since_s > 0) & (since_s < 3000))[:, None]
            )
            return States(r_km + push_km_s * since_s[:, None], v_km_s + push_km_s, valid)
        return (
            States(r_km, v_km_s * 1.001, valid)
            if flaw == "wrong velocity"
            else States(r_km, v_km_s, since_s < 0)
        )

    propagator = propagator_of(change)
    motion = propagator.load([element_set()])

    def positions(time_s):
        states = motion(np.zeros(len(time_s), int), time_s)
        return np.where(states.valid[:, None], states.r_teme_km, np.nan)

    found = find_passes([element_set()], [DELFT], *DAY, propagator=propagator)
    result = Comparison().add(found, positions, *DAY)
    assert result.passes
    assert not result.faults


def test_refraction_lifts_the_satellite_by_half_a_degree_at_the_horizon(best):
    (bent,) = find_passes([element_set()], [replace(DELFT, refraction=True)], best.tca, best.los)
    sky = Sky(sgp4_positions(element_set(), DAY[1].timestamp()), DELFT)
    assert sky.at(bent.aos.timestamp())[1] == pytest.approx(-34.5 / 60, abs=0.001)
    assert bent.max_elevation_deg > best.max_elevation_deg


def test_the_result_has_columns_that_match_its_passes():
    sets = [element_set(name="A"), element_set(norad_id=999_999_999, name="B", raan_deg=99.0)]
    found = find_passes(sets, [DELFT, Station("tokyo", 35.7, 139.8)], *DAY)
    assert (np.diff(found.aos_s) >= 0).all()
    assert [(p.norad_id, p.name, p.station) for p in found] == list(
        zip(found.norad_id, found.name, found.station, strict=True)
    )
    assert found[-1].los.replace(tzinfo=None) == found.los[-1].item()
    assert len(find_passes([], [DELFT], *DAY)) == len(find_passes(sets, [], *DAY)) == 0


def test_bad_requests_say_why():
    state = StateVector(epoch=EPOCH, name="S", r_gcrf_km=(7000, 0, 0), v_gcrf_km_s=(0, 7.5, 0))
    with pytest.raises(TrackerError, match="no zone"):
        find_passes([], [DELFT], datetime(2021, 1, 1), DAY[1])  # noqa: DTZ001
    with pytest.raises(TrackerError, match="end after"):
        find_passes([], [DELFT], *DAY[::-1])
    with pytest.raises(TrackerError, match="takes elements"):
        find_passes([state], [DELFT], *DAY, propagator="sgp4")
