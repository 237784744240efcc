"""A Dask cluster for tests and benchmarks."""

import json
import subprocess
import sys
import time


class Cluster:
    """A real scheduler and its workers, each a process on loopback."""

    def __init__(self, folder):
        self._folder, self._processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        self._until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_workers(self, count, threads=2):
        wanted = self.log().count("Registered to") + count
        options = "--no-nanny", "--nthreads", str(threads), "--local-directory", self._folder
        workers = [self._start("worker", self.address, *options) for _ in range(count)]
        self._until(lambda: self.log().count("Registered to") >= wanted)
        return workers

    def log(self):
        return (self._folder / "log").read_text()

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()

    def _until(self, condition):
        deadline_s = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline_s, self.log()
            time.sleep(0.05)

    def _start(self, role, *options):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *options]
        with (self._folder / "log").open("a") as log:
            self._processes.append(subprocess.Popen(command, stderr=log, cwd=self._folder))
        return self._processes[-1]
