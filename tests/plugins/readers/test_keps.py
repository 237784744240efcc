"""AMSAT's verbose keps."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.support.inputs import element_set
from tracker import Station, TrackerError, find_passes, read_elements
from tracker.files.element_text import as_tle

# The checksum is the sum of all the digits above it, and one for each minus sign.
KEPS = """Satellite: TS-1
Catalog number: 00001
Epoch time:      21039.25000000
Element set:     12
Inclination:       51.6000 deg
RA of node:        40.0000 deg
Eccentricity:    0.0010000
Arg of perigee:   270.0000 deg
Mean anomaly:      10.0000 deg
Mean motion:   15.50000000 rev/day
Decay rate:       0.0e-00 rev/day^2
Epoch rev:             345
Checksum:               81
"""
UNCHECKED = KEPS.partition("Checksum")[0]
SET = element_set(
    name="TS-1",
    epoch=datetime(2021, 2, 8, 6, tzinfo=UTC),
    element_set_number=12,
    revolution_number=345,
)


@pytest.mark.parametrize(
    "text",
    [
        KEPS,
        KEPS.strip(),
        f"SB KEPS @ AMSAT\nSatellite: all that follow\n\n{KEPS}\n/EX\n",
        "".join(f"> {line}\n" for line in KEPS.splitlines()),
        UNCHECKED.upper().replace(".", ","),
        UNCHECKED.replace(" deg", ""),
        UNCHECKED.replace(" deg", " degrees (estimated)"),
    ],
    ids=range(7),
)
def test_each_form_gives_the_set(write, text):
    assert read_elements(write(text), strict=True) == [SET]


def test_tles_in_the_same_text_are_read_too(write):
    text = KEPS + as_tle(element_set(norad_id=2)) + KEPS
    assert sorted(one.norad_id for one in read_elements(write(text), strict=True)) == [1, 1, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (KEPS.replace("51.6", "52.6"), ":13: TS-1: wrong checksum 81: its digits give 82"),
        (UNCHECKED.replace("40.0000 deg", "0.7 rad"), ":6: TS-1: RA of node is in rad"),
        (UNCHECKED.replace("Mean anomaly", "Phase"), "Mean anomaly is missing"),
        (UNCHECKED.replace("21039.25", "2021-02-08.25"), "not a year and day"),
        (UNCHECKED.replace("0.0010000", "0010000"), "impossible eccentricity"),
    ],
    ids=range(5),
)
def test_a_bad_set_is_named(write, text, cause):
    with pytest.raises(TrackerError, match=cause):
        read_elements(write(text), strict=True)


def test_the_checksum_can_be_ignored(write):
    assert read_elements(write(KEPS.replace(" 81", " 83")), ignore_checksum=True) == [SET]


def test_a_set_that_is_cut_anywhere_is_refused_or_has_the_right_orbit(write):
    with pytest.warns(UserWarning, match=":25: no line break follows"):
        for length in range(len("Satellite:"), len(KEPS)):
            with suppress(TrackerError):
                _, last = read_elements(write(KEPS + KEPS[:length]), strict=True)
                assert replace(last, revolution_number=345) == SET, length


def test_the_decay_rate_brings_passes_forward_as_its_definition_says(write):
    def last_peak_s(rate):
        sets = read_elements(write(UNCHECKED.replace("0.0e-00", rate)))
        start = SET.epoch + timedelta(4)
        passes = find_passes(sets, [Station("here", 52, 4.4)], start, start + timedelta(1))
        return passes.tca_s[np.argmax(passes.max_elevation_deg)]

    days = (last_peak_s("0") - SET.epoch.timestamp()) / 86400
    gained_s = 2e-4 * days**2 / 15.5 * 86400  # The rate times the time squared is in revolutions.
    assert last_peak_s("0") - last_peak_s("2.0e-04") == pytest.approx(gained_s, rel=0.06)
    assert last_peak_s("-2.0e-04") - last_peak_s("0") == pytest.approx(gained_s, rel=0.06)
