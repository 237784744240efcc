"""Hamlib's real back ends, into models of radios. What is asserted is the model's own state."""

import time
from dataclasses import replace

import pytest

from tests.support.dummies import Dummy, until
from tests.support.models.radios import Ft817, Ft847, Ic910, Ic9100, Ic9700, Ts2000
from tests.support.radio_work import BEACON, LINEAR, MORSE, ON_THE_GROUND, REPEATER, SAME_BAND

pytestmark = pytest.mark.integration

NO_PAUSES = "-C", "write_delay=0,post_write_delay=0"  # Hamlib gives an FT-847 50 ms for each byte.
SIMPLEX = replace(SAME_BAND, published=replace(SAME_BAND.published, uplink_low_hz=145_800_000))


def assert_tuned(radio, transmitter):
    down, up = ON_THE_GROUND[transmitter]
    assert (radio.receiver.hz, radio.receiver.mode) == (pytest.approx(down[0], abs=10), down[1])
    if up:
        assert (radio.sender.hz, radio.sender.mode) == (pytest.approx(up[0], abs=10), up[1])
        assert (radio.sender.tone, radio.receiver.tone) == (transmitter.tone_hz, None)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        *((model, []) for model in (Ic9700, Ic9100, Ic910, Ft847, Ft817, Ts2000)),
        *((model, ["--vfo"]) for model in (Ic9700, Ft847, Ft817)),
    ],
)
def test_one_contact_after_another_has_each_link_on_its_side(bench, model, options):
    with model(*NO_PAUSES, *options) as radio:
        control = bench.connect({"port": radio.port, "tunes": "both"})
        for transmitter in (LINEAR, SAME_BAND, REPEATER, MORSE):
            bench.work(transmitter)
            assert (control.fault(), control.unchecked()) == (None, None)
            assert_tuned(radio, transmitter)
            if transmitter is REPEATER:
                sender = radio.sender
                bench.work(None)
                until(lambda: radio.is_plain)  # An FT-847 does not say when it has obeyed.
                assert not sender.tone_on and not control.connected
        assert radio.is_plain


@pytest.mark.parametrize("model", [Ic9700, Ft847, Ft817])
def test_a_whole_contact_ends_on_the_last_doppler_shift(bench, model):
    with model(*NO_PAUSES) as radio:
        bench.connect({"port": radio.port, "tunes": "both"})
        bench.work(LINEAR, drift_per_s=2e-7)
        assert bench.outcome(10).outcome == "done"
        # It now recedes at 1.2e-5 c. An uplink may drift by 50 Hz, and then for two more cycles.
        assert radio.receiver.hz == pytest.approx(435_854_770, abs=20)
        assert radio.sender.hz == pytest.approx(145_941_751, abs=90)


@pytest.mark.parametrize(
    ("model", "vfos"),
    [
        *((model, ("Main", "Sub")) for model in (Ic9700, Ft847, Ft817, Ts2000)),
        *((model, ("Sub", "Main")) for model in (Ic9700, Ft847)),
    ],
)
def test_vfos_that_were_imported_from_gpredict_do_no_harm(bench, model, vfos):
    with model(*NO_PAUSES) as radio:
        bench.connect({"port": radio.port, "tunes": "both", "vfo": vfos[0], "split_vfo": vfos[1]})
        bench.work(LINEAR)
        assert_tuned(radio, LINEAR)


@pytest.mark.parametrize(
    ("model", "tunes", "said"),
    [
        (Ic9700, "downlink", "its downlink reads 144 MHz, but was set to 436 MHz"),
        (Ic9700, "both", "satellite mode does not turn on"),
        (Ft847, "both", "its uplink reads 434 MHz, but was set to 146 MHz"),
    ],
)
def test_a_radio_that_says_ok_and_ignores_every_write_has_missed(bench, model, tunes, said):
    with model(*NO_PAUSES) as radio:
        radio.deaf = True
        control = bench.connect({"port": radio.port, "tunes": tunes})
        bench.work(LINEAR)
        result = bench.outcome(3)
    assert result.outcome == "missed" and said in result.reason and said in control.problem


