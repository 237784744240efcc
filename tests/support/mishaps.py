"""For a real daemon: a system clock that can be set, and a rotator to watch."""

import os
import resource
import shutil
import subprocess
from contextlib import contextmanager

from tests.support.dummies import InstantRotator, Scripted
from tests.support.pointing import angle_deg
from tests.support.project import missing

MEMORY_CAP_BYTES = 1_500_000_000


@contextmanager
def scripted_mast():
    rotator = InstantRotator()
    with Scripted(rotator) as server:
        rotator.settings = f"""
            [[rotators]]
            station = "roof"
            port = {server.port}
            azimuth_speed_deg_s = 360
            elevation_speed_deg_s = 360
        """
        rotator.heard = server.heard
        yield rotator


def is_on_track(mast, station):
    return angle_deg([float(angle) for angle in mast.at], station.truth()[:2]) < 3


class FakeClock:
    """libfaketime, which reads the clock's error from a file. The monotonic clock stays true."""

    def __init__(self, folder):
        if not shutil.which("faketime"):
            missing("faketime")
        library = subprocess.check_output(["faketime", "-m", "now", "printenv", "LD_PRELOAD"])
        self._path = folder / "clock"
        self.environment = os.environ | {
            "LD_PRELOAD": library.decode().strip(),
            "FAKETIME_TIMESTAMP_FILE": str(self._path),
            # Reading the file at every look at the clock would make the daemon crawl.
            "FAKETIME_CACHE_DURATION": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }

    def set(self, error_s):
        (fresh := self._path.with_suffix(".new")).write_text(f"{error_s:+.0f}")
        fresh.replace(self._path)


def cap_memory():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP_BYTES,) * 2)
