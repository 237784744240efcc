"""Tuning, pacing and following the dial, with SDR programs, Hamlib's dummy and plugins' drivers."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from tests.support.dummies import Dummy, Scripted
from tests.support.models.receivers import Gqrx, SdrAngel, SdrPlusPlus
from tests.support.radio_work import BEACON, LINEAR, MORSE, REPEATER
from tracker.hardware.transmitter import StoredTransmitter, Transmitter
from tracker.kit.hardware import Radio

pytestmark = pytest.mark.integration


@pytest.fixture
def answering():
    """Returns the table of a radio that answers so."""
    with ExitStack() as stack:
        yield lambda answer, **table: {"port": stack.enter_context(Scripted(answer)).port} | table


class WriteOnly(Radio):
    """A driver with only what a `Radio` must have. `writes` has each write's time and frequency."""

    def __init__(self, bench, costs_s=(0, 0), step_hz=1):
        self.hz, self.modes, self.writes, self.is_split = [0, 0], {}, ([], []), False
        self._bench, self._costs_s, self._step_hz = bench, costs_s, step_hz

    def start_split(self):
        self.is_split = True

    def tune(self, frequency_hz, split):
        self._bench.time_s += self._costs_s[split]
        self.hz[split] = frequency_hz // self._step_hz * self._step_hz
        self.writes[split].append((self._bench.time_s, frequency_hz))

    def set_mode(self, mode, split):
        self.modes[split] = mode


class Readable(WriteOnly):
    def frequency(self, split):
        return self.hz[split]


@pytest.mark.parametrize("program", [Gqrx, SdrPlusPlus, SdrAngel])
def test_sdr_programs_are_tuned_and_seen_to_be(bench, answering, program):
    bench.connect(answering(sdr := program(), passband_hz={"FM": 20_000}))
    bench.work(BEACON)
    assert (sdr.hz, sdr.mode, sdr.passband_hz) == (436_995_630, "FM", 20_000)
    assert bench.outcome(3).outcome == "done"
    bench.work(MORSE)
    assert (sdr.hz, sdr.passband_hz) == (435_790_642, 10_000)
    assert bench.outcome(3).outcome == "done" and sdr.mode in ("CW", "USB")


def test_a_mode_that_is_right_keeps_its_filter_and_one_that_stays_wrong_is_trouble(
    bench, answering
):
    control = bench.connect(answering(sdr := Gqrx()))
    sdr.mode, sdr.passband_hz, sdr.modes = "FM", 25_000, ()
    bench.work(BEACON)
    assert sdr.passband_hz == 25_000 and not control.fault()
    bench.work(LINEAR)
    assert "in FM, not USB (set_mode = false" in control.problem and sdr.hz == 435_855_641
    sdr.mode = "USB"
    bench.run(5)
    assert not control.fault()


@pytest.mark.parametrize("reply", ["RPRT 1\n", "RPRT -11\n", "RPRT 0\n"])
def test_a_radio_that_cannot_be_read_is_unchecked(bench, answering, reply):
    sdr = Gqrx()
    bench.connect(answering(lambda line: reply if line in "fm" else sdr(line), name="sdr"))
    bench.work(BEACON)
    result = bench.outcome(3)
    assert (sdr.hz, sdr.mode, result.outcome) == (436_995_630, "FM", "unchecked")
    assert result.reason == "unchecked: the downlink of radio sdr cannot be read"


@pytest.mark.parametrize(("feedback", "outcome"), [(True, "missed"), (False, "unchecked")])
def test_a_reading_that_fails_names_the_setting_that_does_without(
    bench, answering, feedback, outcome
):
    sdr = Gqrx()
    bench.connect(
        answering(lambda line: "RPRT -5\n" if line in "fm" else sdr(line), feedback=feedback)
    )
    bench.work(BEACON)
    result = bench.outcome(3)
    assert (sdr.hz, result.outcome) == (436_995_630, outcome)
    assert ("feedback = false" in result.reason) == feedback


