"""Eclipses, nodes and apsides against references that sample every second."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import samples
from tests.support.inputs import EPOCH, element_set
from tests.support.shadows import (
    TOLERANCE_S,
    changes_s,
    in_cone,
    outside_penumbra_s,
    seconds,
    sgp4_states,
    shadow_edges_s,
    sun_teme_km,
    worst_difference_s,
)
from tracker import StateVector, find_eclipses
from tracker.api.inputs import timeline_of
from tracker.kit import Propagator, States, installed_propagator
from tracker.kit.frames import to_datetime
from tracker.sky.almanac.orbit_points import search_crossings, sine_of_climb, sine_of_latitude

START = EPOCH + timedelta(days=40)  # The equinox, when geostationary satellites are eclipsed.
START_S = START.timestamp()
END_S = START_S + 86400
END = to_datetime(END_S)
ORBITS = {
    "low": {},
    "dawn-dusk": {"inclination_deg": 97.4, "mean_motion_rev_day": 15.2, "raan_deg": 66.5},
    "molniya": {"inclination_deg": 63.4, "mean_motion_rev_day": 2.006, "eccentricity": 0.72},
    "geostationary": {"inclination_deg": 0.05, "mean_motion_rev_day": 1.0027, "eccentricity": 2e-4},
}


def orbit(name, **changes):
    return element_set(epoch=START, **ORBITS[name] | changes)


def path_of(elements):
    states = sgp4_states(elements)
    return lambda time_s: states(time_s)[0]


@pytest.mark.parametrize("name", ORBITS)
def test_eclipses_match_the_reference_and_bracket_skyfields_changes(name):
    elements = orbit(name, raan_deg=0) if name == "molniya" else orbit(name)
    found = find_eclipses(elements, START, END)
    assert worst_difference_s(found, path_of(elements), START_S, END_S) < TOLERANCE_S
    gaps_s = outside_penumbra_s(found, elements, START_S, END_S)
    assert len(gaps_s) >= 2 and gaps_s.max() == 0


@pytest.mark.parametrize("name", ["low", "geostationary", "molniya"])
def test_real_orbits_match_the_reference(data, name):
    catalogue, start = next(iter(samples.CATALOGUES.items()))
    window_s, count = (start.timestamp(), start.timestamp() + 86400), 0
    for elements in samples.family(data, catalogue, name, 4):
        found = find_eclipses(elements, start, start + timedelta(1))
        assert worst_difference_s(found, path_of(elements), *window_s) < TOLERANCE_S
        count += len(found)
    assert count


@pytest.mark.parametrize("edge", ["start", "umbra_start"])
@pytest.mark.parametrize(
    ("name", "turned", "inside_deg", "outside_deg", "hours"),
    [("dawn-dusk", "raan_deg", 60, 80, 1.6), ("geostationary", "inclination_deg", 0, 20, 24)],
)
def test_a_graze_of_seconds_is_found(edge, name, turned, inside_deg, outside_deg, hours):
    """The plane is turned until the reference has the shadow for only a few seconds."""
    end_s, side = START_S + round(hours * 3600), 1 if edge == "start" else -1
    base, sun = orbit(name, raan_deg=90), sun_teme_km(START_S, end_s)
    time_s = np.arange(START_S, end_s)
    for _ in range(40):
        elements = replace(base, **{turned: (angle_deg := (inside_deg + outside_deg) / 2)})
        hidden_s = time_s[in_cone(path_of(elements)(time_s), sun(time_s), side)]
        if 2 <= len(hidden_s) <= 5:
            break
        if len(hidden_s):
            inside_deg, time_s = angle_deg, np.arange(hidden_s[0] - 60, hidden_s[-1] + 60)
        else:
            outside_deg = angle_deg
    assert 2 <= len(hidden_s) <= 5
    found = find_eclipses(elements, START, to_datetime(end_s))
    assert worst_difference_s(found, path_of(elements), START_S, end_s) < TOLERANCE_S
    assert np.nanmin(np.abs(seconds(getattr(found, edge)) - hidden_s[0])) < 1
    assert np.isnat(found.umbra_start).all() == (edge == "start")


@pytest.mark.parametrize("name", ["two-body", "j2", "numerical"])
def test_any_propagator_will_do(name):
    motion, end_s = installed_propagator(name).load([orbit("low")]), START_S + 3 * 3600
    found = find_eclipses(orbit("low"), START, to_datetime(end_s), propagator=name)

    def path(time_s):
        return motion(np.zeros(len(time_s), int), time_s).r_teme_km

    assert len(found) >= 2 and worst_difference_s(found, path, START_S, end_s) < TOLERANCE_S


def test_beta_follows_from_the_elements():
    """The textbook's formula, by the Sun's right ascension and declination."""
    for raan_deg in (66.5, 246.5):
        found = find_eclipses(orbit("dawn-dusk", raan_deg=raan_deg), START, END)[:1]
        x, y, z = sun_teme_km(START_S, END_S)(START_S)
        ra, dec, i = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)), np.radians(97.4)
        sine = np.cos(dec) * np.sin(i) * np.sin(np.radians(raan_deg) - ra) + np.sin(dec) * np.cos(i)
        assert found.beta_deg == pytest.approx([np.degrees(np.arcsin(sine))], abs=0.05)


def test_an_eclipse_that_the_window_cuts_has_its_true_ends():
    """This one, far out at apogee, lasts longer than the search first looks."""
    elements = element_set(
        epoch=START, mean_motion_rev_day=0.25, eccentricity=0.9, inclination_deg=1,
        raan_deg=0, argp_deg=0, mean_anomaly_deg=170,
    )  # fmt: skip
    true = shadow_edges_s(path_of(elements), START_S - 40_000, START_S + 46_400)
    assert true["end"] - true["start"] > 3 * 3600
    moment = to_datetime(true["start"][0] + 60)
    found = find_eclipses(elements, moment, moment + timedelta(seconds=1))
    for name, true_s in true.items():
        assert seconds(getattr(found, name)) == pytest.approx(true_s, abs=TOLERANCE_S)


def test_a_path_that_ends_in_shadow_has_no_exit():
    whole = find_eclipses(orbit("low"), START, END)
    last_s = seconds(whole.start)[2] + 600

    def load(orbits):
        def motion(index, time_s):
            r_km, v_km_s, _ = installed_propagator("sgp4").load(orbits)(index, time_s)
            return States(r_km, v_km_s, time_s < last_s)

        return motion

    found = find_eclipses(orbit("low"), START, END, propagator=Propagator("short", load))
    assert seconds(found.umbra_start) == pytest.approx(seconds(whole.umbra_start)[:3], abs=1e-3)
    assert np.isnat(found.end).tolist() == np.isnat(found.umbra_end).tolist() == [0, 0, 1]
    assert "without a position" in found.problems[0][1]
    before = to_datetime(last_s - 60)
    assert not find_eclipses(orbit("low"), START, before, propagator=Propagator("s", load)).problems


def test_new_elements_that_undo_an_entry_do_not_repeat_it():
    old = orbit("low")
    whole = find_eclipses(old, START, END)
    handover = to_datetime(seconds(whole.start)[2] + 3)

    def load(orbits):
        """The new set flies the old one's path, ten seconds late."""
        late_s = np.array([10.0 * (each.epoch == handover) for each in orbits])
        motion = installed_propagator("sgp4").load([old] * len(orbits))
        return lambda index, time_s: motion(index, time_s - late_s[index])

    both = [old, replace(old, epoch=handover)]
    found = find_eclipses(both, START, END, propagator=Propagator("late", load))
    assert len(found) == len(whole)
    assert found.duration_s[2] == pytest.approx(whole.duration_s[2] + 10, abs=0.01)


