"""The planned track beside plain az/el following, on every ISS pass of a month."""

from datetime import UTC, datetime, timedelta

import numpy as np

from benchmarks.common import DATA, cpu_seconds, describe_machine
from tests.support.pointing import angle_deg, driven, keeps_to, paths
from tracker import Station, find_passes, read_elements
from tracker.hardware.mount import Mount
from tracker.hardware.pointing import plan_track

START = datetime(2025, 3, 1, tzinfo=UTC)
LATITUDES = (0, 20, 35, 45, 50, 52, -34, -51)
MOUNTS = {
    "0-450, 0-180": Mount((0, 450), (0, 180)),
    "0-360, 0-180": Mount((0, 360), (0, 180)),
    "0-450, 0-90": Mount((0, 450), (0, 90)),
    "0-360, 0-90": Mount((0, 360), (0, 90)),
}


def main():
    describe_machine()
    stations = [Station(str(latitude), latitude, 4.4) for latitude in LATITUDES]
    elements = read_elements(DATA / "history" / "iss-25544.tle")
    passes = find_passes(elements, stations, START, START + timedelta(days=31))
    peaks_deg = passes.max_elevation_deg
    print(f"{len(passes)} passes, {sum(peaks_deg > 85)} above 85, highest {peaks_deg.max():.2f}")
    skies = list(paths(passes))
    print(f"{'':38} worst (deg)  passes over 4  seconds over 4  over 15  CPU a pass (ms)")

    def report(label, errors_deg, cpu_s=0.0):
        over_s = np.array([np.sum(one > 4) for one in errors_deg])
        print(
            f"{label:38} {max(map(np.max, errors_deg)):11.2f} {np.count_nonzero(over_s):14}"
            f" {over_s.sum():15} {sum(np.sum(one > 15) for one in errors_deg):8}"
            f" {f'{1000 * cpu_s / len(skies):.1f}' if cpu_s else '':>16}",
            flush=True,
        )

    plain = [driven(Mount(), sky[1], sky[2]) for sky in skies]
    report("plain az/el", [angle_deg(at, sky[1:]) for at, sky in zip(plain, skies, strict=True)])
    for name, mount in MOUNTS.items():
        cpu_s, tracks = cpu_seconds(list, (plan_track(mount, *sky) for sky in skies))
        if not all(keeps_to(mount, track) for track in tracks):
            raise SystemExit(f"a track breaks the ranges or rates of {name}")
        for dead_band_deg in (0, 1) if name == next(iter(MOUNTS)) else (0,):
            errors_deg = [
                angle_deg(driven(mount, one.azimuth_deg, one.elevation_deg, dead_band_deg), sky[1:])
                for one, sky in zip(tracks, skies, strict=True)
            ]
            report(f"planned, {name}, dead band {dead_band_deg}", errors_deg, cpu_s)


if __name__ == "__main__":
    main()
