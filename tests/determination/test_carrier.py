"""Doppler curves from made-up IQ. The true frequency is always Skyfield's."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from tests.support.inputs import XI_IV
from tests.support.iq import Flyby, fsk, keyed, samples, steady, write_sigmf, write_strf
from tracker.kit import TrackerError
from tracker.kit.operations import Operations

SITE = 52.0, 4.4
UHF_HZ, VHF_HZ = 437_000_000, 145_900_000
PASSES = Flyby.all_of(XI_IV, SITE, UHF_HZ)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.fixture
def doppler(cli, app, tmp_path):
    """Records a pass with the receiver on the nominal carrier, and returns the rows."""
    cli("ingest -", input=XI_IV)
    cli(f"station add roof --lat {SITE[0]} --lon {SITE[1]}")

    def doppler(flyby, rate_hz, centre_hz=UHF_HZ, **options):
        path = write_sigmf(tmp_path / "pass", flyby, rate_hz, centre_hz=centre_hz, **options)
        return Operations(app).doppler(path, sat=27848)

    return doppler


def test_a_keyed_fading_carrier_at_25_db_hz_is_found_within_20_hz(doppler):
    flyby = replace(PASSES[0].middle(300), early_s=60, carrier_hz=UHF_HZ + 3100)
    rows = doppler(flyby, 25_600, signal=keyed, cn0_db_hz=25)
    assert len(rows) > 150 and rms(flyby.errors_hz(rows)) < 20
    assert list(rows[0]) == ["time", "frequency_hz", "station", "snr_db"] and not rows.warnings


@pytest.mark.parametrize(
    ("deviation_hz", "marks"), [(300, 0.5), (600, 0.5), (2500, 0.5), (600, 0.6), (600, 0.25)]
)
def test_fsk_bursts_at_45_db_hz_are_found_within_100_hz(doppler, deviation_hz, marks):
    flyby = replace(PASSES[1].middle(130), early_s=-60, carrier_hz=UHF_HZ - 2700)
    signal = partial(fsk, deviation_hz=deviation_hz, marks=marks)
    rows = doppler(flyby, 24_000, signal=signal, cn0_db_hz=45)
    assert len(rows) > 20 and rms(flyby.errors_hz(rows)) < 100


def test_the_snr_is_the_carrier_over_the_noise_in_one_hertz(doppler):
    rows = doppler(PASSES[0].middle(40), 8000, signal=steady, cn0_db_hz=33, spurs=0)
    assert np.median([row["snr_db"] for row in rows]) == pytest.approx(33, abs=0.5)


def test_what_arrived_is_reported_and_not_what_was_predicted(doppler):
    flyby = PASSES[0].middle(120)

    def wandering_hz(time_s):
        return flyby.heard_hz(time_s) + 60 * np.sin((time_s - flyby.start_s) / 4)

    rows = doppler(flyby, 12_000, signal=steady, heard=wandering_hz, cn0_db_hz=30)
    assert rms(flyby.errors_hz(rows)) == pytest.approx(60 / np.sqrt(2), abs=5)


def test_two_satellites_that_take_turns_on_a_frequency_are_warned_of(doppler):
    flyby = PASSES[0].middle(120)

    def both_hz(time_s):
        return flyby.heard_hz(time_s) + 200 * ((time_s - flyby.start_s) // 10 % 2)

    rows = doppler(flyby, 12_000, signal=steady, heard=both_hz, cn0_db_hz=30)
    assert not rows or "two satellites share the frequency" in rows.warnings[0]


def test_a_recording_from_before_separation_is_called_so(doppler, cli):
    cli("sat set 27848 --not-before 2021-03-01")
    with pytest.raises(TrackerError, match="before the separation of"):
        doppler(PASSES[0].middle(20), 8000)


def test_a_hundred_recordings_of_noise_and_spurs_give_no_curve(doppler):
    for seed in range(100):
        flyby = PASSES[seed % len(PASSES)]
        # They begin anywhere in the pass, since a spur looks most like its flat ends.
        flyby = replace(flyby, start_s=flyby.start_s + 6 * seed, length_s=45)
        rows = doppler(flyby, 6000, VHF_HZ, seed=seed, signal=None, spurs=6)
        assert rows == [] and "no curve" in rows.warnings[0], seed


def test_interference_that_sweeps_or_a_mirrored_spectrum_gives_no_curve(doppler):
    flyby = replace(PASSES[0].middle(400), carrier_hz=VHF_HZ)
    middle_s = flyby.start_s + 200
    slope_hz_s = flyby.heard_hz(middle_s + 0.5) - flyby.heard_hz(middle_s - 0.5)
    for heard in (
        lambda time_s: VHF_HZ + 0.9 * slope_hz_s * (time_s - middle_s),
        lambda time_s: 2 * VHF_HZ - flyby.heard_hz(time_s),
    ):
        rows = doppler(flyby, 8000, VHF_HZ, signal=steady, heard=heard, spurs=0)
        assert rows == [] and "corrected" not in rows.warnings[0]


@pytest.mark.parametrize(("signal", "early_s"), [(keyed, 0), (steady, 0), (fsk, 0), (keyed, 20)])
def test_a_recording_that_was_corrected_for_doppler_is_called_so(doppler, signal, early_s):
    predicted = PASSES[0].middle(120)
    true = replace(predicted, early_s=early_s)

    def left_hz(time_s):
        return UHF_HZ + 400 + true.heard_hz(time_s) - predicted.heard_hz(time_s)

    rows = doppler(true, 8000, signal=signal, heard=left_hz, cn0_db_hz=35, spurs=0)
    assert rows == [] and "already corrected for Doppler" in rows.warnings[0]


def test_plain_noise_is_not_called_corrected(doppler):
    rows = doppler(PASSES[0].middle(60), 8000, signal=None, spurs=0)
    assert rows.warnings[0].endswith("no signal follows the pass within 11 kHz of 437.0000 MHz")


def test_each_pass_of_a_long_recording_gets_its_curve(doppler, cli, tmp_path):
    two = [replace(flyby.middle(60), early_s=10 * k) for k, flyby in enumerate(PASSES[:2])]
    for k, flyby in enumerate(two):
        blocks = samples(flyby, 10_000, cn0_db_hz=30)
        write_strf(tmp_path / f"run{k}", blocks, flyby.start_s, UHF_HZ, 50)
    rows = cli.json("doppler --sat 27848", *tmp_path.glob("*.bin"))
    for flyby, own in zip(two, (rows[:20], rows[-20:]), strict=True):
        assert rms(flyby.errors_hz(own)) < 20


def test_three_passes_pick_the_true_object_among_six(cli, data, tmp_path):
    candidates = data / "doppler/candidates-2019-12-07.tle"
    true = "\n".join(candidates.read_text().splitlines()[9:12])
    cli("ingest", candidates)
    cli("station add 4171 --lat 52.8344 --lon 6.3785")
    passes = Flyby.all_of(true, (52.8344, 6.3785), UHF_HZ + 2000, hours=48)
    for k, flyby in enumerate(passes[:3]):
        path = write_sigmf(tmp_path / "pass", flyby.middle(150), 24_000, centre_hz=UHF_HZ, seed=k)
        cli("doppler --sat 44832", path, "--output", tmp_path / f"{k}.csv")  # The wrong object.
    rows = cli.json("identify", *(tmp_path / f"{k}.csv" for k in range(3)))
    assert [row["contender"] for row in rows] == [True] + 5 * [False]
    assert rows[0]["norad_id"] == 44830 and rows[0]["rms_hz"] < 20
    assert rows[0]["frequency_hz"] == pytest.approx(UHF_HZ + 2000, abs=5)
