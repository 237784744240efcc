"""Whole commands as a user runs them: wall time and peak memory, each in a new process."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.common import CATALOGUE, describe_machine, run_process

ROUNDS = 7
SKYFIELD_SCRIPT = """
import sys
from skyfield.api import load, wgs84
iss = next(s for s in load.tle_file(sys.argv[1]) if s.name == "ISS (ZARYA)")
ts = load.timescale()
print(iss.find_events(wgs84.latlon(52.0, 4.4), ts.utc(2026, 3, 30), ts.utc(2026, 3, 31), 5))
"""


def report(title, runs):
    seconds = sorted(wall_s for wall_s, _ in runs)
    print(
        f"{title:52} {median(seconds):6.2f} s ({seconds[0]:.2f} to {seconds[-1]:.2f})"
        f" {max(peak_mb for _, peak_mb in runs):5.0f} MB"
    )


def main():
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        homes = [
            [sys.executable, "-m", "tracker", "--home", f"{folder}/{k}"] for k in range(ROUNDS)
        ]
        report("ingest the catalogue", [run_process([*h, "ingest", CATALOGUE]) for h in homes])
        plain, configured = homes[:2]
        place = ["--lat", "52.0", "--lon", "4.4", "--horizon", "5"]
        for tracker in (plain, configured):
            subprocess.run([*tracker, "init", *place], check=True, capture_output=True)
        Path(folder, "1", "tracker.toml").write_text("[daemon]\ndays_ahead = 3\n")
        passes = ["passes", "--start", "2026-03-30"]
        commands = {
            "passes of one satellite": [*plain, *passes, "ISS (ZARYA)"],
            "the same with settings to check": [*configured, *passes, "ISS (ZARYA)"],
            "the same by a Skyfield script": [sys.executable, "-c", SKYFIELD_SCRIPT, CATALOGUE],
        }
        rounds = [[run_process(command) for command in commands.values()] for _ in homes]
        for title, runs in zip(commands, zip(*rounds, strict=True), strict=True):
            report(title, runs)
        week = [*plain, *passes, "--all", "--hours", "168", "--format", "json"]
        report("passes of the whole catalogue for 7 days, as JSON", [run_process(week)])


if __name__ == "__main__":
    main()
