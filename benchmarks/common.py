"""What the benchmarks share."""

import os
import platform
import re
import select
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

DATA = Path(os.environ.get("TRACKER_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
CATALOGUE = DATA / "catalogs" / "celestrak-active-2026-03.tle"


def describe_machine():
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")


def report_ratios(title, ratios):
    print(f"{title:32} {median(ratios):5.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


def cpu_seconds(function, *arguments):
    """The CPU time of all this process's threads, and the function's result."""
    before = time.process_time()
    result = function(*arguments)
    return time.process_time() - before, result


def run_process(arguments):
    """Wall seconds and peak resident megabytes of a command, which must succeed."""
    before = time.perf_counter()
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return time.perf_counter() - before, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


class Usage(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def watch_process(arguments):
    """Of a long command with all its processes. The memory is that of the largest. Linux only."""
    before, most_mb = time.perf_counter(), 0.0
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    ended = os.pidfd_open(process.pid)
    while not select.select([ended], [], [], 0.2)[0]:
        with suppress(psutil.Error, OSError):
            children = psutil.Process(process.pid).children(recursive=True)
            most_mb = max(most_mb, *(peak_mb(one.pid) for one in [process, *children]))
    os.close(ended)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return Usage(time.perf_counter() - before, usage.ru_utime + usage.ru_stime, most_mb)


def peak_mb(pid):
    """The most that a running process has held so far."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0.0
