"""Refraction by Bennett's formula, for light in air at 10 degrees C and 1010 hPa."""

import numpy as np

from tracker.astro.arrays import Floats


def _lift_deg(apparent_deg: Floats) -> Floats:
    # The formula fails below -1 degree. Fading it out keeps apparent elevation continuous.
    held_deg = np.maximum(apparent_deg, -1.0)
    lift_deg = 1 / 60 / np.tan(np.radians(held_deg + 7.31 / (held_deg + 4.4)))
    faded_deg: Floats = np.maximum(lift_deg, 0) * np.clip((apparent_deg + 5) / 4, 0, 1)
    return faded_deg


def geometric_elevation_deg(apparent_deg: Floats) -> Floats:
    """Return the true elevation of what is seen at an apparent elevation."""
    return apparent_deg - _lift_deg(apparent_deg)


def apparent_elevation_deg(geometric_deg: Floats) -> Floats:
    """Return the elevation at which refraction shows what is at a true elevation."""
    apparent_deg = geometric_deg
    for _ in range(12):  # Each round cuts the error to under a third.
        apparent_deg = geometric_deg + _lift_deg(apparent_deg)
    return apparent_deg
