"""`find_passes` beside sgp4-predict: AOS, peak and LOS of the whole catalogue for a day.

The two take turns, so that a change in the machine's pace falls on both. The figure is the
median of the rounds' ratios of CPU time.
"""

import argparse
from datetime import UTC, datetime, timedelta
from statistics import median

import sgp4_predict as peer

from benchmarks.common import CATALOGUE, DATA, cpu_seconds, describe_machine
from tracker import Station, find_passes, read_elements, read_stations

START = datetime(2026, 3, 30, tzinfo=UTC)
END = START + timedelta(days=1)


def peer_passes(tles, stations, start=START):
    """The peer gives up on passes over an hour long, which spares it most high orbits."""
    window, count = peer.Interval(start=start, end=start + (END - START)), 0
    points = [peer.GeodeticPoint(s.lat_deg, s.lon_deg, s.alt_m) for s in stations]
    for tle in tles:
        predictor = peer.Predictor.from_tle(tle)
        for point in points:
            try:
                for transit in predictor.transits_iter(point, window, min_elevation_deg=0.0):
                    predictor.max_elevation(point, transit)
                    count += 1
            except RuntimeError:
                continue
    return count


def compare(sets, stations, rounds):
    """With many stations the peer takes minutes, so each round gives it a share of the sets."""
    tles = [peer.Tle(*elements.original.split("\n")) for elements in sets]
    shares = rounds if len(stations) > 1 else 1
    ours_s, theirs_s, their_passes = [], [], 0
    for number in range(rounds):
        seconds, passes = cpu_seconds(find_passes, sets, stations, START, END)
        ours_s.append(seconds)
        seconds, count = cpu_seconds(peer_passes, tles[number % shares :: shares], stations)
        theirs_s.append(seconds * shares)
        their_passes += count * shares / rounds
    ratios = sorted(theirs / ours for ours, theirs in zip(ours_s, theirs_s, strict=True))
    print(
        f"{len(stations):3} stations: tracker {median(ours_s):6.2f} s ({len(passes):,} passes), "
        f"sgp4-predict {median(theirs_s):6.1f} s ({their_passes:,.0f} passes): "
        f"{median(ratios):.1f} times as fast ({ratios[0]:.1f} to {ratios[-1]:.1f})"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--every", type=int, default=1, help="take every Nth set, for a quick look")
    options = parser.parse_args()
    describe_machine()
    sets = read_elements(CATALOGUE)
    compare(sets, [Station("delft", 52.0, 4.4)], options.rounds)
    network = read_stations(DATA / "stations" / "ksat.geojson")
    compare(sets[:: options.every], network, options.rounds)


if __name__ == "__main__":
    main()
