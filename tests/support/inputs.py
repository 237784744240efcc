"""Inputs that many tests share. None needs the real test data."""

import json
from datetime import UTC, datetime

from tracker import ElementSet

XI_IV = """\
CUBESAT XI-IV (CO-57)
1 27848U 03031J   21038.56791106  .00000056  00000-0  45308-4 0  9990
2 27848  98.6882  49.3064 0010811 106.4206 253.8161 14.21866761913357
"""
XI_IV_OMM = {
    "OBJECT_NAME": "CUBESAT XI-IV (CO-57)",
    "OBJECT_ID": "2003-031J",
    "EPOCH": "2021-02-07T13:37:47.515584",
    "MEAN_MOTION": 14.21866761,
    "ECCENTRICITY": 0.0010811,
    "INCLINATION": 98.6882,
    "RA_OF_ASC_NODE": 49.3064,
    "ARG_OF_PERICENTER": 106.4206,
    "MEAN_ANOMALY": 253.8161,
    "NORAD_CAT_ID": 27848,
    "ELEMENT_SET_NO": 999,
    "REV_AT_EPOCH": 91335,
    "BSTAR": 0.000045308,
    "MEAN_MOTION_DOT": 0.00000056,
}
EPOCH = datetime(2021, 2, 8, tzinfo=UTC)


def omm_json(*changes):
    """XI-IV's set, once for each dict of changes."""
    return json.dumps([XI_IV_OMM | change for change in changes or [{}]], indent=1)


def element_set(**changes):
    """A low orbit like the ISS's, unless changed."""
    values = {
        "norad_id": 1,
        "epoch": EPOCH,
        "mean_motion_rev_day": 15.5,
        "eccentricity": 0.001,
        "inclination_deg": 51.6,
        "raan_deg": 40.0,
        "argp_deg": 270.0,
        "mean_anomaly_deg": 10.0,
    }
    return ElementSet(**values | changes)


def with_checksum(line):
    body = line[:68]
    return body + str((sum(int(c) for c in body if c.isdigit()) + body.count("-")) % 10)
