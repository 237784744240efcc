"""The share of a core that `tracker watch` takes with 100 satellites, in tmux."""

import argparse
import time
from tempfile import TemporaryDirectory

import psutil

from benchmarks.common import DATA, describe_machine
from tests.support.terminal import terminal_running
from tracker import open_home

NOW = "2026-04-28"


def measure(home, rows, seconds, each_second):
    with terminal_running("--home", home, "--now", NOW, "watch", rows=rows) as terminal:
        terminal.shows(lambda text: "Press q" in text)
        (process,) = psutil.Process(int(terminal.value("pane_pid"))).children()
        start_s, before_s = sum(process.cpu_times()[:2]), time.monotonic()
        for second in range(seconds):
            each_second(second)
            time.sleep(1)
        share = (sum(process.cpu_times()[:2]) - start_s) / (time.monotonic() - before_s)
        return f"{share:.1%} of a core, after {start_s:.1f} s to start"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="how long each case is watched")
    seconds = parser.parse_args().seconds
    describe_machine()
    with TemporaryDirectory() as home, open_home(home, now=NOW) as operations:
        operations.ingest(DATA / "celestrak" / "satnogs.tle")
        operations.import_transmitters(DATA / "satnogs" / "db-transmitters.json")
        operations.add_station("delft", lat=52, lon=4.4)
        ids = [f"id:{row['satellite_id']}" for row in operations.watch() if row["frequency_hz"]]
        assert len(operations.set_satellites(sat=ids[:100], tracked=True)) == 100

        def change(second):
            operations.set_satellite(ids[0], priority=2 + second)

        for label, rows, each_second in (
            ("24 lines", 24, lambda second: None),
            ("all 100 on the screen", 110, lambda second: None),
            ("the same, with the database changing every second", 110, change),
        ):
            print(f"{label}: {measure(home, rows, seconds, each_second)}", flush=True)


if __name__ == "__main__":
    main()
