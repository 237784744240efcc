import re
from datetime import timedelta

import numpy as np
import pytest

from tests.support.inputs import element_set
from tracker import Station, TrackerError, find_passes
from tracker.conformance.checks import CHECKS
from tracker.kit import Propagator, States, installed_propagator, teme_to_gcrf
from tracker.kit.checks import check_propagator
from tracker.registry import Registry


@pytest.mark.parametrize("name", Registry().propagators)
def test_every_built_in_propagator_passes(name):
    check_propagator(name)


def broken(answer):
    """SGP4, with `answer(sgp4, index, time_s, memory)` between it and its caller."""

    def load(orbits):
        sgp4, memory = installed_propagator("sgp4").load(orbits), {"orbits": orbits}
        return lambda index, time_s: answer(sgp4, index, time_s, memory)

    return Propagator("broken", load)


def changed(**changes):
    """Each change is a function of the true states and the times, and gives a field."""

    def answer(sgp4, index, time_s, _):
        states = sgp4(index, time_s)
        return states._replace(**{field: make(states, time_s) for field, make in changes.items()})

    return broken(answer)


def in_gcrf(sgp4, index, time_s, _):
    r_km, v_km_s, valid = sgp4(index, time_s)
    return States(*teme_to_gcrf(time_s, r_km, v_km_s), valid)


def shifts_its_argument(sgp4, index, time_s, _):
    time_s += 1
    return sgp4(index, time_s)


def reuses_its_arrays(sgp4, index, time_s, memory):
    states = memory.setdefault(len(index), States.invalid(len(index)))
    states.put(slice(None), sgp4(index, time_s))
    return states


def depends_on_the_first_call(sgp4, index, time_s, memory):
    return sgp4(index, time_s + 1e-7 * (memory.setdefault("first_s", time_s[0]) % 86400))


def valid_only_briefly(sgp4, index, time_s, memory):
    """At the top of each pass, too briefly for the search to see."""
    (orbit,) = memory["orbits"]
    window = orbit.epoch, orbit.epoch + timedelta(hours=6)
    tca_s = find_passes([orbit], [Station("north", 45, -120)], *window).tca_s
    r_km, v_km_s, valid = sgp4(index, time_s)
    return States(r_km, v_km_s, valid & (abs(time_s[:, None] - tca_s) < 5).any(axis=1))


FAULTS = [
    ("answers", "load raised ZeroDivisionError", Propagator("broken", lambda orbits: 1 / 0)),
    ("answers", "the motion raised KeyError", broken(lambda *_: {}["x"])),
    ("answers", "must return States, not tuple", broken(lambda m, i, t, _: tuple(m(i, t)))),
    ("answers", r"not float64 shaped \(3, ", changed(r_teme_km=lambda s, _: s.r_teme_km.T)),
    ("answers", "valid must be bool", changed(valid=lambda s, _: s.valid.astype(int))),
    ("answers", "valid must be a NumPy array", changed(valid=lambda *_: True)),
    ("answers", "not finite", changed(v_teme_km_s=lambda s, _: s.v_teme_km_s * np.nan)),
    ("span", "valid again", changed(valid=lambda s, t: s.valid & (t % 7000 > 600))),
    ("span", "any valid state", changed(valid=lambda s, _: s.valid & False)),
    ("ground", "inside the Earth", changed(r_teme_km=lambda s, _: s.r_teme_km * 0.99)),
    ("epoch", "is it in km", changed(r_teme_km=lambda s, _: s.r_teme_km * 1000)),
    ("epoch", "is it in TEME", broken(in_gcrf)),
    ("epoch", "POSIX seconds", broken(lambda m, i, t, _: m(i, t - 3600))),
    ("velocity", "m/s from the rate", changed(v_teme_km_s=lambda s, _: s.v_teme_km_s * 1.01)),
    ("smooth", "jump", broken(lambda m, i, t, _: m(i, np.round(t / 0.007) * 0.007))),
    ("batch", "other orbits", broken(lambda m, i, t, _: m(i * 0, t))),
    ("batch", "other orbits", broken(lambda m, i, t, kept: m(i, t + 1e-4 * len(kept["orbits"])))),
    ("order", "another order", broken(lambda m, i, t, _: m(i, np.sort(t)))),
    ("order", "another order", broken(depends_on_the_first_call)),
    ("arrays", "changes its arguments", broken(shifts_its_argument)),
    ("arrays", "overwrites", broken(reuses_its_arrays)),
    ("passes", "misses part of a pass", broken(valid_only_briefly)),
]


@pytest.mark.parametrize(("check", "words", "propagator"), FAULTS, ids=[f[0] for f in FAULTS])
def test_each_check_names_its_fault(check, words, propagator):
    with pytest.raises(AssertionError) as failure:
        check_propagator(propagator, skip=CHECKS.keys() - {check})
    heading, fault = str(failure.value).splitlines()
    assert "the broken propagator" in heading
    assert re.match(rf"  {check}: .*{words}", fault)


def test_every_check_has_a_fault_above():
    assert {check for check, *_ in FAULTS} == {"answers", *CHECKS}


def test_all_failed_checks_are_listed_with_the_callers_orbit():
    in_metres = changed(r_teme_km=lambda s, _: s.r_teme_km * 1000)
    with pytest.raises(AssertionError, match=r"epoch: .*'MINE'.*\n  velocity: .*'MINE'"):
        check_propagator(in_metres, [element_set(name="MINE")])


def test_a_jump_such_as_a_burn_is_allowed():
    jump_s = element_set().epoch.timestamp() + 5000
    check_propagator(broken(lambda m, i, t, _: m(i, t + (t > jump_s))), [element_set()])


def test_wrong_arguments_are_refused():
    with pytest.raises(TrackerError, match="no check is named 'smoth'"):
        check_propagator("sgp4", skip=["smoth"])
    with pytest.raises(TrackerError, match="kinds that it takes: ephemeris"):
        check_propagator("ephemeris", [element_set()])
    with pytest.raises(TrackerError, match="kinds must be a tuple"):
        check_propagator(Propagator("typo", print, ("elemnts",)))