def crossings(orbits, measure, propagator=None):
    found, _ = search_crossings(timeline_of(orbits, propagator), measure, START_S, END_S)
    return found.take(np.argsort(found.time_s))


@pytest.mark.parametrize("name", ORBITS)
def test_nodes_and_apsides_match_the_reference(name):
    states = sgp4_states(orbit(name))
    for measure, holds in (
        (sine_of_latitude, lambda time_s: states(time_s)[0][:, 2] > 0),
        (sine_of_climb, lambda time_s: np.multiply(*states(time_s)).sum(axis=1) > 0),
    ):
        found, (true_s, rises) = crossings(orbit(name), measure), changes_s(holds, START_S, END_S)
        assert len(true_s) >= 2 and found.rises.tolist() == rises.tolist()
        assert found.time_s == pytest.approx(true_s, abs=0.01)


def test_apsides_are_half_a_period_apart_and_a_circle_has_none():
    mu, radius_km = 398600.4415, 7000.0

    def state(speed_km_s):
        return StateVector(epoch=START, r_gcrf_km=(radius_km, 0, 0), v_gcrf_km_s=(0, speed_km_s, 0))

    a_km = brentq(lambda a_km: mu * (2 / radius_km - 1 / a_km) - 8.0**2, 7000, 9000)
    found = crossings(state(8.0), sine_of_climb, "two-body")
    halves = (found.time_s - START_S) / (np.pi * np.sqrt(a_km**3 / mu))
    assert len(halves) >= 24 and halves == pytest.approx(halves.round(), abs=1e-6)
    assert found.rises.tolist() == (halves.round() % 2 == 0).tolist()
    assert not len(crossings(state(np.sqrt(mu / radius_km)), sine_of_climb, "two-body"))
    assert not len(crossings(orbit("low", inclination_deg=0), sine_of_latitude))
