"""Whole commands as a user runs them: wall time and peak memory, each in a new process."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.common import CATALOGUE, describe_machine, report_ratios, run_process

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


def in_turns(commands, rounds):
    """Runs the commands by turns, and returns each one's wall times."""
    runs = [[run_process(command) for command in commands.values()] for _ in range(rounds)]
    by_title = dict(zip(commands, zip(*runs, strict=True), strict=True))
    for title, own in by_title.items():
        report(title, own)
    return [[wall_s for wall_s, _ in own] for own in by_title.values()]


def report_share(title, these_s, those_s):
    report_ratios(title, [this / that for this, that in zip(these_s, those_s, strict=True)])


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
        lines = CATALOGUE.read_text().splitlines()
        first = next(k for k, line in enumerate(lines) if line.strip() == "ISS (ZARYA)")
        (one_tle := Path(folder, "iss.tle")).write_text("\n".join(lines[first : first + 3]))
        skyfield = [sys.executable, "-c", SKYFIELD_SCRIPT]
        commands = {
            "passes of one satellite": [*plain, *passes, "ISS (ZARYA)"],
            "the same with settings to check": [*configured, *passes, "ISS (ZARYA)"],
            "the same from a file of one TLE": [*plain, *passes, *place, "--elements", one_tle],
            "a Skyfield script that reads the catalogue": [*skyfield, CATALOGUE],
            "a Skyfield script that reads one TLE": [*skyfield, one_tle],
            "--help": [*plain, "--help"],
        }
        passes_s, *_, skyfield_s, help_s = in_turns(commands, 3 * ROUNDS)
        report_share("passes over one-TLE Skyfield", passes_s, skyfield_s)
        report_share("--help over passes", help_s, passes_s)

        export = [*plain, *passes, "--all", "--hours", "72", "--output"]
        exports = {
            f"all passes for 3 days, as {kind}": [*export, f"{folder}/passes.{kind}"]
            for kind in ("parquet", "json", "csv")
        }
        parquet_s, json_s, csv_s = in_turns(exports, ROUNDS)
        report_share("JSON over Parquet", json_s, parquet_s)
        report_share("CSV over Parquet", csv_s, parquet_s)
        week = [*plain, *passes, "--all", "--hours", "168", "--format", "json"]
        report("passes of the whole catalogue for 7 days, as JSON", [run_process(week)])


if __name__ == "__main__":
    main()