def test_a_radio_that_goes_deaf_in_mid_pass_is_noticed_and_recovers(bench):
    with Ic9700() as radio:
        control = bench.connect({"port": radio.port})
        bench.work(LINEAR, drift_per_s=2e-7)
        radio.deaf = True
        assert bench.outcome(8).outcome != "done" and "does not read back" in control.problem
        radio.deaf = False
        bench.run(2, 0.5)
        assert control.fault() is None


def test_a_ts_2000_in_its_own_satellite_mode_is_reported_and_still_hears(bench):
    with Ts2000() as radio:
        radio.in_satellite_mode = True
        control = bench.connect({"port": radio.port, "tunes": "both"})
        bench.work(LINEAR)
        assert "turn its SATL mode off" in control.problem and radio.receiver.hz == 435_855_641


def test_two_links_on_one_vfo_are_reported(bench):
    """Hamlib's dummy puts the split frequency on VFO B, whichever VFO it was told."""
    with Dummy("rigctld") as dummy:
        table = {"port": dummy.port, "tunes": "both", "vfo": "VFOB", "split_vfo": "VFOA"}
        control = bench.connect(table)
        bench.work(LINEAR)
        assert "land on one VFO" in control.problem and dummy.ask("f") == ["435855641"]


def test_data_mode_and_what_the_owner_had_on_are_left_as_they_were(bench):
    with Ic9700() as radio:
        radio.in_satellite_mode = True
        for vfo in (*radio.satellite, *radio.bands[0], *radio.bands[1]):
            vfo.data = vfo.tone_on = True
        control = bench.connect({"port": radio.port, "tunes": "both"})
        for transmitter in (LINEAR, REPEATER, SAME_BAND, MORSE, BEACON):
            bench.work(transmitter)
            assert control.fault() is None
            assert radio.receiver.mode == ON_THE_GROUND[transmitter][0][1]
            assert radio.receiver.data == radio.sender.data or transmitter is MORSE
            assert radio.receiver.data == (transmitter is not MORSE)
        bench.work(None)
        assert radio.in_satellite_mode and not radio.is_split
        assert {vfo.tone for vfo in (*radio.satellite, *radio.bands[0], *radio.bands[1])} == {88.5}


def test_what_was_turned_on_is_undone_over_a_new_connection(bench):
    with Ic9700() as radio:
        control = bench.connect({"port": radio.port, "tunes": "both"})
        for is_in_mid_pass in (True, False):
            bench.work(REPEATER)
            sender = radio.sender
            control._device.close()
            if is_in_mid_pass:
                bench.run(2, 1)
                assert_tuned(radio, REPEATER)
            bench.work(None)
            assert radio.is_plain and not sender.tone_on and control.problem is None


def test_a_keyed_half_duplex_radio_keeps_its_vfos_and_its_split(bench):
    with Ft817() as radio:
        control = bench.connect({"port": radio.port, "tunes": "both", "follow_dial": True})
        bench.work(LINEAR, drift_per_s=2e-7)
        radio.is_keyed = True
        time.sleep(0.1)  # Hamlib remembers this radio's PTT for 50 ms.
        assert bench.outcome(4).outcome == "done"
        assert_tuned(radio, LINEAR)
        assert "transmitted for over" in bench.outcome(20).reason
        bench.work(None)
        assert radio.is_split and not radio.toggles_on_air
        radio.is_keyed = False
        until(lambda: bench.run(0) or not control.connected)
        assert radio.is_plain


@pytest.mark.parametrize("model", [Ic9700, Ft847, Ft817])
def test_a_turn_of_the_dial_holds_and_the_uplink_goes_the_other_way(bench, model):
    with model(*NO_PAUSES) as radio:
        control = bench.connect({"port": radio.port, "tunes": "both", "follow_dial": True})
        bench.work(LINEAR)
        switches = radio.switches
        for _ in range(2):
            radio.turn(5000)
            bench.run(0.4, 0.2)
        assert radio.switches == switches  # The hand is still on the dial.
        bench.run(2, 0.2)
        assert radio.receiver.hz == pytest.approx(435_865_641, abs=10)
        assert radio.sender.hz == pytest.approx(145_931_459, abs=10) and not control.fault()


