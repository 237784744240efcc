"""Hamlib's real back ends, into models of radios. What is asserted is the model's own state."""

import pytest

from tests.support.models.radios import Ft817, Ft847, Ic910, Ic9100, Ic9700, Ts2000
from tests.support.radio_work import (
    LINEAR,
    MORSE,
    ON_THE_GROUND,
    REPEATER,
    SAME_BAND,
    Bench,
)

pytestmark = pytest.mark.integration


@pytest.fixture
def bench(app, monkeypatch):
    return Bench(app, monkeypatch)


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
        *((model, ["--vfo"]) for model in (Ic9700, Ft817, Ts2000)),
    ],
)
def test_one_contact_after_another_has_each_link_on_its_side(bench, model, options):
    with model(*options) as radio:
        control = bench.connect({"port": radio.port, "tunes": "both"})
        for transmitter in (LINEAR, SAME_BAND, REPEATER, MORSE):
            bench.work(transmitter)
            assert (control.fault(), control.unchecked()) == (None, None)
            assert_tuned(radio, transmitter)
            if transmitter is REPEATER:
                sender = radio.sender
                bench.work(None)
                assert radio.is_plain and not sender.tone_on and not control.connected
        assert radio.is_plain
