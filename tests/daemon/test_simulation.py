"""The whole daemon under mishaps, in simulated time.

`python -m benchmarks.simulation --seed N` replays a seed that fails, with its log.
"""

import pytest

from tests.support.simulation.checks import breaches
from tests.support.simulation.faults import FAULTS, without
from tests.support.simulation.mishaps import DAY_S, Mishap
from tests.support.simulation.run import Run, run_seed

pytestmark = pytest.mark.integration


def history(run):
    return [(heard_s, event.id, event.kind) for heard_s, event in run.world.heard], run.seconds


@pytest.mark.parametrize("seed", range(24))
def test_no_contact_is_lost_in_silence(seed):
    assert breaches(run_seed(seed)) == []


def test_a_seed_replays():
    assert history(run_seed(6)) == history(run_seed(6))


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_noticed_only_without_its_safeguard(name):
    fault = FAULTS[name]
    with without(name):
        assert fault.breach in "\n".join(breaches(Run(fault.mishaps, longest_s=230)))
    assert breaches(Run(fault.mishaps)) == []


@pytest.mark.parametrize("error_s", [7200, 90 * DAY_S])
def test_a_clock_that_is_corrected_while_the_daemon_is_down_costs_nothing(error_s):
    run = Run([Mishap(0, "clock", 12, error_s), Mishap(10, "kill", 15)])
    assert [row["outcome"] for row in run.contacts] == ["done"] * 3
    assert {row["status"] for row in run.events} == {"delivered"}


def test_a_step_names_the_contact_that_the_daemon_before_lost():
    assert breaches(Run([Mishap(119, "clock", 25, 90 * DAY_S), Mishap(134, "kill", 1)])) == []


def test_a_clock_that_is_behind_does_not_erase_what_was_worked():
    """It goes back to before the first contact, runs into that, and is set right."""
    run = Run([Mishap(75, "clock", 15, -50)])
    assert (run.contacts[0]["outcome"], run.contacts[0]["reason"]) == ("done", None)


def test_work_on_a_fast_clock_does_not_hide_that_the_real_pass_was_missed():
    """The last contact is done 120 s early, and the rotator is unplugged at its true time."""
    run = Run([Mishap(0, "clock", 80, 120), Mishap(140, "unplug", 60)])
    told = [e.data for _, e in run.world.heard if e.kind == "contact.outcome"]
    assert [row["outcome"] for row in told if row["norad_id"] == 3] == ["done", "missed"]
    assert run.contacts[2]["outcome"] == "missed"
