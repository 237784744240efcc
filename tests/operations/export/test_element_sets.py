"""`tracker sat export`, as the sgp4 package reads it."""

import io
import json

import pytest
from sgp4 import omm
from sgp4.api import Satrec

from tests.support.inputs import XI_IV, omm_json
from tests.support.state_files import oem, oem_segment, sheet

OTHER = {"NORAD_CAT_ID": 270_001, "OBJECT_NAME": "=OTHER <&>", "MEAN_ANOMALY": 10}
PARSERS = {
    "json": json.load,
    "csv": omm.parse_csv,
    "xml": omm.parse_xml,
    "kvn": lambda text: [
        dict(line.split(" = ") for line in block.splitlines())
        for block in text.read().split("\n\n")
    ],
}


@pytest.fixture(autouse=True)
def _now(monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", "2021-02-08T00:10")


def test_a_real_catalogue_comes_out_as_it_went_in(cli, data):
    path = data / "celestrak/satnogs.tle"
    cli("ingest", path)

    def fields(text):
        """The signs of a zero and of its exponent mean nothing, and change the checksum."""
        lines = (line.rstrip() for line in text.splitlines())
        return sorted(line[:68].replace("00000-0", "00000+0") for line in lines)

    assert fields(cli("--now 2026-04-28 sat export --all").stdout) == fields(path.read_text())


@pytest.mark.parametrize("encoding", PARSERS)
def test_omms_give_the_same_positions_and_come_back_as_the_tle(cli, write, tmp_path, encoding):
    cli("ingest", write(omm_json({}, OTHER)))
    text = cli(f"sat export --all --format {encoding}").stdout
    first, second = PARSERS[encoding](io.StringIO(text))
    omm.initialize(exported := Satrec(), first)
    moment = 2459254.0, 0.25
    expected_km = Satrec.twoline2rv(*XI_IV.splitlines()[1:]).sgp4(*moment)[1]
    assert exported.sgp4(*moment)[1] == pytest.approx(expected_km, abs=1e-4)
    assert second["OBJECT_NAME"] == ("'" if encoding == "csv" else "") + OTHER["OBJECT_NAME"]

    elsewhere = f"--home {tmp_path / 'elsewhere'}"
    assert cli.json(f"{elsewhere} ingest", write(text))["added"] == 2
    lines = cli(f"{elsewhere} sat export 27848").stdout.splitlines()
    assert lines[::2] == XI_IV.splitlines()[::2] and lines[1][:44] == XI_IV.splitlines()[1][:44]


def test_it_is_the_set_in_force(cli, write):
    cli("ingest", write(omm_json({}, {"EPOCH": "2021-02-09T00:00:00"})))
    assert " 21038.56791106 " in cli("sat export 27848").stdout
    assert " 21040.00000000 " in cli("sat export 27848 --at +1d").stdout
    assert "stale elements" in cli("sat export 27848 --at +30d").stderr
    cli("ingest", write(omm_json(OTHER)))
    cli("sat set 27848 --elements-of 270001")
    borrowed = cli("sat export 27848")
    assert "\n2 27848 " in borrowed.stdout and " 10.0000 " in borrowed.stdout
    assert "these are the elements of =OTHER" in borrowed.stderr


def test_it_says_why_a_tle_cannot_hold_an_orbit(cli, write):
    cli("ingest", write(omm_json({}, OTHER | {"NORAD_CAT_ID": 799_500_001})))
    cli("ingest", write(sheet("OURS")))
    cli("ingest", write(oem(oem_segment(range(0, 1801, 60)))))
    assert "cannot hold a number over 339999: write an OMM" in cli.error("sat export 799500001")
    assert cli.json("sat export 799500001")[0]["NORAD_CAT_ID"] == 799_500_001
    assert "its orbit is a state vector" in cli.error("sat export OURS --format json")
    assert "its orbit is an ephemeris" in cli.error("sat export TEST")
    some = cli("sat export --all")
    assert len(some.stdout.splitlines()) == 3 and some.stderr.count("left out") == 3
