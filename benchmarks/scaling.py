"""How `passes` grows with satellites, stations and days, and with the history of elements.

Each size stands beside the usual one, in the same run. Memory is read from /proc.
"""

import random
import sys
import tempfile
import warnings
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

import pyarrow.parquet as pq

from benchmarks.common import CATALOGUE, describe_machine, run_process, watch_process
from benchmarks.network import STATIONS
from tracker import read_elements, read_stations
from tracker.app import App
from tracker.operations.catalogue.stations import store_station
from tracker.store.intake import store_orbits

START = datetime(2026, 3, 30, tzinfo=UTC)
USUAL = {"satellites": 1000, "stations": 30, "days": 3}
FACTORS = 3, 10
HISTORY_SATELLITES, SETS_A_DAY = 100, 3
ROUNDS = 21  # The pace of a shared machine swings by more than the difference sought.


def passes_command(home, sets, stations):
    with closing(App(home)) as app:
        with app.db.write() as connection:
            store_orbits(connection, sets, "benchmark", START)
        for station in stations:
            store_station(app, station)
    return [sys.executable, "-m", "tracker", "--home", home, "passes", "--start", START.isoformat()]


def growth(folder, sets, network):
    sizes = [USUAL, *(USUAL | {key: USUAL[key] * k} for key in USUAL for k in FACTORS)]
    print("satellites  stations  days      passes  CPU s  µs a pass    MB")
    for number, size in enumerate(sizes):
        satellites, stations, days = size.values()
        command = passes_command(folder / str(number), sets[:satellites], network[:stations])
        output = folder / "passes.parquet"
        usage = watch_process([*command, "--hours", str(24 * days), "-o", output])
        count = pq.read_metadata(output).num_rows
        print(
            f"{satellites:10,} {stations:9} {days:5} {count:11,} {usage.cpu_s:6.1f}"
            f" {usage.cpu_s / count * 1e6:10.1f} {usage.peak_mb:5.0f}",
            flush=True,
        )


def with_history(latest, days):
    """Earlier sets of about the same orbit. The last week's are the same however many there are."""
    for step in range(days * SETS_A_DAY):
        age_days = step / SETS_A_DAY
        turned_deg = latest.mean_motion_rev_day * age_days * 360
        yield replace(
            latest,
            epoch=latest.epoch - timedelta(days=age_days),
            mean_anomaly_deg=(latest.mean_anomaly_deg - turned_deg) % 360,
        )


def history(folder, sets, station):
    commands = {
        days: passes_command(
            folder / f"history-{days}",
            [old for one in sets for old in with_history(one, days)],
            [station],
        )
        for days in (7, 365)
    }
    for title, which in (("one satellite", str(sets[0].norad_id)), (f"all {len(sets)}", "--all")):
        rounds = [[run_process([*c, which])[0] for c in commands.values()] for _ in range(ROUNDS)]
        week_s, year_s = map(median, zip(*rounds, strict=True))
        print(f"{title:14} with a week of sets {week_s:.2f} s, with a year {year_s:.2f} s")


def main():
    describe_machine()
    with warnings.catch_warnings(action="ignore"):  # Of the impossible stations.
        sets, network = read_elements(CATALOGUE), read_stations(STATIONS)
    for items in (sets, network):
        random.Random(1).shuffle(items)
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder), sets, network)
        history(Path(folder), sets[:HISTORY_SATELLITES], network[0])


if __name__ == "__main__":
    main()