def test_a_driver_that_cannot_read_works_split_and_is_unchecked(bench):
    bench.plug_in(radio := WriteOnly(bench), tunes="both")
    bench.work(LINEAR)
    assert (radio.hz, radio.modes) == ([435_855_641, 145_941_459], {False: "USB", True: "LSB"})
    assert radio.is_split and bench.outcome(3).outcome == "unchecked"


@pytest.mark.parametrize(
    ("own_step_hz", "step_hz", "outcome"),
    [(100, 1, "done"), (5000, 1, "missed"), (5000, 5000, "done")],
)
def test_a_radio_may_round_to_its_step(bench, own_step_hz, step_hz, outcome):
    bench.plug_in(Readable(bench, step_hz=own_step_hz), step_hz=step_hz, follow_dial=True)
    bench.work(LINEAR, drift_per_s=2e-8)
    result = bench.outcome(20)
    assert result.outcome == outcome and ("step_hz" in (result.reason or "")) == (outcome != "done")
    assert bench.controller.hand.applied(LINEAR) == LINEAR


@pytest.mark.parametrize(
    ("transmitter", "costs_s", "most_writes", "worst_hz"),
    [
        (LINEAR, (0.001, 0.001), (620, 36), (10, 55)),
        (LINEAR, (0.1, 0.4), (420, 15), (60, 75)),
        (REPEATER, (0.1, 0.4), (45, 15), (60, 360)),
        (REPEATER, (0.6, 0.6), (10, 13), (260, 360)),
    ],
)
def test_writes_are_paced_by_the_mode_and_their_cost(
    bench, transmitter, costs_s, most_writes, worst_hz
):
    """For a minute, 70 cm drifts by 87 Hz a second and 2 m by 29 Hz, as in a high pass."""
    bench.plug_in(radio := Readable(bench, costs_s), tunes="both")
    bench.work(transmitter, drift_per_s=2e-7)
    bench.run(6)
    errors_hz = []
    for writes in radio.writes:
        writes.clear()
    while bench.time_s < 1066:
        bench.run(0)
        bench.time_s += 0.1
        ratio = 1 - 1e-5 - 2e-7 * (bench.time_s - 1000)
        errors_hz.append(
            np.subtract(radio.hz, [transmitter.downlink_hz * ratio, transmitter.uplink_hz / ratio])
        )
    assert (np.abs(errors_hz).max(axis=0) < worst_hz).all()
    assert all(len(writes) <= most for writes, most in zip(radio.writes, most_writes, strict=True))


def test_without_follow_dial_a_knocked_dial_is_turned_back(bench):
    bench.plug_in(radio := Readable(bench), tunes="both")
    bench.work(LINEAR)
    radio.hz[0] += 10_000
    assert bench.outcome(5).outcome == "done" and radio.hz == [435_855_641, 145_941_459]


def test_an_uplink_that_is_found_astray_after_a_while_is_not_done(bench):
    bench.plug_in(radio := Readable(bench), tunes="both")
    bench.work(LINEAR)
    radio.hz[1] += 20_000
    result = bench.outcome(15)
    assert radio.hz[1] == 145_941_459 and result.outcome == "unchecked"
    assert "the uplink of radio own was found astray" in result.reason


def test_a_mode_that_is_refused_and_cannot_be_read_is_not_done(bench, answering):
    sdr = Gqrx()
    bench.connect(answering(lambda line: "RPRT -11\n" if line[0] in "Mm" else sdr(line)))
    bench.work(BEACON)
    result = bench.outcome(3)
    assert result.outcome == "unchecked" and "does not take its mode" in result.reason


def test_between_contacts_a_radio_is_said_to_be_untried(bench):
    control = bench.plug_in(Readable(bench))
    bench.work(None)
    assert control.state()["radio own"] == "not tried between contacts"
    bench.work(BEACON)
    assert "radio own" not in control.state()


UPRIGHT = replace(LINEAR, published=replace(LINEAR.published, inverting=False))
PAIR = StoredTransmitter(
    6, Transmitter("pair", 435_860_000, None, 145_940_000, inverting=True, mode="USB"), "sqf"
)


