from dataclasses import replace

import numpy as np
import pytest
from sgp4.api import Satrec

from tests.support.inputs import EPOCH, XI_IV, element_set
from tracker import TrackerError, read_elements
from tracker.determination.model import sgp4_states
from tracker.determination.state_fit import fit_states
from tracker.files.element_text import as_omms, as_tle

DAY = EPOCH.timestamp() + np.linspace(0, 86400, 300)


@pytest.mark.parametrize(
    "changes",
    [
        {"bstar_per_earth_radius": 5e-4},
        {"eccentricity": 0, "inclination_deg": 0},
        {"inclination_deg": 143},
        {"mean_motion_rev_day": 2.006, "eccentricity": 0.72, "inclination_deg": 63.4},
        {"mean_motion_rev_day": 1.0027, "eccentricity": 0.0002, "inclination_deg": 3},
    ],
)
def test_sgp4s_own_positions_give_back_its_elements(changes):
    truth = element_set(**changes)
    fit = fit_states(DAY, sgp4_states(truth, DAY))
    assert fit.max_km < 0.02
    assert fit.elements.mean_motion_rev_day == pytest.approx(truth.mean_motion_rev_day, abs=1e-6)
    assert fit.elements.bstar_per_earth_radius == pytest.approx(
        truth.bstar_per_earth_radius, abs=1e-6
    )


def test_an_escape_is_refused():
    states = sgp4_states(element_set(), DAY)
    with pytest.raises(TrackerError, match="leaves the Earth"):
        fit_states(DAY, states._replace(v_teme_km_s=2 * states.v_teme_km_s))


def positions_km(cli, sat):
    rows = cli.json("ephemeris --start 2018-12-25 --hours 23.9 --step 300", sat)
    return np.array([[row[f"{axis}_km"] for axis in "xyz"] for row in rows])


def test_a_day_of_sentinel_3a_fits_within_a_kilometre(cli, data, tmp_path):
    precise, output = data / "truth/sentinel-3a-2018-12.sp3", tmp_path / "fit.tle"
    result = cli.json("fit --start 2018-12-25", precise, "--output", output)
    cli("ingest", precise, output)
    miss_km = np.linalg.norm(positions_km(cli, "99999") - positions_km(cli, "id:1"), axis=1)
    assert np.sqrt(np.mean(miss_km**2)) == pytest.approx(result["rms_km"], abs=0.03)
    assert result["rms_km"] < 1


def test_an_opm_becomes_the_elements_of_a_stored_satellite(cli, data, write):
    cli("ingest", write(XI_IV))
    opm = data / "truth/sentinel-3a-2018-12-25.opm"
    cli("fit --hours 3 --sat 27848 --store", opm)
    fitted = next(row for row in cli.json("sat orbits 27848") if row["source"] == "fit")
    assert fitted["inclination_deg"] == pytest.approx(98.63, abs=0.01)
    assert cli.json("sat show 27848")[0]["source"] == "fit"
    assert "element set already" in cli.error("fit", write(XI_IV))


def test_real_tles_are_written_as_they_were_published(data):
    for elements in read_elements(data / "celestrak/amateur.tle"):
        ours, theirs = as_tle(elements).splitlines()[1:], elements.original.splitlines()[1:]
        assert [ours[0][:44], ours[1]] == [theirs[0][:44], theirs[1]]
        assert Satrec.twoline2rv(*ours).bstar == Satrec.twoline2rv(*theirs).bstar


@pytest.mark.parametrize("encoding", ["json", "xml", "kvn"])
@pytest.mark.parametrize("number", [None, 400_000])
def test_an_omm_reads_back(write, encoding, number):
    elements = element_set(norad_id=number, name="A <&> B", bstar_per_earth_radius=-2e-5)
    (found,) = read_elements(write(as_omms([elements], encoding, EPOCH)))
    assert replace(found, element_set_number=None, revolution_number=None) == elements


def test_large_numbers_are_alpha_5_or_refused():
    assert as_tle(element_set(norad_id=100_057)).startswith("1 A0057U")
    with pytest.raises(TrackerError, match="write an OMM"):
        as_tle(element_set(norad_id=400_000))
