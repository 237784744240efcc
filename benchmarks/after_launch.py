"""The measured results of "The first weeks after launch"."""

import tempfile
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.common import CATALOGUE, DATA, cpu_seconds, describe_machine
from benchmarks.timing_replay import DELFT
from tracker import read_elements, read_stations
from tracker.app import App
from tracker.determination.history import History
from tracker.determination.lifetime import forecast, known_at
from tracker.files.document import load_document
from tracker.files.space_weather import read_space_weather
from tracker.kit.operations import Operations
from tracker.operations.catalogue.stations import store_station
from tracker.operations.determination.curves import load_curves
from tracker.operations.determination.fitting import fit_to_curves
from tracker.operations.determination.identify import rank as rank_objects
from tracker.operations.prediction.timing_errors import add_timing_errors
from tracker.operations.selection import Selection
from tracker.operations.timelines import select_timeline, timeline_of_files
from tracker.records import to_row
from tracker.sky.earth.time import DAY_S, parse_time, to_datetime
from tracker.sky.passes.search import search_passes
from tracker.store.intake import store_orbits
from tracker.store.timing_errors import update_timing_models

CUBESATS = ["decay-ledsat-49069.tle", "decay-move-ii-43780.tle"]
SMOG_P, ATL_1 = "437.1[45]", "437.17"


def doppler(app):
    for station in read_stations(DATA / "doppler/sites.csv"):
        store_station(app, station)
    sets = read_elements(DATA / "doppler/candidates-2019-12-07.tle")

    def curves(days, band):
        return load_curves(app, map(load_document, DATA.glob(f"doppler/2019-12-{days}T*_{band}*")))

    def rank(title, some, orbits):
        ranking = rank_objects(app, some, timeline_of_files(app, orbits, (), None))
        found = (
            f"{ranking.orbit(match).norad_id}{'*' if k < ranking.rivals else ''} {match.rms_hz:.0f}"
            for k, match in enumerate(ranking.matches)
        )
        print(f"{title}: {', '.join(found)} Hz; {ranking.matches[0].frequency_hz / 1e6:.6f} MHz")

    rank("SMOG-P, 7 December", curves("07", SMOG_P), sets)
    rank("ATL-1, 7 December", curves("07", ATL_1), sets)
    for name, band in (("SMOG-P", SMOG_P), ("ATL-1", ATL_1)):
        fitted, figures, _ = fit_to_curves(curves("0[67]", band), sets[0], ())
        print(f"{name} fitted from 44827 to 6 and 7 December: {to_row(figures)}")
        rank("  11 December, catalogue", curves("11", band), sets)
        rank("  11 December, fitted", curves("11", band), [fitted])


def states(app):
    for name in ("sentinel-3a-2018-12.sp3", "sentinel-3a-2018-12-25.opm"):
        print(f"{name}: {Operations(app).fit(DATA / 'truth' / name)}")


def timing_cost(app, satellites=3000, depth=20):
    """The history is synthetic: a real set repeated daily. Only its size matters here."""
    sets = read_elements(CATALOGUE)[:satellites]
    now = max(elements.epoch for elements in sets)
    history = [replace(one, epoch=now - timedelta(age)) for age in range(depth) for one in sets]
    with app.db.write() as connection:
        ids = store_orbits(connection, history, "benchmark", now).satellite_ids

    def learn():  # Most of it follows the commit.
        with app.db.write() as connection:
            update_timing_models(connection, [(key, now) for key in ids])

    learn_s, _ = cpu_seconds(learn)
    start, end = now + timedelta(1), now + timedelta(2)
    timeline = select_timeline(app, Selection(), start, end)
    search_s, passes = cpu_seconds(
        search_passes, timeline, [DELFT], start.timestamp(), end.timestamp()
    )
    bound_s, _ = cpu_seconds(add_timing_errors, app, timeline, passes)
    print(
        f"{satellites} satellites with {depth} sets each, CPU seconds: a day's search"
        f" {search_s:.2f}, its bounds {bound_s:.3f}, learning from one new set each {learn_s:.2f}"
    )


def lifetime():
    weather = read_space_weather(load_document(DATA / "models/celestrak-space-weather.txt"))
    print("history                  days left  error, range (days): real weather / known then")
    for name in CUBESATS:
        sets = read_elements(DATA / "history" / name)
        end_s = sets[-1].epoch.timestamp()
        for days in (10, 30, 60, 90, 180):
            now_s = end_s - days * DAY_S
            history = History([one for one in sets if one.epoch.timestamp() <= now_s])
            cells = (
                f"{(r.reentry_s - end_s) / (end_s - now_s):+5.0%}"
                f" {(r.earliest_s - now_s) / DAY_S:4.0f} to {(r.latest_s - now_s) / DAY_S:3.0f}"
                f" {r.status}"
                for r in (forecast(history, w) for w in (weather, known_at(weather, now_s)))
            )
            print(f"{name:24} {days:9}  {' / '.join(cells)}", flush=True)


def solar_doubt():
    """How far the mean flux of 90 days was from that of the 90 before."""
    weather = read_space_weather(load_document(DATA / "models/celestrak-space-weather.txt"))
    past = weather.day_s < parse_time("2024-01-01").timestamp()
    mean_sfu = np.convolve(weather.f107_sfu[past], np.ones(90) / 90, "valid")
    change = np.quantile(np.abs(np.log(mean_sfu[90:] / mean_sfu[:-90])), 0.9)
    first = to_datetime(weather.day_s[0]).year
    print(f"From {first} to 2023, 9 in 10 quarters had a flux within {change:.1%} of the last")


def manoeuvres():
    for path in sorted(DATA.glob("history/*.tle")):
        history = History(read_elements(path))
        print(f"{path.name}: {history.manoeuvred.sum()} manoeuvres in {len(history.sets)} sets")


def main():
    describe_machine()
    with tempfile.TemporaryDirectory() as home, closing(App(Path(home))) as app:
        doppler(app)
        states(app)
        timing_cost(app)
    lifetime()
    solar_doubt()
    manoeuvres()


if __name__ == "__main__":
    main()