@pytest.mark.parametrize(
    ("transmitter", "turn_hz", "moves_hz"),
    [
        (LINEAR, 10_000, (10_000, -10_000)),
        (LINEAR, -30, (-30, 30)),
        (UPRIGHT, 10_000, (10_000, 10_000)),
        (PAIR, 10_000, (10_000, -10_000)),
        (LINEAR, 60_000, (60_000, -40_000)),  # The uplink stops at the passband's edge.
        (REPEATER, 2000, (2000, 0)),
        (LINEAR, 200_000, (0, 0)),
        (LINEAR, -290_000_000, (0, 0)),
    ],
)
def test_a_second_radio_follows_the_receivers_dial(
    bench, answering, transmitter, turn_hz, moves_hz
):
    receiver, sender = Gqrx(), Gqrx()
    control = bench.connect(
        answering(receiver, follow_dial=True), answering(sender, tunes="uplink")
    )
    bench.work(transmitter)
    before_hz = receiver.hz, sender.hz
    receiver.hz += turn_hz
    bench.run(2)
    assert np.subtract([receiver.hz, sender.hz], before_hz) == pytest.approx(moves_hz, abs=2)
    assert not control.fault()
    bench.work(None)
    bench.work(transmitter)
    assert (receiver.hz, sender.hz) == before_hz


def test_doppler_goes_on_from_where_the_dial_was_turned_to(bench):
    bench.plug_in(radio := Readable(bench, step_hz=10), tunes="both", follow_dial=True)
    bench.work(LINEAR, drift_per_s=2e-7)
    radio.hz[0] += 10_000
    bench.run(50)
    # 435.87 and 145.93 MHz, at 2e-5 c.
    assert radio.hz == pytest.approx([435_861_283, 145_932_919], abs=70)


def test_a_slow_radio_is_not_written_between_an_operators_turns(bench):
    """A write would undo a turn that fell in it, and the operator has just set the dial right."""
    bench.plug_in(radio := Readable(bench, (0.3, 0.6)), tunes="both", follow_dial=True)
    bench.work(LINEAR, drift_per_s=2e-7)
    radio.writes[0].clear()
    for _ in range(5):
        radio.hz[0] += 2000
        bench.run(3)
    assert not radio.writes[0]
    bench.run(3)
    assert len(radio.writes[0]) == 1


def test_an_oscillator_above_the_signal_turns_the_dial_and_the_sideband_over(bench):
    table = {"tunes": "both", "downlink_lo_hz": 465e6, "uplink_lo_hz": 116e6, "follow_dial": True}
    bench.plug_in(radio := Readable(bench), **table)
    bench.work(LINEAR)
    assert radio.hz[0] == 0
    bench.plug_in(radio, bands_mhz=[[144.0, 146.0], [435.0, 438.0]], **table)
    bench.work(LINEAR)
    assert (radio.hz, radio.modes) == ([29_144_359, 29_941_459], {False: "LSB", True: "LSB"})
    radio.hz[0] += 10_000
    bench.run(2)
    assert radio.hz == pytest.approx([29_154_359, 29_951_459], abs=1)


@pytest.mark.parametrize(
    ("mode", "baud", "offset", "below_hz"),
    [
        ("BPSK", 1200, 0, 0),
        ("BPSK", 1200, "auto", 1500),
        ("DBPSK", None, "auto", 1500),
        ("BPSK PMT-A3", 9600, "auto", 12_000),
        ("BPSK", 9600, 2000, 2000),
        ("USB", None, "auto", 0),
    ],
)
def test_bpsk_is_put_at_the_decoders_audio_frequency(bench, mode, baud, offset, below_hz):
    bench.plug_in(radio := Readable(bench), bpsk_offset_hz=offset)
    bench.work(replace(BEACON, published=replace(BEACON.published, mode=mode, baud=baud)))
    assert (radio.hz[0], radio.modes[False]) == (436_995_630 - below_hz, "USB")


