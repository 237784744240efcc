"""Skyfield, as a peer to compare with."""

from functools import cache
from importlib.resources import files
from pathlib import Path

import astropy_iers_data
import numpy as np
from skyfield.api import Timescale, load, load_file
from skyfield.data import iers

TIMESCALE = load.timescale()


@cache
def planets():
    return load_file(str(files("skyfield_data") / "data" / "de421.bsp"))


@cache
def oriented_timescale():
    """A time scale with the UT1 and the polar motion of the IERS table that the product reads."""
    with Path(astropy_iers_data.IERS_A_FILE).open("rb") as file:
        table = iers.parse_x_y_dut1_from_finals_all(file)
    tt, delta_t, *leaps = iers.build_timescale_arrays(table["utc_mjd"], table["dut1"])
    timescale = Timescale((tt, delta_t), *leaps)
    iers.install_polar_motion_table(timescale, table)
    return timescale


def skyfield_times(time_s, timescale=TIMESCALE):
    day, second = np.divmod(np.asarray(time_s, float), 86400)
    return timescale.utc(1970, 1, 1 + day.astype(int), 0, 0, second)


def sez_of(satellite, site, time_s):
    """Positions in km and velocities in km/s, each shaped (3, n)."""
    at = (satellite - site).at(skyfield_times(time_s, oriented_timescale()))
    r, v = at.frame_xyz_and_velocity(site)
    to_sez = np.array([[-1], [1], [1]])  # Skyfield's axes are north, east and up.
    return to_sez * r.km, to_sez * v.km_per_s
