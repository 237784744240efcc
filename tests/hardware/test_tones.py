import pytest

from tracker.hardware.tones import described_tone_hz
from tracker.hardware.transmitter import StoredTransmitter, Transmitter


@pytest.mark.parametrize(
    ("description", "tone_hz"),
    [
        ("Repeater CTCSS 67.0 Hz", 67),
        ("Repeater, ctcss:67.0Hz", 67),
        ("Voice (PL 88.5Hz)", 88.5),
        ("Voice PL67", 67),
        ("Voice PL-67", 67),
        ("FM_67.0_PL", 67),
        ("FM 67Hz", 67),
        ("Relais Subtone 141,3", 141.3),
        ("FM tone 67.0Hz 9k6 GFSK", 67),
        ("FM,67.00 Hz", 67),
        ("AO-123 FM, PL 67.0, 100 mW", 67),
        ("145.850 MHz up, tone 67.0, no beacon", 67),
        ("CTCSS 67.0 Hz, and 74.4 Hz to arm the timer", None),
        ("PL 67/74.4", None),
        ("PL 67.0,74.4", None),
        ("FM (no CTCSS any longer)", None),
        ("FM, no 67 Hz tone", None),
        ("FM, CTCSS 67.0 Hz not needed", None),
        ("AO-123 tone needed", None),
        ("FSK 100 Hz shift", None),
        ("Two tones 100 baud", None),
        ("AFSK tones 1200Hz/2200Hz", None),
        ("Tone 1750 Hz", None),
        ("DTMF tones 123", None),
        ("Downlink 136.5 MHz", None),
        ("Uplink 435.100 Hz", None),
        ("LoRa 62,5 kHz", None),
        ("Channel 77", None),
        ("PL 68", None),
    ],
)
def test_a_description_gives_a_tone_only_where_it_is_clear(description, tone_hz):
    assert described_tone_hz(description) == tone_hz


def test_the_users_word_comes_first_and_only_an_uplink_has_a_tone():
    repeater = Transmitter("PL 67.0", 436_795_000, None, 145_850_000)
    tones_hz = [
        StoredTransmitter(1, repeater, "", own_tone_hz=hz).tone_hz for hz in (None, 74.4, 0)
    ]
    assert tones_hz == [67, 74.4, None]
    assert StoredTransmitter(1, Transmitter("PL 67.0", 436_795_000), "").tone_hz is None
