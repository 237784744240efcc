"""The rotator's loop and its Hamlib client, a cycle at a time, on a clock that the test sets."""

from contextlib import ExitStack

import numpy as np
import pytest

from tests.support.dummies import Dummy, InstantRotator, Scripted, until
from tests.support.rotator_work import SetClock, sweep
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.controllers import controller_for
from tracker.settings.hardware import RotatorSettings

pytestmark = pytest.mark.integration


def target():
    return sweep(40, 60, 1000, 100)


@pytest.fixture
def rotator(app):
    def make(answer, **settings):
        server = stack.enter_context(Scripted(answer) if callable(answer) else answer)
        app.clock = SetClock()
        table = RotatorSettings(station="x", port=server.port, **{"timeout_s": 30.0} | settings)
        return controller_for(app, Equipment(table)).rotator, server

    with ExitStack() as stack:
        yield make


def moves(server):
    return [tuple(map(float, line.split()[1:])) for line in server.heard if line[0] == "P"]


def test_a_pass_from_waiting_to_parking(app, rotator):
    control, server = rotator(InstantRotator(), dead_band_deg=2.15, park_deg=[180.0, 90.0])
    control.target = target()
    for app.clock.time_s, expected in ((900, []), (930, [(40, 10)])):
        control.cycle()
        assert moves(server) == expected
    for app.clock.time_s in range(931, 1101):
        control.cycle()
        assert (control.error_deg or 0) < 2.2 and control.fault() is None
    steps_deg = np.diff([azimuth for azimuth, _ in moves(server)])
    assert len(steps_deg) == 9 and (steps_deg > 2).all()
    control.target = None
    for _ in range(5):
        control.cycle()
    assert moves(server)[10:] == [(180, 90)] and not control.must_park


def test_nothing_moves_without_a_target_or_when_told_not_to_park(rotator):
    control, server = rotator(InstantRotator(), park=False)
    control.cycle()
    assert server.heard == ["\\dump_state", "p"]
    for control.target in (target(), None, None):
        control.cycle()
    assert len(moves(server)) == 1


def test_a_target_without_a_position_sends_nothing(rotator):
    control, server = rotator(InstantRotator())
    control.target = target()
    control.target.look.azimuth_deg[50] = np.nan
    control.cycle()
    assert control.problem and not moves(server)


def test_a_stall_stops_the_motor_and_clears_when_it_turns_again(rotator):
    mast = InstantRotator()
    mast.jammed = True
    control, server = rotator(mast, stall_s=0.1, azimuth_speed_deg_s=90.0)
    control.target = target()
    until(lambda: control.cycle() or control.problem)
    assert control.problem.endswith("stalled in azimuth") and server.heard[-1] == "S"
    mast.jammed = False
    until(lambda: control.cycle() or not control.problem)
    # It is led by half a second, and by however long the link took.
    assert control.position_deg == pytest.approx((40.1, 10), abs=0.05)


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (None, "no answer in 0.05 s (timeout_s)"),
        ("RPRT -6\n", "input or output error"),
        ("RPRT 0\n", "unexpected reply"),
        ("nan\nnan\n", "unexpected reply"),
        ("\x1b[2J\xff\n\x00\n", "unexpected reply"),
        ("1\n2\n3\n4\n", "unexpected reply"),
        ("x" * 5000, "unexpected reply"),
    ],
    ids=["silence", "error", "no values", "nan", "garbage", "stray lines", "endless line"],
)
def test_a_bad_reply_is_named_and_got_over(rotator, reply, said):
    control, server = rotator(lambda _: reply, **({} if reply else {"timeout_s": 0.05}))
    control.target = target()
    control.cycle()
    assert said in control.problem and control.problem.isprintable() and not moves(server)
    server.answer = InstantRotator()
    until(lambda: control.cycle() or not control.problem)
    assert moves(server)


@pytest.mark.parametrize(
    ("reply", "position"), [("RPRT -11\n", None), ("1,5\r\n2,5\r\n", (1.5, 2.5))]
)
def test_rotators_that_report_nothing_or_with_commas_still_work(rotator, reply, position):
    control, server = rotator(lambda line: reply if line == "p" else "RPRT 0\n")
    control.target = target()
    control.cycle()
    assert (control.problem, control.position_deg, len(moves(server))) == (None, position, 1)
    assert bool(control.unchecked()) == (position is None)


def test_narrower_limits_are_named_at_once_and_what_is_left_is_used(app, rotator):
    control, _ = rotator(Dummy("rotctld", "-C", "max_az=45"), elevation_deg=[0, 180])
    control.cycle()
    assert "only [-180, 45], but azimuth_deg is [0, 360]" in control.problem
    assert "only [0, 90], but elevation_deg is [0, 180]" in control.problem
    control.target = target()
    control.cycle()
    assert control.problem is None
    app.clock.time_s = 1099
    control.cycle()
    assert "azimuth_deg" in control.problem


def knowing(state):
    mast = InstantRotator()
    return lambda line: state if line == "\\dump_state" else mast(line)


def test_nothing_is_sent_if_the_limits_leave_nothing_of_the_range(rotator):
    control, server = rotator(knowing("0\n1\n0\n30\n0\n90\n"), azimuth_deg=[40, 60])
    control.target = target()
    until(lambda: control.cycle() or "azimuth_deg" in control.problem)
    assert not moves(server)


@pytest.mark.parametrize(
    ("state", "sent_deg"),
    [
        ("RPRT -4\n", -20),
        ("RPRT -4\nRPRT -4\n", -20),
        (None, -20),
        ("what?\n", -20),
        ("0\n1\n0\n0\n0\n0\n", -20),
        ("0\nnan\n0\ninf\n0\n90\n", -20),
        ("0\n202\n0.000000\n360.000000\n0.000000\n180.000000\n", 340),
        ("1\n202\n0,0\n360,0\n0,0\n180,0\n0\n", 340),
    ],
    ids=["error", "two errors", "silence", "garbage", "zeros", "nan", "old", "old with commas"],
)
def test_look_alikes_work_whatever_they_say_of_their_limits(rotator, state, sent_deg):
    control, server = rotator(knowing(state), azimuth_deg=[-180, 180])
    control.target = sweep(-20, -20, 1000, 100)
    control.cycle()
    assert (control.problem, moves(server)) == (None, [(sent_deg, 10)])
