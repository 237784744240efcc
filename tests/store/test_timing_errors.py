"""Timing errors are the same whether they are learnt in a write, after it, or by the reader."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import select, update

from tests.support.inputs import EPOCH, element_set
from tracker.determination.timing_errors import TimingModel, learn_timing_models
from tracker.store import timing_errors as drifts
from tracker.store.intake import store_orbits
from tracker.store.orbits import orbit_history
from tracker.store.satellites import find_satellite
from tracker.store.tables.timing_errors import drifts as models_table
from tracker.store.tables.timing_errors import unlearnt_drifts

SETS = [element_set(epoch=EPOCH + timedelta(days=n), mean_anomaly_deg=7 * n) for n in range(12)]
EXPECTED = [
    *learn_timing_models(
        [one.epoch.timestamp() for one in SETS], SETS.__getitem__, 0, TimingModel()
    )
]


@pytest.fixture(autouse=True)
def _three_sets_are_many(monkeypatch):
    monkeypatch.setattr(drifts, "_LEARNT_AT_ONCE", 2)


def store(app, sets):
    with app.db.write() as connection:
        store_orbits(connection, sets, "feed", EPOCH)


def state(app):
    """The drifts, and whether any is still to be learnt."""
    with app.db.read() as connection:
        history = [one.orbit for one in orbit_history(connection, find_satellite(connection, "1"))]
        found = [TimingModel(*row) for row in drifts.stored_timing_models(connection, history)]
        return found, bool(connection.execute(select(unlearnt_drifts)).all())


def test_a_kill_between_storing_and_learning_changes_no_answer(app, database, monkeypatch):
    store(app, SETS[::2])
    with monkeypatch.context() as killed:
        killed.setattr(drifts, "learn_marked", lambda _: None)
        store(app, SETS[1::2])
    assert EXPECTED[-1].far_s > 0
    assert state(app) == (EXPECTED, True)
    drifts.learn_marked(app.db)
    assert state(app) == (EXPECTED, False)


@pytest.mark.parametrize("late", [1, 4])
def test_others_can_write_while_it_learns_and_are_not_overwritten(app, monkeypatch, late):
    learn, waiting = drifts._learn, [SETS[3 : 3 + late]]

    def interrupted(connection, changes):
        learnt = learn(connection, changes)
        if waiting:
            store(app, waiting.pop())
        return learnt

    monkeypatch.setattr(drifts, "_learn", interrupted)
    store(app, SETS[:3] + SETS[3 + late :])
    assert state(app) == (EXPECTED, False)


def test_a_borrowed_orbit_has_its_owners_model_even_while_that_is_unlearnt(app, monkeypatch):
    monkeypatch.setattr(drifts, "learn_marked", lambda _: None)
    store(app, SETS)
    with app.db.read() as connection:
        last = orbit_history(connection, find_satellite(connection, "1"))[-1].orbit
        (found,) = drifts.stored_timing_models(connection, [replace(last, satellite_id=99)])
    assert TimingModel(*found) == EXPECTED[-1]


def test_models_from_before_schema_0013_are_made_up_when_read_and_when_built_on(app, database):
    sets = [element_set(epoch=EPOCH + timedelta(n), mean_anomaly_deg=n * n % 9) for n in range(40)]
    epochs_s = [one.epoch.timestamp() for one in sets]
    expected = np.array([*learn_timing_models(epochs_s, sets.__getitem__, 0, TimingModel())])
    store(app, sets[:-1])
    with app.db.write() as connection:
        connection.execute(update(models_table).values(recent_s=0, sideways_s=0))
    with app.db.read() as connection:
        last = orbit_history(connection, find_satellite(connection, "1"))[-1].orbit
        (found,) = drifts.stored_timing_models(connection, [last])
    assert found == pytest.approx(expected[-2], rel=0.02)
    store(app, sets[-1:])
    with app.db.read() as connection:
        rows = np.array(connection.execute(select(models_table).order_by("orbit_id")).all())
    assert rows[-1, 1:] == pytest.approx(expected[-1], rel=0.02)
    assert not rows[:20, -2:].any()  # The distant past costs nothing until it is asked for.
