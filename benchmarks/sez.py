"""SEZ positions against Skyfield's, with the same Earth orientation."""

import numpy as np
from skyfield.api import EarthSatellite, wgs84

from benchmarks.common import CATALOGUE, DATA
from tests.support import samples
from tests.support.reference import satrec_of
from tests.support.skyfield_peer import TIMESCALE, sez_of
from tracker import positions


def main():
    time_s = samples.CATALOGUES[CATALOGUE.name].timestamp() + np.arange(0, 86401, 600)
    for name in ("low", "medium", "geostationary", "molniya"):
        worst_km = 0.0
        for elements in samples.family(DATA, CATALOGUE.name, name, 10):
            satellite = EarthSatellite.from_satrec(satrec_of(elements), TIMESCALE)
            for station in samples.stations(DATA)[:3]:
                site = wgs84.latlon(station.lat_deg, station.lon_deg, station.alt_m)
                ours = positions(elements, time_s.astype("datetime64[s]"), "sez", station=station)
                apart_km = ours.r_km.T - sez_of(satellite, site, time_s)[0]
                worst_km = max(worst_km, np.linalg.norm(apart_km, axis=0).max())
        print(f"{name:14} {worst_km * 1000:.3f} m")


if __name__ == "__main__":
    main()
