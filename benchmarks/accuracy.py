"""The pass search against the one-second reference, on many more orbits than the tests take."""

import argparse
from datetime import timedelta

from benchmarks.common import DATA
from tests.support import samples
from tests.support.reference import Comparison, sgp4_positions
from tracker import find_passes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=40, help="orbits a family and catalogue")
    count = parser.parse_args().count
    stations, faults = samples.stations(DATA), []
    print("family         orbits  passes  AOS, LOS (s)  slow crossing (deg)  peak (deg)  faults")
    for name in samples.FAMILIES:
        result, orbits = Comparison(), 0
        for catalogue, start in samples.CATALOGUES.items():
            end = start + timedelta(days=1)
            for elements in samples.family(DATA, catalogue, name, count):
                found = find_passes([elements], stations, start, end)
                positions = sgp4_positions(elements, end.timestamp())
                result.add(found, positions, start, end, elements.norad_id)
                orbits += 1
        print(
            f"{name:14} {orbits:6} {result.passes:7} {result.time_s:13.4f}"
            f" {result.slow_deg:20.6f} {result.peak_deg:11.6f} {len(result.faults):7}",
            flush=True,
        )
        faults += result.faults
    raise SystemExit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
