"""The checks. Each raises the first fault that it finds. An invalid state is NaN, and passes."""

import pickle
from collections.abc import Callable

import numpy as np

from tracker.api.installed import installed_propagator
from tracker.api.predictions import find_passes
from tracker.astro.arrays import Floats, Ints, dot, norm
from tracker.astro.constants import EARTH_RADIUS_KM
from tracker.conformance.trial import AGES_S, STEP_S, Path, Trial, blamed
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.propagation import States
from tracker.sky.site.look import look_angles
from tracker.sky.site.station import Station

_POLAR_RADIUS_KM = 6356.75
_SAME_KM, _SAME_KM_S = 1e-6, 1e-9
_ROUGH_SHARE = 0.02  # This leaves room for a few burns or jumps.
_STATIONS = [Station("north", 45, -120), Station("south", -20, 150, horizon_deg=5)]
_SOME_ROWS = np.arange(0, len(AGES_S), 97)


def _span(trial: Trial) -> None:
    for path in trial.paths:
        rows = np.flatnonzero(path.states.valid)
        if len(gaps := rows[:-1][np.diff(rows) > 1]):
            raise path.fault("states turn invalid and then valid again", gaps[0] + 1)
        kin = [other for other in trial.paths if other.orbit.kind == path.orbit.kind]
        if not any(other.states.valid.any() for other in kin):
            raise path.fault("no orbit of this kind has any valid state")


def _ground(trial: Trial) -> None:
    for path in trial.paths:
        radius_km = norm(path.states.r_teme_km)
        if len(failing := np.flatnonzero(radius_km < _POLAR_RADIUS_KM)):
            row = failing[0]
            where = f"{radius_km[row]:.6g} km from the centre"
            raise path.fault(f"a position inside the Earth, {where}, is marked valid", row)


def _angle_deg(a: Floats, b: Floats) -> Floats:
    return np.degrees(np.arctan2(norm(np.cross(a, b)), dot(a, b)))


def _epoch(trial: Trial) -> None:
    """Check the state at the epoch. Any model passes, but a wrong unit, frame or time does not."""
    rows = np.flatnonzero(AGES_S == 0) + np.arange(2)
    for path in trial.paths:
        name = {"elements": "sgp4", "state": "two-body", "ephemeris": "ephemeris"}[path.orbit.kind]
        motion = installed_propagator(name).load([path.orbit])
        true_km, _, known = motion(np.zeros(2, int), path.time_s[rows])
        r_km = path.states.r_teme_km[rows]
        if not known.all():
            continue
        if abs((ratio := norm(r_km[0]) / norm(true_km[0])) - 1) > 0.02:
            raise path.fault(f"the radius is {ratio:.4g} times the orbit's own: is it in km?")
        if (lead_deg := _angle_deg(r_km[0], true_km[0])) > 5:
            raise path.fault(
                f"the position is {lead_deg:.0f}° from the orbit's own: is it in TEME, "
                "and are times POSIX seconds?"
            )
        if (tilt_deg := _angle_deg(np.cross(*r_km), np.cross(*true_km))) > 0.1:
            raise path.fault(f"the plane is {tilt_deg:.2f}° from the orbit's own: is it in TEME?")


