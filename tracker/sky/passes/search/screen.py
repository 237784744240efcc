"""Rules out the times when a satellite is too far from every station to be in view.

Between two states an orbit apart, a near-circular orbit is close to uniform motion on a circle.
How close can be read from the states themselves, and becomes a margin. Where the circle is a
poor model, nothing is ruled out.
"""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints, dot, norm
from tracker.astro.constants import EARTH_MU_KM3_S2, EARTH_ROTATION_RAD_S
from tracker.sky.earth.frames import sidereal_angle_rad
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.passes.search.columns import Columns
from tracker.sky.passes.search.network import Network

_STEP_S = 3 * 3600.0
_SAMPLE_S = 100.0
_ROWS_AT_ONCE = 500  # This keeps the samples in the processor's cache.
_PROBES = 12
_MAX_STATIONS = 12  # With more, little can be ruled out and trying costs more than it saves.
_MAX_MARGIN_RAD = np.radians(15.0)
_MAX_SLIP_RAD = np.radians(15.0)
_WOBBLE_RAD = np.radians(0.1)  # J2 moves a satellite off its circle by a third of this,
_WOBBLE_KM = 15.0  # and up or down by under this.
_PLUMB_RAD = np.radians(0.2)  # The most by which "up" differs from "away from the centre".


@dataclass(frozen=True)
class Spans(Columns):
    """Stretches of time in order of leg, with how fast the leg turns about the Earth's centre."""

    leg: Ints
    start_s: Floats
    end_s: Floats
    rate_rad_s: Floats


@dataclass(frozen=True)
class _Circles:
    """The model of each leg (first axis) in each step (second axis)."""

    toward_start: Floats
    ahead: Floats
    rate_rad_s: Floats
    top_km: Floats
    margin_rad: Floats  # NaN where the model is not to be trusted.


