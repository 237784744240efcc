"""Eclipses against the one-second reference and Skyfield, on real orbits, and their speed."""

import argparse
import random
from datetime import timedelta

import numpy as np

from benchmarks.common import CATALOGUE, DATA, cpu_seconds, describe_machine
from tests.support import samples
from tests.support.reference import sgp4_positions
from tests.support.shadows import TOLERANCE_S, outside_penumbra_s, worst_difference_s
from tracker import find_eclipses, read_elements

START = samples.CATALOGUES[CATALOGUE.name]
END = START + timedelta(days=1)


def families(catalogue, found, count):
    """The usual families, with the two that only eclipses have."""
    for name in ("low", "medium", "geostationary", "molniya", "transfer"):
        yield name, samples.family(DATA, CATALOGUE.name, name, count)
    is_polar = {s.norad_id for s in catalogue if 96 < s.inclination_deg < 100}
    for name, numbers in (
        ("dawn-dusk", is_polar & set(found.norad_id[np.abs(found.beta_deg) > 60].tolist())),
        ("grazing", set(found.norad_id[np.isnat(found.umbra_start) & (found.duration_s > 0)])),
    ):
        members = [elements for elements in catalogue if elements.norad_id in numbers]
        yield name, random.Random(1).sample(members, min(count, len(members)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=25, help="orbits a family")
    count = parser.parse_args().count
    describe_machine()
    catalogue, window_s = read_elements(CATALOGUE), (START.timestamp(), END.timestamp())
    cpu_s, found = cpu_seconds(find_eclipses, catalogue, START, END)
    print(f"{len(catalogue):,} satellites, a day: {len(found):,} eclipses in {cpu_s:.1f} s of CPU")
    print(
        "family         orbits  eclipses  no umbra  shortest (s)  worst (s)  is_sunlit  outside (s)"
    )
    is_good = True
    for name, members in families(catalogue, found, count):
        worst_s, gaps_s = 0.0, []
        for elements in members:
            own, path = (
                found[found.norad_id == elements.norad_id],
                sgp4_positions(elements, window_s[1]),
            )
            worst_s = max(worst_s, worst_difference_s(own, path, *window_s))
            gaps_s += outside_penumbra_s(own, elements, *window_s).tolist()
        own = found[np.isin(found.norad_id, [elements.norad_id for elements in members])]
        print(
            f"{name:14} {len(members):6} {len(own):9} {np.isnat(own.umbra_start).sum():9}"
            f" {np.nanmin(own.duration_s):13.1f} {worst_s:10.4f}"
            f" {len(gaps_s):10} {max(gaps_s):12.3f}",
            flush=True,
        )
        is_good &= worst_s < TOLERANCE_S
    raise SystemExit(not is_good)


if __name__ == "__main__":
    main()
