"""A day of the SatNOGS network's passes, written to Parquet in each of the three ways.

Memory is read from /proc, so this needs Linux.
"""

import argparse
import hashlib
import subprocess
import sys
import tempfile
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from statistics import median

import pyarrow.parquet as pq
import sgp4_predict as peer

from benchmarks.common import (
    DATA,
    cpu_seconds,
    describe_machine,
    peak_mb,
    report_ratios,
    watch_process,
)
from benchmarks.passes import peer_passes
from tests.support.clusters import Cluster
from tracker import read_elements, read_stations

ELEMENTS = DATA / "celestrak" / "satnogs.tle"
STATIONS = DATA / "satnogs" / "network-stations.json"
START = datetime(2026, 4, 28, tzinfo=UTC)
PEER_EVERY = 200


class Job:
    def __init__(self, folder):
        self.output, self.digests = folder / "passes.parquet", set()
        self._tracker = [sys.executable, "-m", "tracker", "--home", folder / "home"]
        for command in (["ingest", ELEMENTS], ["station", "import", STATIONS]):
            subprocess.run([*self._tracker, *command], check=True, capture_output=True)

    def run(self, *options, output=None):
        window, output = ("--start", START.isoformat()), output or self.output
        usage = watch_process([*self._tracker, "passes", *window, "-o", output, *options])
        with output.open("rb") as file:
            self.digests.add(hashlib.file_digest(file, "sha256").digest())
        return usage

    def run_twice_at_once(self):
        """Two cores that share a cache or a host give less than double, whatever runs on them."""
        outputs = [self.output, self.output.with_stem("again")]
        with ThreadPoolExecutor(2) as threads:
            return max(threads.map(lambda output: self.run(output=output), outputs))


def report(title, runs, *others_mb):
    walls_s = sorted(run.wall_s for run in runs)
    most_mb = max(*others_mb, *(run.peak_mb for run in runs), 0)
    print(
        f"{title:32} {median(walls_s):5.1f} s ({walls_s[0]:.1f} to {walls_s[-1]:.1f}),"
        f" largest process {most_mb:4.0f} MB",
        flush=True,
    )


def on_dask(job, folder):
    with closing(Cluster(folder)) as cluster:
        workers = cluster.add_workers(2, threads=1)
        whole = job.run("--cluster", cluster.address)
        report(
            "Dask, two workers", [whole], *(peak_mb(p.pid) for p in [*workers, cluster.scheduler])
        )
        threading.Timer(whole.wall_s / 2, workers[0].kill).start()
        maimed = job.run("--cluster", cluster.address)
        assert workers[0].poll() is not None, "the job ended before the kill"
        report("Dask, one killed halfway", [maimed], peak_mb(workers[1].pid))


def peer_estimate():
    tles = [peer.Tle(*elements.original.split("\n")) for elements in read_elements(ELEMENTS)]
    stations = read_stations(STATIONS)
    sample = stations[::PEER_EVERY]
    seconds, _ = cpu_seconds(peer_passes, tles, sample, START)
    whole_s = seconds * len(stations) / len(sample)
    print(f"sgp4-predict, scaled up from {len(sample)} stations: {whole_s:.0f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    describe_machine()
    with tempfile.TemporaryDirectory() as name:
        job = Job(Path(name))
        ways = job.run, lambda: job.run("--workers", "2"), job.run_twice_at_once
        runs = [[way() for way in ways] for _ in range(rounds)]
        count, size_mb = pq.read_metadata(job.output).num_rows, job.output.stat().st_size / 1e6
        print(f"{count:,} passes, {size_mb:.0f} MB of Parquet")
        titles = "one process", "two workers", "two whole jobs at once"
        for title, of_one_way in zip(titles, zip(*runs, strict=True), strict=True):
            report(title, of_one_way)
        report_ratios("speed-up of two workers", [one.wall_s / two.wall_s for one, two, _ in runs])
        report_ratios("speed-up of two jobs", [2 * one.wall_s / b.wall_s for one, _, b in runs])
        on_dask(job, Path(name))
    assert len(job.digests) == 1, "the files differ"
    print("every file has the same bytes")
    with warnings.catch_warnings(action="ignore"):  # Of the impossible stations.
        peer_estimate()


if __name__ == "__main__":
    main()
