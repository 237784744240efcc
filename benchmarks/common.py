"""What the benchmarks share."""

import os
import platform
import subprocess
import sys
import time
from pathlib import Path

DATA = Path(os.environ.get("TRACKER_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
CATALOGUE = DATA / "catalogs" / "celestrak-active-2026-03.tle"


def describe_machine():
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")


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
