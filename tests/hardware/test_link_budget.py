"""Margins, against two published worked examples."""

import numpy as np
import pytest

from tracker.hardware.abilities import Abilities
from tracker.hardware.link_budget import margin_db, path_loss_db, reach_km
from tracker.hardware.transmitter import StoredTransmitter, Transmitter


def margin_at(range_km, hz, station, **signal):
    transmitter = StoredTransmitter(1, Transmitter("", hz), "typed", **signal)
    return margin_db(reach_km(transmitter, station), np.array(range_km))


def test_the_amsat_iaru_link_model():
    station = Abilities(g_over_t_db_k=-20.8, losses_db=8.2)
    signal = {"eirp_dbw": 21.3, "bit_rate_bit_s": 1200, "required_ebn0_db": 22}
    assert path_loss_db(437e6, np.array(2420.28)) == pytest.approx(152.9, abs=0.05)
    assert margin_at(2420.28, 437_000_000, station, **signal) == pytest.approx(15.1, abs=0.1)


def test_linkpredicts_geostationary_example():
    """At one bit a second and with nothing required, the margin is C/N0."""
    station = Abilities(g_over_t_db_k=35.1 - 10 * np.log10(4106), losses_db=12)
    signal = {"eirp_dbw": 69.6, "bit_rate_bit_s": 1, "required_ebn0_db": 0}
    assert path_loss_db(8e9, np.array(40_721)) == pytest.approx(202.7, abs=0.05)
    assert margin_at(40_721, 8 * 10**9, station, **signal) == pytest.approx(82.4, abs=0.1)