def screen(
    batch: BatchPropagator, legs: Ints, network: Network, start_s: float, end_s: float
) -> Spans:
    """Return the spans of the window in which each leg may be in view of some station."""
    knots_s = np.linspace(start_s, end_s, int(np.ceil((end_s - start_s) / _STEP_S)) + 1)
    states = batch.states(np.repeat(legs, len(knots_s)), np.tile(knots_s, len(legs)))
    r_km, v_km_s = (
        vector.reshape(len(legs), -1, 3) for vector in (states.r_teme_km, states.v_teme_km_s)
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        if len(network) <= _MAX_STATIONS:
            near = _near_a_station(_fit_circles(r_km, v_km_s, knots_s), network, knots_s)
        else:
            near = np.ones((len(legs), 1), bool)
        rate_rad_s = np.fmax.reduce(np.sqrt(dot(v_km_s, v_km_s) / dot(r_km, r_km)), axis=1)

    edges_s = np.linspace(start_s, end_s, near.shape[1] + 1)
    row, edge = np.divmod(np.flatnonzero(np.diff(near, prepend=False, append=False)), len(edges_s))
    row, leg = row[::2], legs[row[::2]]
    spans = Spans(
        leg,
        np.maximum(edges_s[edge[::2]], batch.timeline.start_s[leg]),
        np.minimum(edges_s[edge[1::2]], batch.timeline.end_s[leg]),
        rate_rad_s[row],
    )
    return spans.take(spans.end_s > spans.start_s)


def _fit_circles(r_km: Floats, v_km_s: Floats, knots_s: Floats) -> _Circles:
    step_s = knots_s[1] - knots_s[0]
    radius_km, momentum = norm(r_km), np.cross(r_km, v_km_s)
    momentum_km2_s = norm(momentum)
    outward, normal = r_km / radius_km[..., None], momentum / momentum_km2_s[..., None]
    a_km = 1 / (2 / radius_km - dot(v_km_s, v_km_s) / EARTH_MU_KM3_S2)
    e = np.sqrt(np.abs(1 - momentum_km2_s**2 / (EARTH_MU_KM3_S2 * a_km)))
    free_turn_rad = np.sqrt(EARTH_MU_KM3_S2 / a_km) / a_km * step_s

    def larger(values: Floats) -> Floats:
        return np.maximum(values[:, :-1], values[:, 1:])

    first, last = outward[:, :-1], outward[:, 1:]
    ahead = np.cross(normal[:, :-1], first)
    expected_rad = (free_turn_rad[:, :-1] + free_turn_rad[:, 1:]) / 2
    slip_rad = np.arctan2(dot(last, ahead), dot(last, first)) - expected_rad
    slip_rad -= 2 * np.pi * np.round(slip_rad / (2 * np.pi))
    margin_rad = (
        4.2 * larger(e)  # The satellite runs up to 2e ahead or behind, and so may both ends.
        + norm(np.diff(normal, axis=1))  # The plane turns.
        + np.abs(np.diff(free_turn_rad, axis=1)) / 4  # Drag or a burn changes the pace.
        + _WOBBLE_RAD
    )
    trusted = (margin_rad < _MAX_MARGIN_RAD) & (np.abs(slip_rad) < _MAX_SLIP_RAD)
    return _Circles(
        first,
        ahead,
        (expected_rad + slip_rad) / step_s,
        larger(a_km * (1 + e)) + _WOBBLE_KM,
        np.where(trusted, margin_rad, np.nan),
    )


def _near_a_station(circles: _Circles, network: Network, knots_s: Floats) -> Bools:
    """Return whether a station may be in reach, for each leg and each gap between samples."""
    legs, steps = circles.rate_rad_s.shape
    step_s = knots_s[1] - knots_s[0]
    offset_s = np.linspace(0, step_s, int(np.ceil(step_s / _SAMPLE_S)) + 1)
    probed = np.linspace(0, len(offset_s) - 1, _PROBES).round().astype(int)
    earth_rad = sidereal_angle_rad(knots_s[:-1, None] + offset_s)
    cos, sin = np.cos(earth_rad), np.sin(earth_rad)

    # Single precision is ample beside the margins, and its sines are five times as fast.
    plane = np.stack([circles.toward_start, circles.ahead]).transpose(2, 0, 1, 3)
    plane, rate_rad_s = plane.astype(np.float32, order="C"), circles.rate_rad_s.T.astype(np.float32)
    far = np.ones((steps, legs, len(offset_s)), bool)
    for index, (x, y, z) in enumerate(network.r_itrf_km / network.radius_km[:, None]):
        floor_rad = network.floor_rad[index] - _PLUMB_RAD
        reach_rad = np.arccos(network.radius_km[index] * np.cos(floor_rad) / circles.top_km)
        reach_rad = (reach_rad - floor_rad + circles.margin_rad).T.astype(np.float32)
        plane_limit = _cosine(reach_rad, np.diff(offset_s[probed]).max() / 2)
        # The closest approach may fall between two samples, with neither quite in reach.
        limit = _cosine(reach_rad, offset_s[1]) * np.cos(rate_rad_s * np.float32(offset_s[1] / 2))
        station = np.stack([x * cos - y * sin, x * sin + y * cos, np.full_like(cos, z)], axis=1)
        for step, path in enumerate(station.astype(np.float32)):
            # Mostly the orbit's whole plane is out of reach, which a few samples can show.
            probes = path[:, probed].T @ plane[step].transpose(0, 2, 1)
            in_plane = np.sqrt((probes[0] ** 2 + probes[1] ** 2).max(axis=0))
            rows = np.flatnonzero(~(in_plane < plane_limit[step]))
            for first in range(0, len(rows), _ROWS_AT_ONCE):
                some = rows[first : first + _ROWS_AT_ONCE]
                phase_rad = rate_rad_s[step, some, None] * offset_s.astype(np.float32)
                closeness, ahead = plane[step].take(some, axis=1) @ path
                closeness *= np.cos(phase_rad)
                ahead *= np.sin(phase_rad, out=phase_rad)
                closeness += ahead
                far[step, some] &= closeness < limit[step, some, None]  # NaN counts as near.
    return ~(far[..., 1:] & far[..., :-1]).transpose(1, 0, 2).reshape(legs, -1)


def _cosine(reach_rad: Floats, gap_s: float) -> Floats:
    """Return the cosine of the reach, widened by the station's travel in `gap_s`.

    It is NaN if the widened reach is a quarter turn or more.
    """
    widened_rad = reach_rad + np.float32(EARTH_ROTATION_RAD_S * gap_s)
    return np.cos(np.where(widened_rad < np.pi / 2, widened_rad, np.float32(np.nan)))
