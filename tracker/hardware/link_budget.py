"""How much of a signal is lost on the way."""

import numpy as np

from tracker.astro.arrays import Floats
from tracker.astro.constants import SPEED_OF_LIGHT_KM_S


def path_loss_db(frequency_hz: float | Floats, range_km: Floats) -> Floats:
    """Return the loss in free space, between isotropic antennas."""
    loss_db: Floats = 20 * np.log10(4 * np.pi * range_km * frequency_hz / SPEED_OF_LIGHT_KM_S)
    return loss_db
