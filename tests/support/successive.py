"""Successive element sets of one object, as a catalogue would publish them."""

import math
from datetime import datetime, timedelta

from sgp4.api import WGS72, Satrec

from tests.support.inputs import XI_IV_OMM

_EPOCH = datetime.fromisoformat(XI_IV_OMM["EPOCH"])
OTHER_ORBIT = {"INCLINATION": 51.6, "RA_OF_ASC_NODE": 200.0, "MEAN_MOTION": 15.5}


def after(days, **changes):
    """Changes to XI-IV's set, carried some days on at the sgp4 package's own secular rates."""
    given, model = XI_IV_OMM | changes, Satrec()
    angles = ("ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY")
    model.sgp4init(
        *(WGS72, "i", 1, 25971.0, 0.0, 0.0, 0.0, given["ECCENTRICITY"]),
        *(math.radians(given[angle]) for angle in angles),
        *(given["MEAN_MOTION"] * math.tau / 1440, math.radians(given["RA_OF_ASC_NODE"])),
    )
    rates_rad_min = {
        "RA_OF_ASC_NODE": model.nodedot,
        "ARG_OF_PERICENTER": model.argpdot,
        "MEAN_ANOMALY": model.mdot,
    }
    moved = {
        angle: (given[angle] + math.degrees(rate) * 1440 * days) % 360
        for angle, rate in rates_rad_min.items()
    }
    return changes | moved | {"EPOCH": (_EPOCH + timedelta(days)).isoformat()}
