"""How much of a signal is lost on the way, and whether enough is left."""

import numpy as np

from tracker.astro.arrays import Floats
from tracker.astro.constants import SPEED_OF_LIGHT_KM_S
from tracker.hardware.abilities import Abilities
from tracker.hardware.transmitter import StoredTransmitter

_BOLTZMANN_DBW_K_HZ = 10 * np.log10(1.380649e-23)


def path_loss_db(frequency_hz: float | Floats, range_km: Floats) -> Floats:
    """Return the loss in free space, between isotropic antennas."""
    loss_db: Floats = 20 * np.log10(4 * np.pi * range_km * frequency_hz / SPEED_OF_LIGHT_KM_S)
    return loss_db


def reach_km(transmitter: StoredTransmitter, station: Abilities) -> float | None:
    """Return the range at which a downlink's margin is zero, or None if a term is not known."""
    hz, rate_bit_s = transmitter.downlink_hz, transmitter.bit_rate_bit_s
    eirp_dbw, required_db = transmitter.eirp_dbw, transmitter.required_ebn0_db
    if not (hz and rate_bit_s) or eirp_dbw is None or required_db is None:
        return None
    if station.g_over_t_db_k is None:
        return None
    loss_db = path_loss_db(hz, np.array(1.0)) + (station.losses_db or 0)  # At 1 km.
    cn0_db_hz = eirp_dbw - loss_db + station.g_over_t_db_k - _BOLTZMANN_DBW_K_HZ
    return float(10 ** ((cn0_db_hz - 10 * np.log10(rate_bit_s) - required_db) / 20))


def margin_db(reach_km: float, range_km: Floats) -> Floats:
    """Return the Eb/N0 over what the modem needs. Only the path's loss changes with range."""
    over_db: Floats = 20 * np.log10(reach_km / range_km)
    return over_db