def _mostly(path: Path, excess: Floats, problem: Callable[[float], str]) -> None:
    """Raise a fault if many rows are over the limit. `excess` is each error over its limit."""
    if (excess > 1).sum() > _ROUGH_SHARE * np.isfinite(excess).sum():
        row = np.nanargmax(excess)
        raise path.fault(problem(excess[row]), row + (len(AGES_S) - len(excess)) // 2)


def _velocity(trial: Trial) -> None:
    for path in trial.paths:
        r_km, v_km_s, _ = path.states
        rate_km_s = (r_km[2:] - r_km[:-2]) / (2 * STEP_S)
        excess = norm(v_km_s[1:-1] - rate_km_s) / 0.05  # SGP4 is off by 0.02 as it decays.
        _mostly(path, excess, lambda x: f"it is {50 * x:.0f} m/s from the rate of the position")


def _smooth(trial: Trial) -> None:
    for path in trial.paths:
        r_km = path.states.r_teme_km
        # A fourth difference removes the orbit, and magnifies noise about eight times.
        noise_km = norm(np.diff(r_km, 4, axis=0)) / 8
        allowed_km = np.maximum(0.002, 2e-6 * (norm(r_km[2:-2]) - EARTH_RADIUS_KM))
        _mostly(path, noise_km / allowed_km, lambda _: "positions jump or bend at many times")


def _same(path: Path, rows: Ints, states: States, change: str) -> None:
    r_km, v_km_s, valid = (array[rows] for array in path.states)
    if len(failing := np.flatnonzero(states.valid != valid)):
        k = failing[0]
        raise path.fault(f"`valid` changes {change}", rows[k])
    for what, difference, limit, unit in (
        ("position", norm(states.r_teme_km - r_km), _SAME_KM, "km"),
        ("velocity", norm(states.v_teme_km_s - v_km_s), _SAME_KM_S, "km/s"),
    ):
        if len(failing := np.flatnonzero(difference > limit)):
            k = failing[0]
            raise path.fault(f"the {what} changes by {difference[k]:.2g} {unit} {change}", rows[k])


def _batch(trial: Trial) -> None:
    """Check that pickled orbits, loaded together as a worker does, give the same states."""
    paths = [*reversed(trial.paths), trial.paths[-1]]
    motion = trial.load(pickle.loads(pickle.dumps([path.orbit for path in paths])))
    everyone = np.arange(len(paths))
    for asked in (everyone, everyone[1::2]):
        time_s = np.concatenate([paths[k].time_s[_SOME_ROWS] for k in asked])
        states = motion(asked.repeat(len(_SOME_ROWS)), time_s)
        for k, *arrays in zip(asked, *(np.split(a, len(asked)) for a in states), strict=True):
            _same(paths[k], _SOME_ROWS, States(*arrays), "when other orbits are loaded with it")


def _order(trial: Trial) -> None:
    shuffled = np.random.default_rng(1).permutation(_SOME_ROWS)
    for path in trial.paths:
        motion = trial.load([path.orbit])
        for rows in (shuffled[:1], _SOME_ROWS[-3:], _SOME_ROWS[:2], shuffled.repeat(2)):
            states = motion(np.zeros(len(rows), int), path.time_s[rows])
            _same(path, rows, states, "when times are asked for in another order")


def _arrays(trial: Trial) -> None:
    for path in trial.paths:
        index, time_s = np.zeros(len(_SOME_ROWS), int), path.time_s[_SOME_ROWS]
        with blamed("the motion", [path.orbit]):
            motion = trial.propagator.load([path.orbit])
            first = motion(index, time_s)
            kept = [np.copy(array) for array in first]
            motion(index.copy(), time_s + 60)
        if index.any() or (time_s != path.time_s[_SOME_ROWS]).any():
            raise path.fault("the motion changes its arguments")
        if not all(np.array_equal(a, b, equal_nan=True) for a, b in zip(first, kept, strict=True)):
            raise path.fault("a call overwrites the arrays that the call before returned")


def _passes(trial: Trial) -> None:
    """Check the search against the samples, and against states 0.01 s from each AOS and LOS."""
    for path in trial.paths:
        first_s, last_s = path.time_s[[0, -1]]
        window = to_datetime(first_s), to_datetime(last_s)
        found = find_passes([path.orbit], _STATIONS, *window, propagator=trial.propagator)
        edges_s = np.add.outer([found.aos_s, found.los_s], [-0.01, 0.01]).ravel()
        time_s = np.union1d(path.time_s, edges_s[(edges_s > first_s) & (edges_s < last_s)])
        states = trial.load([path.orbit])(np.zeros(len(time_s), int), time_s)
        for station in _STATIONS:
            own = found[found.station == station.name]
            outside = (time_s[:, None] < own.aos_s) | (time_s[:, None] > own.los_s)
            height_deg = look_angles(station, time_s, states).elevation_deg - station.horizon_deg
            wrong = np.where(outside.all(axis=1), height_deg > 3e-4, ~(height_deg > -3e-4))
            if len(failing := np.flatnonzero(wrong)):
                k = failing[0]
                verb = "misses" if height_deg[k] > 0 else "invents"
                row = np.searchsorted(path.time_s, time_s[k])
                raise path.fault(f"the search {verb} part of a pass", row)


CHECKS: dict[str, Callable[[Trial], None]] = {
    "span": _span,
    "ground": _ground,
    "epoch": _epoch,
    "velocity": _velocity,
    "smooth": _smooth,
    "batch": _batch,
    "order": _order,
    "arrays": _arrays,
    "passes": _passes,
}
