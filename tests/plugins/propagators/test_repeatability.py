"""A state is the same to the last bit, however the work is shared out."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pytest

from tests.support.inputs import EPOCH, element_set
from tests.support.truth import numerical
from tracker import Ephemeris, Segment, Spacecraft, StateVector
from tracker.kit import installed_propagator
from tracker.sky.earth import celestial

DAY_S, EPOCH_S = 86400, EPOCH.timestamp()
NAMES = ["sgp4", "j2", "two-body", "numerical", "ephemeris"]
DOOMED = element_set(mean_motion_rev_day=15.9, inclination_deg=98.0, bstar_per_earth_radius=0.002)
ORBITS = [
    element_set(bstar_per_earth_radius=3e-4),
    element_set(mean_motion_rev_day=2.006, eccentricity=0.72, inclination_deg=63.4),
    element_set(mean_motion_rev_day=1.0027, eccentricity=0.0, epoch=EPOCH + timedelta(hours=5)),
    element_set(mean_motion_rev_day=0.3, eccentricity=0.85),
    StateVector(epoch=EPOCH, r_gcrf_km=(7000, 0, 0), v_gcrf_km_s=(0, 9, 7)),
    StateVector(
        epoch=EPOCH,
        r_gcrf_km=(6778, 0, 0),
        v_gcrf_km_s=(0, 5, 5.8),
        spacecraft=Spacecraft(mass_kg=4, drag_area_m2=0.03, radiation_area_m2=0.03),
    ),
]
TIMES_S = EPOCH_S + np.random.default_rng(1).uniform(-0.3, 0.6, 24) * DAY_S


def fresh(name):
    """A propagator that remembers nothing, as in a new worker."""
    celestial._knots.cache_clear()
    celestial._hourly.cache_clear()
    return numerical(gravity_degree=8) if name == "numerical" else installed_propagator(name)


def orbits_for(name):
    if name != "ephemeris":
        return [orbit for orbit in ORBITS if orbit.kind in installed_propagator(name).kinds]
    time_s = EPOCH_S + np.arange(-DAY_S / 2, DAY_S, 120)
    r_km, v_km_s, _ = fresh("sgp4").load(ORBITS[:1])(np.zeros(len(time_s), int), time_s)
    return [
        Ephemeris(epoch=EPOCH, segments=(Segment(frame, *time_s[[0, -1]], time_s, r_km, v),))
        for frame, v in (("teme", v_km_s), ("gcrf", v_km_s), ("itrf", None))
    ]


def table(motion, index, time_s):
    """Every orbit at every time, shaped (orbits, times, 7)."""
    states = motion(np.repeat(index, len(time_s)), np.tile(time_s, len(index)))
    return np.column_stack(states).reshape(len(index), len(time_s), 7)


@pytest.mark.parametrize("name", NAMES)
def test_one_state_at_a_time_is_the_whole_batchs(name):
    orbits = orbits_for(name)
    whole = table(fresh(name).load(orbits), range(len(orbits)), TIMES_S)
    assert whole[..., 6].all()
    for orbit, expected in reversed(list(zip(orbits, whole, strict=True))):
        motion = fresh(name).load([pickle.loads(pickle.dumps(orbit))])
        singly = [table(motion, [0], [time_s])[0, 0] for time_s in TIMES_S[::-1]]
        assert np.array_equal(singly[::-1], expected)


@pytest.mark.parametrize("name", NAMES)
def test_threads_may_share_a_propagator_and_a_motion(name):
    orbits = orbits_for(name)
    index, parts = range(len(orbits)), np.split(TIMES_S, 8)
    whole = table(fresh(name).load(orbits), index, TIMES_S)
    propagator = fresh(name)
    shared = propagator.load(orbits)

    def work(k):
        return table(shared if k % 2 else propagator.load(orbits), index, parts[k])

    with ThreadPoolExecutor(8) as pool:
        assert np.array_equal(np.concatenate(list(pool.map(work, range(8))), axis=1), whole)


@pytest.mark.parametrize("direction", [1, -1])
def test_the_moment_of_decay_does_not_depend_on_what_was_asked_before(direction):
    def last_valid_s(*earlier_days):
        motion = fresh("sgp4").load([DOOMED])
        for days in earlier_days:
            table(motion, [0], [EPOCH_S + direction * days * DAY_S])
        low_s, high_s = EPOCH_S, EPOCH_S + direction * 300 * DAY_S
        for _ in range(50):
            middle_s = (low_s + high_s) / 2
            valid = table(motion, [0], [middle_s])[0, 0, 6]
            low_s, high_s = (middle_s, high_s) if valid else (low_s, middle_s)
        return low_s

    histories = [(), (3.3,), (7.7, 11.1), (250, 9.1), np.arange(0, 100, 0.7)]
    assert len({last_valid_s(*days) for days in histories}) == 1
