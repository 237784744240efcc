import pytest

from tracker.reception.ax25 import addresses_of, is_one_of
from tracker.reception.kiss import KissReader


@pytest.mark.parametrize(
    ("frame", "addresses"),
    [
        ("86a240404040e0 9c6086829898ee 82a492a6a640e1 03f0", ("N0CALL-7", "CQ")),
        ("86a2404040407e 9c608682989860 03f0", ("N0CALL", "CQ-15")),  # No address is marked last.
        ("86a240404040e0 9c6086829898ef", None),  # No control byte.
        ("86a240404040e0 366086829898ef 03f0", None),  # An escape character.
        ("86a240404040e0 404040404040ef 03f0", None),
        ("aa" * 80, None),
        (b"plain text, not shifted".hex(), None),
        ("", None),
    ],
)
def test_addresses_are_read_where_there_are_some(frame, addresses):
    assert addresses_of(bytes.fromhex(frame)) == addresses


@pytest.mark.parametrize(
    ("name", "addresses"),
    [
        ("ao27.direwolf", {("AO27 T", "N4USI")}),
        ("tigrisat.direwolf", {("HNATIG", 'CQ   "'), ("HNATIG", "CQ")}),
        ("synthetic-escapes.direwolf", {("N0CALL-7", "CQ")}),
        ("by02-frames", {None}),
    ],
)
def test_real_satellites_may_break_the_rules(data, name, addresses):
    frames = KissReader().feed((data / "reception" / f"{name}.kiss").read_bytes())
    assert {addresses_of(frame.data) for frame in frames} == addresses


@pytest.mark.parametrize(
    ("source", "callsign", "matches"),
    [
        ("N0CALL-7", "n0call", True),
        ("N0CALL-7", "N0CALL-7", True),
        ("N0CALL", "N0CALL-0", True),
        ("CAS-4A-1", "CAS-4A", True),
        ("N0CALL-7", "N0CALL-0", False),
        ("N0CALL-11", "N0CALL-1", False),
        ("N0CALL", "N0CALL-7", False),
        ("N0CALL", "N0CAL", False),
        (None, "N0CALL", False),
    ],
)
def test_a_callsign_without_an_ssid_matches_any(source, callsign, matches):
    assert is_one_of(source, ["OTHER", callsign]) is matches
