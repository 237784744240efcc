"""The kinds of recording that `tracker doppler` reads, and what it says of bad ones."""

import json
from dataclasses import replace

import numpy as np
import pytest

from tests.support.inputs import XI_IV
from tests.support.iq import (
    Flyby,
    as_bytes,
    iso,
    samples,
    steady,
    write_meta,
    write_raw,
    write_sigmf,
    write_strf,
)

CARRIER_HZ, RATE_HZ = 437_000_000, 8000
WHOLE = Flyby.all_of(XI_IV, (52.0, 4.4), CARRIER_HZ)[0]
FLYBY = WHOLE.middle(30)
RAW = f"--datatype ci16_le --rate 8k --centre 437MHz --start {iso(FLYBY.start_s)}"
PLAIN = {"signal": steady, "cn0_db_hz": 35, "spurs": 2}


@pytest.fixture(autouse=True)
def _stocked(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("ingest -", input=XI_IV)
    cli("station add roof --lat 52 --lon 4.4")


@pytest.fixture
def meta(tmp_path):
    return write_sigmf(tmp_path / "pass", FLYBY, RATE_HZ, **PLAIN)


def is_right(rows, flyby=FLYBY, least_rows=22, within_hz=5):
    return len(rows) >= least_rows and np.sqrt(np.mean(flyby.errors_hz(rows) ** 2)) < within_hz


def edit(meta, top=(), first=()):
    """Set keys of the global object and the first capture. None removes one."""
    whole = json.loads(meta.read_text())
    for table, changes in ((whole["global"], top), (whole["captures"][0], first)):
        for key, value in dict(changes).items():
            table[f"core:{key}"] = value
            if value is None:
                del table[f"core:{key}"]
    meta.write_text(json.dumps(whole))


@pytest.mark.parametrize(
    "datatype", ["cu8", "ci8", "ci16_be", "cu16_le", "ci32_le", "cf32_le", "cf64_le"]
)
def test_each_datatype_of_sigmf(cli, tmp_path, datatype):
    path = write_sigmf(tmp_path / "pass", FLYBY, RATE_HZ, datatype, **PLAIN)
    result = cli("doppler --sat 27848 --format json", path)
    assert is_right(json.loads(result.stdout)) and not result.stderr


def test_either_file_of_the_pair_and_raw_iq_give_the_same(cli, meta):
    rows = cli.json("doppler --sat 27848", meta)
    assert is_right(rows)
    assert cli.json("doppler pass.sigmf-data --sat 27848") == rows
    assert cli.json("doppler pass --sat 27848") == rows
    meta.with_suffix(".sigmf-data").rename("pass.iq")
    assert cli.json(f"doppler pass.iq --sat 27848 {RAW}") == rows


@pytest.mark.parametrize("marks_gap_by", ["core:datetime", "core:global_index"])
def test_captures_with_a_retune_a_gap_and_headers(cli, tmp_path, marks_gap_by):
    flyby = WHOLE.middle(60)
    blocks = list(
        samples(flyby, RATE_HZ, centre_hz=lambda s: CARRIER_HZ - 1234 * (s >= 20), **PLAIN)
    )
    parts = blocks[:20], blocks[20:35], blocks[42:]
    data = [b"header!" + as_bytes(np.concatenate(part), "ci16_le") for part in parts]
    (tmp_path / "other.iq").write_bytes(b"".join(data) + b"end")
    meta = write_meta(tmp_path / "pass.sigmf-meta", RATE_HZ, [(0, flyby.start_s, CARRIER_HZ)])
    whole = json.loads(meta.read_text())
    mark = iso(flyby.start_s + 42) if marks_gap_by == "core:datetime" else 42 * RATE_HZ
    whole["global"] |= {"core:dataset": "other.iq", "core:trailing_bytes": 3}
    whole["captures"] += [
        {"core:sample_start": 20 * RATE_HZ, "core:frequency": CARRIER_HZ - 1234},
        {"core:sample_start": 35 * RATE_HZ, marks_gap_by: mark},
    ]
    whole["captures"] = [capture | {"core:header_bytes": 7} for capture in whole["captures"]]
    meta.write_text(json.dumps(whole))
    rows = cli.json("doppler --sat 27848", meta)
    assert is_right(rows, flyby, 40) and rows[-1]["time"] > iso(flyby.start_s + 55)
    assert not [r for r in rows if iso(flyby.start_s + 35) < r["time"] < iso(flyby.start_s + 42)]


def test_the_spike_of_a_receiver_that_follows_the_pass_is_no_curve(cli, tmp_path):
    flyby = WHOLE.middle(90)
    times_s = flyby.start_s + np.arange(90)
    captures = zip(range(0, 90 * RATE_HZ, RATE_HZ), times_s, flyby.heard_hz(times_s), strict=True)
    meta = write_meta(tmp_path / "pass.sigmf-meta", RATE_HZ, captures)
    write_raw(tmp_path / "pass.sigmf-data", samples(flyby, RATE_HZ, signal=None, spurs=1))
    assert cli.json("doppler --sat 27848", meta) == []


@pytest.mark.parametrize(("channel_hz", "is_8_bit"), [(100, False), (100, True), (5, False)])
def test_strf_spectra_over_several_files(cli, tmp_path, channel_hz, is_8_bit):
    flyby = replace(WHOLE.middle(130), early_s=20)
    blocks = samples(flyby, 16_000, signal=steady, cn0_db_hz=30, spurs=1)
    paths = write_strf(tmp_path / "run", blocks, flyby.start_s, CARRIER_HZ, channel_hz, is_8_bit)
    paths[-1].write_bytes(paths[-1].read_bytes()[:-9])
    result = cli("doppler --sat 27848 --format json", paths[1])
    assert is_right(json.loads(result.stdout), flyby, 100, 15) and "cut short" in result.stderr
    assert len(cli.json("doppler --sat 27848", *paths[1:])) < 70


def test_a_damaged_spectrum_is_named(cli, tmp_path):
    (path,) = write_strf(tmp_path / "run", samples(FLYBY, RATE_HZ), FLYBY.start_s, CARRIER_HZ)
    assert "have their own --rate" in cli.error("doppler run --sat 27848 --rate 8k")
    row_bytes = 256 + 4 * 80
    path.write_bytes(path.read_bytes()[:row_bytes] + bytes(256) + path.read_bytes()[256:])
    assert "run_000000.bin is damaged at byte" in cli.error("doppler run --sat 27848")


def test_the_carrier_is_the_transmitter_in_the_band_or_else_the_centre(cli, tmp_path):
    path = write_sigmf(tmp_path / "pass", FLYBY, 64_000, centre_hz=CARRIER_HZ - 27_000, **PLAIN)
    cli("transmitter add 27848 elsewhere --downlink 145.9MHz")
    assert "of 436.9730 MHz" in cli("doppler --sat 27848", path).stderr
    assert is_right(cli.json("doppler --sat 27848 --frequency 437MHz", path))
    cli("transmitter add 27848 beacon --downlink 437MHz")
    assert is_right(cli.json("doppler --sat 27848", path))
    assert "is outside the recording" in cli.error("doppler --sat 27848 --frequency 438M", path)


def test_the_output_is_read_by_identify_and_the_picture_has_both_curves(cli, meta, tmp_path):
    result = cli("doppler --sat 27848 -o curve.csv --plot pass.svg", meta)
    assert not result.stdout and "samples to curve.csv" in result.stderr
    (match,) = cli.json("identify curve.csv")
    assert match["rms_hz"] < 5 and match["frequency_hz"] == pytest.approx(CARRIER_HZ, abs=3)
    picture = (tmp_path / "pass.svg").read_text()
    assert all(text in picture for text in ("<image", "Predicted", "Found"))
    assert "overwrite" in cli.error("doppler --sat 27848 -o pass.sigmf-data", meta, status=2)


def test_no_signal_gives_a_picture_but_no_file(cli, tmp_path):
    path = write_sigmf(tmp_path / "pass", FLYBY, RATE_HZ, signal=None)
    result = cli("doppler --sat 27848 -o curve.csv --plot pass.svg --format csv", path)
    assert result.stdout == "time,frequency_hz,station,snr_db\n" and "no curve" in result.stderr
    assert "No curve" in (tmp_path / "pass.svg").read_text()
    assert not (tmp_path / "curve.csv").exists()


@pytest.mark.parametrize(
    ("top", "first", "message"),
    [
        ({}, {"datetime": None}, "no core:datetime: give --start"),
        ({}, {"datetime": "noon"}, "not an ISO 8601 time"),
        ({}, {"datetime": iso(FLYBY.start_s)[:16]}, "has lost its seconds"),
        ({}, {"datetime": iso(FLYBY.start_s + 3000)}, "below the horizon at roof"),
        ({}, {"frequency": None}, "no core:frequency: give --centre"),
        ({}, {"frequency": 437.0}, "437 Hz is no radio's"),
        ({}, {"sample_start": 10**9}, "holds no samples"),
        ({"sample_rate": None}, {}, "no core:sample_rate: give --rate"),
        ({"sample_rate": 1e15}, {}, "is not between"),
        ({"datatype": "rf32_le"}, {}, "has real samples"),
        ({"datatype": "complex"}, {}, "not a datatype like cu8"),
        ({"datatype": "cf32_le"}, {}, "does not look like cf32_le"),
        ({"num_channels": 2}, {}, "several channels"),
        ({"dataset": "../pass.iq"}, {}, "in the same folder"),
        ({"dataset": "absent.iq"}, {}, "cannot read"),
    ],
)
def test_bad_metadata_is_explained(cli, meta, top, first, message):
    edit(meta, top, first)
    assert message in cli.error("doppler --sat 27848", meta)


def test_options_stand_in_for_what_the_metadata_lacks(cli, meta):
    edit(meta, {"sample_rate": None, "datatype": "cu8"}, {"datetime": None, "frequency": 0})
    assert is_right(cli.json(f"doppler --sat 27848 {RAW}", meta))


def test_bad_samples_are_explained(cli, meta):
    data = meta.with_suffix(".sigmf-data")
    assert "does not look like cu8" in cli("doppler --sat 27848 --datatype cu8", meta).stderr
    data.write_bytes(data.read_bytes()[: 25 * 4 * RATE_HZ + 1])
    result = cli("doppler --sat 27848 --format json", meta)
    assert "is cut short" in result.stderr and is_right(json.loads(result.stdout), least_rows=18)
    data.write_bytes(data.read_bytes()[: 4 * RATE_HZ])
    assert "too little of the pass" in cli("doppler --sat 27848", meta).stderr
    data.write_bytes(bytes(20 * 4 * RATE_HZ))
    assert "not even noise" in cli("doppler --sat 27848", meta).stderr
    meta.write_text(meta.read_text()[:99])
    assert "damaged or cut short" in cli.error("doppler --sat 27848", meta)
    meta.unlink()
    assert "give --centre and --start" in cli.error(
        "doppler --sat 27848 --rate 8k --datatype cu8", data
    )