@pytest.mark.parametrize("options", [[], ["--vfo"]])
def test_an_inverting_transponder_is_worked_split_through_converters(bench, options):
    with Dummy("rigctld", "-P", "RIG", *options) as dummy:
        table = {"tunes": "both", "step_hz": 10, "downlink_lo_hz": 407e6, "uplink_lo_hz": 116e6}
        control = bench.connect({"port": dummy.port} | table)
        bench.work(LINEAR)
        vfo = " VFOA" if options else ""
        read = {c: dummy.ask(c + vfo, 1 + (c in "mxs"))[0] for c in "fimxst"}
        assert control.problem is None
        bench.work(None)
        assert dummy.ask("s" + vfo, 2)[0] == "0" and dummy.ask("\\get_cache") == ["500"]
    # 435.86 MHz is heard 4,358.6 Hz low, and 145.94 MHz must be sent 1,459.4 Hz high.
    assert read == {"f": "28855640", "i": "29941460", "m": "USB", "x": "LSB", "s": "1", "t": "0"}


@pytest.mark.parametrize("vfo", ["", " currVFO"])
def test_a_radio_is_left_alone_while_it_transmits(bench, vfo):
    with Dummy("rigctld", "-P", "RIG", *(["--vfo"] if vfo else [])) as dummy:

        def state():
            return [dummy.ask(c + vfo, 1 + (c in "ms"))[0] for c in "fms"] + dummy.ask("v")

        assert dummy.ask(f"T{vfo} 1") == ["RPRT 0"]
        before, control = state(), bench.connect({"port": dummy.port, "tunes": "both"})
        bench.work(LINEAR, drift_per_s=2e-7)
        assert state() == before and control.fault().endswith("transmitting, so not yet tuned")
        dummy.ask(f"T{vfo} 0")
        bench.run(0)
        assert float(state()[0]) == pytest.approx(435_855_641, abs=10) and state()[1] == "USB"

        dummy.ask(f"T{vfo} 1")
        before = state()
        bench.run(2, 1)
        assert state() == before and control.fault() is None
        bench.connect({"port": dummy.port, "tune_while_transmitting": True})
        bench.work(BEACON)
        assert state()[0] == "436995630" and dummy.ask("t" + vfo) == ["1"]


@pytest.mark.parametrize(
    ("reply", "is_tuned"),
    [("RPRT -11", True), ("0", True), ("3", False), ("RPRT -5", False), ("x", False)],
)
def test_only_a_radio_that_has_no_ptt_to_read_is_tuned_blindly(bench, answering, reply, is_tuned):
    sdr = Gqrx()
    bench.connect(answering(lambda line: f"{reply}\n" if line == "t" else sdr(line)))
    bench.work(BEACON)
    assert (sdr.hz == 436_995_630) == is_tuned


def test_a_radio_that_cannot_split_still_gets_its_downlink(bench, answering):
    control = bench.connect(answering(sdr := Gqrx(), tunes="both"))
    bench.work(LINEAR)
    assert (sdr.hz, sdr.mode) == (435_855_641, "USB") and "refused to work split" in control.problem
    bench.work(None)
    assert control.problem is None


def test_a_radio_out_of_band_is_left_alone(bench):
    with Scripted(Gqrx()) as server:
        control = bench.connect({"port": server.port, "bands_mhz": [[144.0, 146.0]]})
        bench.work(BEACON)
        bench.run(5)
    assert list(control.state().values()) == ["has nothing to tune to"]
    assert server.heard == ["\\chk_vfo"]  # That is the greeting, which shows that it is there.


def test_a_server_that_is_down_shows_between_contacts_until_it_is_back(bench):
    with Scripted(Gqrx()) as server:
        port = server.port
    control = bench.connect({"port": port})
    bench.work(None)
    assert "unreachable" in control.problem and not control.state()
    with Scripted(Gqrx(), port=port):
        bench.run(1)
        assert control.problem is None and control.has_recovered and not control.connected
    bench.run(1)
    assert control.problem is None  # It is free for other use, so it is not tried again.
    bench.work(BEACON)
    bench.work(None)
    assert "unreachable" in control.problem


def test_a_tone_that_is_refused_leaves_the_contact_unchecked(bench, answering):
    bench.connect(answering(Gqrx(), tunes="uplink"))
    bench.work(REPEATER)
    assert bench.outcome(3).reason.endswith("does not take the uplink's tone")
