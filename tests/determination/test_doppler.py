"""identify and fit. Made-up curves come from Skyfield, and real ones from launch 2019-084."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from tests.support.curves import CARRIER_HZ, SITES, TRUTH, record, strf
from tests.support.inputs import EPOCH
from tracker import Station, find_passes, read_elements
from tracker.files.element_text import as_tle
from tracker.sky.earth.time import to_datetime
from tracker.text import format_time


def shifted(phase_deg, **changes):
    return replace(TRUTH, mean_anomaly_deg=TRUTH.mean_anomaly_deg + phase_deg, **changes)


def timing_miss_s(elements):
    window = EPOCH + timedelta(hours=1), EPOCH + timedelta(hours=24)
    a, b = (
        find_passes([one], [Station("x", 52, 4.4, 0, 10)], *window) for one in (elements, TRUTH)
    )
    return np.abs(a.tca_s - b.tca_s).max()


@pytest.fixture(scope="module")
def rows():
    return record("0042")


@pytest.fixture
def sites(cli):
    for name, (lat, lon) in SITES.items():
        cli("station add", name, "--lat", lat, "--lon", lon)


@pytest.fixture
def launch(cli, data):
    cli("station import", data / "doppler/sites.csv")
    return data / "doppler/candidates-2019-12-07.tle"


def test_smog_p_is_ranked_as_its_observers_published(cli, data, launch):
    curves = list(data.glob("doppler/2019-12-07*_437.1[45]*"))
    best, second, *_ = found = cli.json("identify --candidates", launch, *curves)
    assert (best["norad_id"], round(best["rms_hz"])) == (44832, 155)
    assert best["frequency_hz"] == pytest.approx(437_150_083, abs=1)
    assert (second["norad_id"], round(second["rms_hz"])) == (44831, 253)
    assert [row["contender"] for row in found] == [True] + [False] * 5


def test_atl_1_is_too_close_to_call(cli, data, launch, tmp_path):
    arguments = "identify --candidates", launch, *data.glob("doppler/2019-12-07*_437.17*")
    found = [(r["norad_id"], round(r["rms_hz"])) for r in cli.json(*arguments) if r["contender"]]
    assert found == [(44830, 219), (44829, 224), (44831, 227)]
    assert "too close to call" in cli(*arguments, "--plot", tmp_path / "a.svg").stderr
    assert "OBJECT G (44830): 219 Hz" in (tmp_path / "a.svg").read_text()


def test_a_fit_from_the_wrong_object_beats_the_catalogue_four_days_on(cli, data, launch, tmp_path):
    curves, output = list(data.glob("doppler/2019-12-0[67]*_437.1[45]*")), tmp_path / "fit.tle"
    fit = cli.json("fit --sat 44827 --elements", launch, "--output", output, *curves)
    assert round(fit["rms_before_hz"]) == 1171
    (written,) = cli.json("identify --candidates", output, *curves)
    assert written["rms_hz"] == pytest.approx(fit["rms_after_hz"], abs=0.5)
    assert written["rms_hz"] < 220
    unseen = data / "doppler/2019-12-11T23-53-49_437.150_8650.dat"
    ours, theirs = (cli.json("identify", unseen, "--candidates", c)[0] for c in (output, launch))
    assert ours["rms_hz"] < theirs["rms_hz"]


def test_candidates_come_from_the_database_or_a_launch(cli, write, sites, rows):
    others = shifted(1, norad_id=8, cospar_id="2021-001B"), shifted(180, norad_id=9, cospar_id=None)
    cli("ingest", write("".join(map(as_tle, (*others, TRUTH)))))
    curve = write(strf(rows))
    found = cli.json("identify", curve)
    assert [row["norad_id"] for row in found] == [7, 8, 9]
    assert found[0]["rms_hz"] == pytest.approx(20, rel=0.2)
    assert found[0]["frequency_hz"] == pytest.approx(CARRIER_HZ, abs=6)
    assert cli.json("identify --launch 2021-001", curve, curve) == found[:2]
    assert "above the horizon" in cli("identify --sat 9", curve).stderr
    assert "from the launch 1999-001" in cli.error("identify --launch 1999-001", curve)


def test_a_spreadsheets_csv_gives_the_same_as_strf(cli, write, sites, rows):
    cli("ingest", write(as_tle(TRUTH)))
    lines = (
        f"{format_time(to_datetime(t))};{hz / 1e6:.6f};42".replace(".", ",") for t, hz, _ in rows
    )
    sheet = write("\r\n".join(["Time;Frequency (MHz);Site", *lines]).encode("utf-16"), "a.csv")
    assert cli.json("identify", sheet) == cli.json("identify", write(strf(rows)))


@pytest.mark.parametrize(("separator", "point"), [(" ", "."), (",", "."), (";", ","), ('","', ".")])
def test_strfs_columns_may_have_any_separator(cli, write, sites, rows, separator, point):
    cli("ingest", write(as_tle(TRUTH)))
    text = "# A comment\n" + strf(rows).replace(".", point).replace("\t", separator)
    assert cli.json("identify", write(text)) == cli.json("identify", write(strf(rows)))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "hello", "holds no Doppler curve"),
        (lambda text: text[:100], "too few"),
        (lambda text: text.replace("0042", "77"), "site '77', but no station"),
        (lambda text: text.replace("0042", ""), "--station"),
        (lambda text: text + text.replace(" 437", " 145"), "one transmitter"),
        (lambda text: "time,frequency_hz\n2021-02-08T01:00:00,-900", "no received frequency"),
        (lambda text: "time,frequency_hz\n2021-02-08 01:00,437000000", "lost its seconds"),
        (lambda text: re.sub(r"437\d+\.000", "4.37E+08", text), "same frequency throughout"),
        (lambda text: re.sub(r"(\.\d{4})\d{5}", r"\1", text), "five decimals"),
        (lambda text: text[:50] * 200_001, "over the limit"),
    ],
)
def test_bad_curves_are_explained(cli, write, sites, rows, spoil, cause):
    assert cause in cli.error("identify", write(spoil(strf(rows))))


def test_a_fit_finds_the_orbit_despite_outliers_and_a_receivers_offset(cli, write, sites, rows):
    spoilt = [(t, hz + 6000 * (k % 9 == 0), site) for k, (t, hz, site) in enumerate(rows)]
    curve = write(strf(spoilt + record("cape", offset_hz=500)), "a.dat")
    wrong = shifted(25, mean_motion_rev_day=15.31, inclination_deg=51.7)
    output = curve.with_name("fit.json")
    fit = cli.json("fit", curve, "--elements", write(as_tle(wrong)), "--output", output)
    assert timing_miss_s(*read_elements(output)) < 0.5
    assert fit["outliers"] == len(rows[::9])
    assert fit["scatter_hz"] == pytest.approx(20, rel=0.2)
    for station, offset_hz in zip(fit["stations"], (0, 500), strict=True):
        assert abs(station["frequency_hz"] - CARRIER_HZ - offset_hz) < 3 * station["sigma_hz"] < 30
    freed = {one["parameter"]: one for one in fit["parameters"]}
    for name, change in {"mean_motion_rev_day": -0.01, "inclination_deg": -0.1}.items():
        assert abs(freed[name]["change"] - change) < 3 * freed[name]["sigma"] < abs(change) / 3


@pytest.mark.parametrize(("every", "warns"), [(3, True), (9, False)])
def test_many_outliers_earn_a_warning(cli, write, sites, rows, every, warns):
    spoilt = [(t, hz + 6000 * (k % every == 0), site) for k, (t, hz, site) in enumerate(rows)]
    arguments = write(strf(spoilt), "a.dat"), "--elements", write(as_tle(shifted(1)))
    warning = cli("fit --free phase_deg", *arguments).stderr
    assert ("the fit is poor" in warning) == warns
    assert (f"{len(rows[::every])} of {len(rows)} samples are outliers" in warning) == warns


def test_a_fit_to_the_wrong_stations_curves_earns_a_warning(cli, write, sites, rows):
    arguments = write(strf(rows), "a.dat"), "--elements", write(as_tle(TRUTH))
    assert "check the object" in cli("fit --free phase_deg --station cape", *arguments).stderr


def test_one_pass_frees_only_the_phase_unless_told(cli, write, sites, rows):
    curve = write(strf([row for row in rows if row[0] < rows[0][0] + 1000]), "a.dat")
    arguments = "fit", curve, "--elements", write(as_tle(shifted(2)))
    (phase,) = cli.json(*arguments)["parameters"]
    assert abs(phase["change"] + 2) < 3 * phase["sigma"] < 0.1
    assert len(cli.json(*arguments, "--free=phase_deg", "--free=raan_deg")["parameters"]) == 2
    assert "overwrite" in cli.error(*arguments, "--output", curve, status=2)


def test_a_stored_fit_survives_the_next_fetch(cli, write, database, sites, rows):
    def aos():
        return [one["aos"] for one in cli.json("--now 2021-02-09T12:00 passes ours")]

    cli("ingest", write(as_tle(shifted(3))))
    before = aos()
    cli("fit --sat ours --store", write(strf(rows), "a.dat"))
    fitted = aos()
    cli("ingest", write(as_tle(shifted(50, epoch=EPOCH + timedelta(1.2)))))
    assert aos() == fitted != before
    cli("sat set ours --source ''")
    assert aos() != fitted


def test_curves_from_days_after_the_elements_bring_a_warning(cli, data, launch):
    """With the curves of 10 and 11 December, ATL-1 is taken for SMOG-P."""
    soon, every = (data.glob(f"doppler/2019-12-{day}*_437.17*") for day in ("07", ""))
    assert "wrong object" not in cli("identify --candidates", launch, *soon).stderr
    result = cli("identify --candidates", launch, *every)
    assert "days from the elements of" in result.stderr and "(44832)" in result.stderr
