from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from tests.support.inputs import XI_IV
from tracker.files.coastlines import coastlines_deg
from tracker.operations.export.plots.data import mapped_tracks, pass_curve
from tracker.operations.selection import Selection

START = datetime(2021, 2, 8, tzinfo=UTC)
NAME = r"_$\frac$ <b>&"
PLOTS = ["sky", "doppler --frequency 437e6", "ground-track", "timeline"]


@pytest.fixture(autouse=True)
def stored(cli, write):
    cli("ingest -", input=XI_IV.replace("CUBESAT XI-IV (CO-57)", NAME))
    cli("station add delft --lat 52 --lon 4.4 --mask", write("0 5\n90 20\n200 2"))


@pytest.mark.parametrize("plot", PLOTS)
def test_each_plot_is_written_with_names_as_text(cli, tmp_path, plot):
    cli(f"plot {plot} 27848 --start 2021-02-08 --output {tmp_path}/plot.svg")
    assert NAME in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())


def test_a_png_is_written_too(cli, tmp_path):
    cli(f"plot sky 27848 --start 2021-02-08 --output {tmp_path}/plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_curve_runs_from_skyline_to_skyline_through_the_peak(app, cli):
    curve, listed = pass_curve(app, "27848", None, START), cli.json("passes --start 2021-02-08")[0]
    azimuth_deg, elevation_deg = curve.look.azimuth_deg[[0, -1]], curve.look.elevation_deg
    assert elevation_deg[[0, -1]] == pytest.approx(
        curve.station.mask.elevation_deg(azimuth_deg), abs=0.001
    )
    assert elevation_deg.max() == pytest.approx(listed["max_elevation_deg"], abs=0.001)


def test_the_ground_track_is_skyfields(app):
    end = START + timedelta(hours=2)
    ((_, lat_deg, lon_deg, _),) = mapped_tracks(app, Selection(), START, end)
    times = load.timescale().utc(2021, 2, 8, 0, 0, np.linspace(0, 7200, len(lat_deg)))
    latitude, longitude = wgs84.latlon_of(EarthSatellite(*XI_IV.splitlines()[1:]).at(times))
    assert lat_deg == pytest.approx(latitude.degrees, abs=0.001)
    assert lon_deg == pytest.approx(longitude.degrees, abs=0.002)


def test_the_doppler_plot_takes_the_transmitters_frequency(cli, tmp_path):
    command = f"plot doppler 27848 --start 2021-02-08 --output {tmp_path}/plot.svg"
    assert "no downlink" in cli.error(command)
    cli("transmitter add 27848 beacon --downlink 436.8475MHz")
    cli(command)
    assert "Shift of 436.8475 MHz" in (tmp_path / "plot.svg").read_text()


def test_the_coastlines_pass_cape_agulhas():
    assert np.abs(np.vstack(coastlines_deg()) - [20.0, -34.83]).sum(axis=1).min() < 0.5


def test_impossible_plots_say_why(cli, tmp_path):
    output = f"--start 2021-02-08 --output {tmp_path}/plot"
    assert ".png or .svg" in cli.error(f"plot sky 27848 {output}.gif", status=2)
    assert "11 days" in cli.error(f"plot ground-track --hours 999 {output}.png")
    cli("station set delft --horizon 90")
    assert "no pass" in cli.error(f"plot sky 27848 {output}.png")
    assert "no pass" in cli.error(f"plot timeline {output}.png")


def test_a_months_timeline_shows_each_day_of_contacts_and_those_missed(cli, write, tmp_path):
    from matplotlib.image import imread

    window = "27848 --start 2021-02-08 --hours 720"
    contacts = cli.json(f"--now 2021-02-07 plan {window} --commit")["contacts"]
    write('[[rotators]]\nstation = "delft"', "home/tracker.toml")
    cli(f"--now 2021-02-23 plot timeline {window} --output {tmp_path}/plot.png")
    image = imread(tmp_path / "plot.png")
    red, _, blue, _ = image[len(image) // 2].T
    missed, coming = (
        np.count_nonzero(np.diff(bar.astype(int)) == 1)
        for bar in (red - blue > 0.5, blue - red > 0.5)
    )
    assert missed == sum(contact["start"] < "2021-02-23" for contact in contacts) > 50
    assert missed + coming == len(contacts)
