"""The control loops and the Hamlib clients, a cycle at a time, on a clock that the test sets."""

from contextlib import ExitStack
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support.dummies import Dummy, InstantRotator, Scripted, until
from tracker.control.sky_track import SkyTrack
from tracker.hardware.outcome import ContactOutcome
from tracker.hardware.transmitter import StoredTransmitter, Transmitter
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.controllers import controller_for
from tracker.records import to_row
from tracker.settings.hardware import RadioSettings, RotatorSettings
from tracker.sky.site.look import Look

pytestmark = pytest.mark.integration

BEACON = StoredTransmitter(1, Transmitter("beacon", 437_000_000, mode="GMSK"), "typed")
LINEAR = StoredTransmitter(
    2,
    Transmitter(
        "linear", 435_800_000, 435_900_000, 145_900_000, 146_000_000, inverting=True, mode="USB"
    ),
    "typed",
    passband_offset_hz=10_000,
)


def target(transmitter=None):
    """From second 1000 to 1100, it goes from 40 to 60 degrees and recedes at 1e-5 c."""
    time_s, ones = np.arange(1000.0, 1101), np.ones(101)
    look = Look(np.linspace(40, 60, 101), 10 * ones, 1000 * ones, 2.99792458 * ones)
    return SkyTrack("test", time_s, look, transmitter=transmitter)


class SetClock:
    speed, time_s = 1.0, 1000.0

    def now(self):
        return datetime.fromtimestamp(self.time_s, UTC)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def rotator(app, stack):
    def make(answer, **settings):
        app.clock, server = SetClock(), stack.enter_context(Scripted(answer))
        table = RotatorSettings(station="x", port=server.port, **{"timeout_s": 30.0} | settings)
        return controller_for(app, Equipment(table)).rotator, server

    return make


@pytest.fixture
def radio(app):
    def make(server, transmitter, **settings):
        app.clock = SetClock()
        table = RadioSettings(station="x", port=server.port, timeout_s=30.0, **settings)
        (control,) = controller_for(app, Equipment(None, [table])).radios
        control.target = target(transmitter)
        control.cycle()
        return control

    return make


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
    assert server.heard == ["p"]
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
    assert control.position_deg == pytest.approx((40.1, 10))


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (None, "no answer in 0.05 s"),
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


def test_narrower_limits_in_rotctld_are_pointed_out(app):
    with Dummy("rotctld", "-C", "max_az=30") as dummy:
        app.clock = SetClock()
        table = RotatorSettings(station="x", port=dummy.port, timeout_s=30.0)
        control = controller_for(app, Equipment(table)).rotator
        control.target = target()
        control.cycle()
    assert "limits may be narrower" in control.problem


@pytest.mark.parametrize("vfos", [{}, {"vfo": "Sub", "split_vfo": "Main"}])
@pytest.mark.parametrize("mode", [[], ["--vfo"]])
def test_an_inverting_transponder_is_worked_split_through_converters(radio, mode, vfos):
    with Dummy("rigctld", "-P", "RIG", *mode) as dummy:
        converters = {"downlink_lo_hz": 407e6, "uplink_lo_hz": 116e6}
        control = radio(dummy, LINEAR, tunes="both", step_hz=10, **converters, **vfos)
        vfo = f" {vfos.get('vfo', 'VFOA')}" if mode else ""
        read = {c: dummy.ask(c + vfo, 1 + (c in "mxs"))[0] for c in "fimxst"}
    # 435.86 MHz is heard 4,358.6 Hz low, and 145.94 MHz must be sent 1,459.4 Hz high.
    assert read == {"f": "28855640", "i": "29941460", "m": "USB", "x": "LSB", "s": "1", "t": "0"}
    assert control.problem is None


@pytest.mark.parametrize("vfo", ["", " currVFO"])
def test_a_radio_is_left_alone_while_it_transmits(radio, vfo):
    with Dummy("rigctld", "-P", "RIG", *["--vfo"] * bool(vfo)) as dummy:

        def state():
            return [dummy.ask(c + vfo, 1 + (c in "ms"))[0] for c in "fms"] + dummy.ask("v")

        assert dummy.ask(f"T{vfo} 1") == ["RPRT 0"]
        before = state()
        control = radio(dummy, LINEAR, tunes="both", vfo="VFOB", split_vfo="VFOA")
        assert state() == before and control.fault().endswith("transmitting, so not yet tuned")
        dummy.ask(f"T{vfo} 0")
        control.cycle()
        assert state()[:2] == ["435855641", "USB"]

        dummy.ask(f"T{vfo} 1")
        before, control.target = state(), target(BEACON)
        control.cycle()
        assert state() == before and control.fault() is None
        radio(dummy, BEACON, tune_while_transmitting=True)
        assert state()[0] == "436995630" and dummy.ask("t" + vfo) == ["1"]


@pytest.mark.parametrize(
    ("reply", "tuned", "asked"),
    [
        ("RPRT -11", True, 1),
        ("0", True, 2),
        ("3", False, 2),
        ("RPRT -5", False, 2),
        ("x", False, 2),
    ],
)
def test_only_a_radio_that_has_no_ptt_to_read_is_tuned_blindly(radio, reply, tuned, asked):
    with Scripted(lambda line: f"{reply}\n" if line == "t" else sdr("0\n")(line)) as server:
        radio(server, BEACON).cycle()
    assert ("F 436995630" in server.heard, server.heard.count("t")) == (tuned, asked)


def sdr(check_vfo):
    return lambda line: {"\\": check_vfo, "F": "RPRT 0\n", "M": "RPRT 0\n"}.get(line[0], "RPRT 1\n")


@pytest.mark.parametrize("check_vfo", ["0\n", "CHKVFO 0\n", "RPRT 1\n"])
def test_gqrx_and_sdrpp_get_only_what_they_understand(radio, check_vfo):
    with Scripted(sdr(check_vfo)) as server:
        control = radio(server, BEACON)
    assert server.heard == ["\\chk_vfo", "t", "F 436995630", "M FM 0"] and not control.fault()


def test_a_radio_that_cannot_split_still_gets_its_downlink(radio):
    with Scripted(sdr("0\n")) as server:
        control = radio(server, LINEAR, tunes="both")
    assert "F 435855641" in server.heard and "refused to work split" in control.problem


def test_an_uplink_radio_is_tuned_on_its_own_vfo_and_one_out_of_band_is_left_alone(radio):
    with Scripted(sdr("0\n")) as server:
        radio(server, BEACON, bands_mhz=[[144.0, 146.0]])
        assert server.heard == []
        radio(server, LINEAR, tunes="uplink")
    assert server.heard[2:] == ["F 145941459", "M LSB 0"]


@pytest.mark.parametrize(
    ("spans", "outcome", "reason"),
    [
        ([(1, ["late"]), (100, [None])], "done", None),
        ([(30, [None, "deaf"]), (100, [None, None])], "partly done", "deaf (30 s)"),
        ([(30, ["a"]), (100, ["a", "b"])], "missed", "a (100 s); b (70 s)"),
    ],
)
def test_outcomes(spans, outcome, reason):
    tally = ContactOutcome(0)
    for until_s, faults in spans:
        tally.count(until_s, faults, error_deg=100 / until_s)
    tally.close()
    row = to_row(tally.summary())
    assert (row["outcome"], row["reason"]) == (outcome, reason)
    assert row["max_error_deg"] == round(100 / spans[0][0], 2)