@pytest.mark.parametrize(("model", "button"), [(Ic9700, "on_sub"), (Ft817, "on_b")])
def test_the_other_vfo_selected_by_hand_does_not_get_the_downlink(bench, model, button):
    with model() as radio:
        control = bench.connect({"port": radio.port, "tunes": "both", "follow_dial": True})
        bench.work(LINEAR)
        setattr(radio, button, True)
        bench.run(2, 0.5)
        assert_tuned(radio, LINEAR)
        assert not getattr(radio, button) and not control.fault()


@pytest.mark.parametrize("follow_dial", [False, True])
@pytest.mark.parametrize("worked", [LINEAR, SIMPLEX])
def test_a_half_duplex_radio_does_not_stay_on_the_uplinks_vfo(bench, worked, follow_dial):
    with Ft817() as radio:
        bench.connect({"port": radio.port, "tunes": "both", "follow_dial": follow_dial})
        bench.work(worked, drift_per_s=2e-7)
        uplink_hz = radio.sender.hz
        radio.on_b = True
        bench.run(1.5, 0.5)
        assert not radio.on_b and radio.sender.hz == pytest.approx(uplink_hz, abs=100)


@pytest.mark.parametrize("model", [Ic9700, Ic9100, Ic910, Ft847, Ft817, Ts2000])
def test_a_radio_that_is_not_read_still_has_each_link_on_its_side(bench, model):
    with model(*NO_PAUSES) as radio:
        bench.connect({"port": radio.port, "tunes": "both", "feedback": False})
        for transmitter in (LINEAR, SAME_BAND, REPEATER):
            bench.work(transmitter)
            assert bench.outcome(7).outcome == "unchecked"
            assert_tuned(radio, transmitter)
        bench.work(None)
        until(lambda: radio.is_plain)


@pytest.mark.parametrize(
    ("model", "button"),
    [(Ic9700, "in_satellite_mode"), (Ft847, "in_satellite_mode"), (Ft817, "is_split")],
)
def test_a_split_that_is_switched_off_by_hand_comes_back(bench, model, button):
    with model(*NO_PAUSES) as radio:
        control = bench.connect({"port": radio.port, "tunes": "both"})
        bench.work(LINEAR)
        setattr(radio, button, False)
        bench.run(14, 1)
        assert_tuned(radio, LINEAR)
        assert not control.fault()


@pytest.mark.parametrize(
    ("model", "button"),
    [(Ic9700, "in_satellite_mode"), (Ft847, "in_satellite_mode"), (Ft817, "is_split")],
)
def test_one_link_gets_the_vfo_that_is_in_use_however_the_radio_is_found(bench, model, button):
    with model(*NO_PAUSES) as radio:
        setattr(radio, button, True)
        bench.connect({"port": radio.port})
        bench.work(BEACON)
        assert_tuned(radio, BEACON)
        bench.work(None)
        setattr(radio, button, True)
        control = bench.connect({"port": radio.port, "tunes": "uplink"})
        bench.work(REPEATER)
        assert (radio.sender.hz, radio.sender.tone) == (pytest.approx(435_254_353, abs=10), 67)
        assert control.fault() is None
        bench.work(None)
        assert getattr(radio, button) or model is Ft847  # That one cannot say how it was found.


def test_an_icom_that_is_found_on_sub_works_within_a_band_after_a_beacon(bench):
    with Ic9700() as radio:
        radio.on_sub = True
        control = bench.connect({"port": radio.port, "tunes": "both"})
        for transmitter in (BEACON, SAME_BAND):
            bench.work(transmitter)
            assert control.fault() is None
        assert_tuned(radio, SAME_BAND)
