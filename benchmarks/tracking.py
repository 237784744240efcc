"""The daemon and Hamlib's dummies through the zenith of a pass, read back beside Skyfield."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import describe_machine
from tests.support.dummies import Dummy
from tests.support.live_station import LiveStation
from tests.support.pointing import angle_deg

_PEAK_IN_S = 105  # Time for the daemon to start, and for the dummy to slew there from 0, 0.
_AROUND_S = 30
_SETTINGS = """
radios = [{{station = "roof", port = {}}}]
[[rotators]]
station = "roof"
port = {}
azimuth_deg = [0, 450]
elevation_deg = [0, 180]
azimuth_offset_deg = -180
"""


def main():
    describe_machine()
    errors = []
    with (
        TemporaryDirectory() as folder,
        Dummy("rigctld") as rig,
        Dummy("rotctld", "-C", "max_el=180") as rot,
        LiveStation(Path(folder), _SETTINGS.format(rig.port, rot.port), 0.2, _PEAK_IN_S) as station,
    ):
        peak_s = time.time() + _PEAK_IN_S
        station.book(0, 2 * _PEAK_IN_S)
        station.start()
        time.sleep(_PEAK_IN_S - _AROUND_S)
        highest_deg = 0
        while time.time() < peak_s + _AROUND_S:
            azimuth_deg, elevation_deg = rot.position()
            sky_deg = station.truth()[:2]
            off_deg = angle_deg((azimuth_deg + 180, elevation_deg), sky_deg)
            errors.append((off_deg, station.tuning_error_hz(rig)))
            highest_deg = max(highest_deg, sky_deg[1])
            time.sleep(0.037)  # Out of step with the daemon's cycles.
    print(f"{len(errors)} readings in the minute around a peak of {highest_deg:.1f} degrees")
    print("                        median    99%  worst")
    for name, column in zip(("pointing (deg)", "at 437 MHz (Hz)"), np.array(errors).T, strict=True):
        print("{:22} {:7.2f} {:6.2f} {:6.2f}".format(name, *np.percentile(column, [50, 99, 100])))


if __name__ == "__main__":
    main()
