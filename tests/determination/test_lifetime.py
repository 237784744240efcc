from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from tests.support.inputs import EPOCH, XI_IV, element_set
from tracker import read_elements
from tracker.determination.history import History
from tracker.determination.lifetime import forecast, known_at
from tracker.files.document import load_document
from tracker.files.element_text import as_tle
from tracker.files.space_weather import read_space_weather
from tracker.sky.earth.atmosphere import SpaceWeather
from tracker.sky.earth.time import DAY_S, parse_time
from tracker.text import format_time

CUBESATS = ["decay-ledsat-49069.tle", "decay-move-ii-43780.tle"]


@pytest.fixture(scope="module")
def weather(data):
    return read_space_weather(load_document(data / "models/celestrak-space-weather.txt"))


def daily(rates_rev_day):
    return [
        element_set(epoch=EPOCH + timedelta(k), mean_motion_rev_day=rate)
        for k, rate in enumerate(rates_rev_day)
    ]


@pytest.mark.parametrize("days", [30, 90])
@pytest.mark.parametrize("name", CUBESATS)
def test_real_reentries_are_foreseen(data, weather, name, days):
    sets = read_elements(data / "history" / name)
    end_s = sets[-1].epoch.timestamp()
    history = History([one for one in sets if one.epoch.timestamp() <= end_s - days * DAY_S])
    assert abs(forecast(history, weather).reentry_s - end_s) < 0.25 * days * DAY_S
    blind = forecast(history, known_at(weather, end_s - days * DAY_S))
    assert blind.earliest_s < end_s < blind.latest_s


def test_known_weather_holds_nothing_of_the_future():
    day_s = np.arange(400) * DAY_S
    flux_sfu = np.where(day_s < 200 * DAY_S, 100.0, 250.0)
    centred_sfu = np.convolve(np.pad(flux_sfu, 40, "edge"), np.ones(81) / 81, "valid")
    known = known_at(SpaceWeather(day_s, flux_sfu, centred_sfu, flux_sfu), 200.5 * DAY_S)
    assert np.allclose([known.f107_sfu, known.mean_f107_sfu, known.ap], 100)


def test_only_sets_up_to_now_are_used(cli, data, write, home):
    path = data / "history" / CUBESATS[0]
    line = "--now 2025-09-15 lifetime ledsat --space-weather"
    arguments = line, data / "models/celestrak-space-weather.txt"
    early = (one for one in read_elements(path) if format_time(one.epoch) < "2025-09-15")
    cli("ingest", write("".join(map(as_tle, early))))
    found = cli.json(*arguments)
    assert found["earliest"] < "2025-10-14" < found["latest"]
    assert found["earliest"] < found["reentry"] < found["latest"]
    cli("ingest", path)
    (home / "tracker.toml").write_text(f"[propagators.numerical]\nspace_weather = '{arguments[1]}'")
    assert cli.json("--now 2025-09-15 lifetime ledsat") == found
    assert "no enabled element set up to 2020" in cli.error("--now 2020-01-01 lifetime ledsat")


def test_one_set_goes_by_its_bstar(cli, data, write):
    sets = read_elements(data / "history" / CUBESATS[0])
    cli("ingest", write(as_tle(sets[-20])))
    assert "BSTAR" in cli("lifetime ledsat").stderr
    found = cli.json("lifetime ledsat")
    assert parse_time(found["earliest"]) < sets[-1].epoch < parse_time(found["latest"])


def test_the_iss_manoeuvres(cli, data, tmp_path):
    cli("ingest", data / "history/iss-25544.tle")
    found = cli.json("--now 2025-03-10 lifetime iss")
    assert (found["status"], found["reentry"], found["latest"]) == ("manoeuvres", None, None)
    rows = cli.json("--now 2025-03-10 sat history iss --plot", tmp_path / "iss.svg")
    # Drag only ever lowers it, by about 100 m a day.
    rises = np.diff([row["altitude_km"] for row in rows], prepend=np.inf) > 0.3
    assert [row["manoeuvre"] for row in rows] == rises.tolist()
    assert rises.sum() == len(cli.json("--now 2025-03-10 sat history iss --manoeuvres")) > 2
    assert "Manoeuvre" in (tmp_path / "iss.svg").read_text()


def test_a_high_orbit_stays_up_for_decades(cli, write):
    cli("ingest", write(XI_IV + as_tle(element_set(mean_motion_rev_day=1.0027))))
    for number in ("27848", "1"):
        assert cli.json("lifetime", number)["reentry"] is None
        assert "decades" in cli("lifetime", number).stderr


def test_a_low_orbit_that_holds_its_height_manoeuvres(cli, write):
    cli("ingest", write("".join(map(as_tle, daily([15.5] * 20)))))
    assert "not sinking" in cli("lifetime 1").stderr


@pytest.mark.parametrize("name", CUBESATS)
def test_decay_is_no_manoeuvre_even_at_the_end(data, name):
    sets = read_elements(data / "history" / name)
    assert not any(History(sets[:k]).manoeuvred.any() for k in range(1, len(sets) + 1, 3))


def test_burns_are_told_from_a_wrong_set():
    rates = 15.5 + 2e-4 * np.arange(60)
    rates[10] -= 0.01
    rates[25:] += 0.01
    sets = daily(rates)
    sets[45:] = [replace(one, inclination_deg=51.65) for one in sets[45:]]
    history = History(sets)
    assert np.flatnonzero(history.manoeuvred).tolist() == [25, 45]
    assert history.rise_km[25] == pytest.approx(-2 / 3 * 6796 * 0.01 / 15.5, rel=0.01)  # Kepler.
    assert history.turn_deg[45] == pytest.approx(0.05)
