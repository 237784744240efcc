"""Finds when each piece of a path is above each station's horizon.

A piece is short enough that its elevation turns at most once. Cutting it at that turn leaves
slopes, on which the elevation only rises or only falls. A slope crosses the horizon at most once
and is highest at one end, so a grazing pass cannot slip through.
"""

from collections.abc import Iterator

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.orbits.propagation import runs
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search.fragments import Fragments, continues, highest
from tracker.sky.passes.search.network import Network
from tracker.sky.passes.search.pieces import TERMS, Pieces
from tracker.sky.passes.search.polynomials import find_roots, inner, position, position_and_rate
from tracker.sky.passes.search.skyline import cut_by_skyline
from tracker.sky.passes.search.slopes import Slopes, sine_of_elevation
from tracker.sky.site.station import azimuth_deg, elevation_deg

_PROBES = 5
_POWERS = np.arange(TERMS)
_PROBE_VALUES = np.linspace(-1, 1, _PROBES)[:, None] ** _POWERS
_END_VALUES_AND_RATES = np.array(
    [(-1.0) ** _POWERS, -_POWERS * (-1.0) ** _POWERS, np.ones(TERMS), _POWERS]
)
_PAIRS_AT_ONCE = 150_000
_PATHS_AT_ONCE = 6000  # This keeps the coefficients in the processor's cache.


def find_fragments(
    timeline: Timeline, pieces: Pieces, network: Network, wanted: Bools | None
) -> Iterator[Fragments]:
    """Yield the times at which the pieces are in view of the stations.

    `wanted[station, leg]` limits the search to some pairs.
    """
    batch = max(1, _PAIRS_AT_ONCE // len(network))
    for first in range(0, len(pieces), batch):
        in_reach = _may_be_up(pieces.itrf_km[..., first : first + batch], network)
        if wanted is not None:
            in_reach &= wanted[:, pieces.leg[first : first + batch]]
        pairs = np.flatnonzero(in_reach)
        for some in np.array_split(pairs, len(pairs) // _PATHS_AT_ONCE + 1):
            station, piece = np.divmod(some, in_reach.shape[1])
            paths = pieces.take(piece + first)
            sez_km = _seen_from_stations(paths.itrf_km, station, network)
            slopes = _slopes_above_floor(sez_km, network.sin_floor[station])
            if network.masked[station].any():
                slopes = cut_by_skyline(slopes, sez_km, paths.half_s, station, network)
            yield _as_fragments(timeline, paths, station, slopes)


def _may_be_up(itrf_km: Floats, network: Network) -> Bools:
    """Return whether each piece (second axis) may rise above each station's lowest horizon."""
    up = network.sez_from_itrf[:, 2].astype(np.float32)
    first_km, *others_km = np.tensordot(_PROBE_VALUES, itrf_km, 1).astype(np.float32)
    height_km = up @ first_km
    for probe_km in others_km:
        np.maximum(height_km, up @ probe_km, out=height_km)
    height_km -= network.r_sez_km[:, 2:].astype(np.float32)
    size_km = np.sqrt(np.einsum("kin,kin->kn", itrf_km, itrf_km))
    bulge_km = (_POWERS * (_POWERS - 1.0)) @ size_km * (2 / (_PROBES - 1)) ** 2 / 8
    if (network.sin_floor < 0).any():
        farthest_km = size_km.sum(axis=0) + network.radius_km[:, None]
        height_km -= np.minimum(network.sin_floor, 0)[:, None] * farthest_km
    may_be_up: Bools = height_km > -(bulge_km + 1e-6 * size_km[0]).astype(np.float32)
    return may_be_up


def _seen_from_stations(itrf_km: Floats, station: Ints, network: Network) -> Floats:
    sez_km = np.empty_like(itrf_km)
    for index, start, stop in runs(station):
        sez_km[..., start:stop] = network.sez_from_itrf[index] @ itrf_km[..., start:stop]
        sez_km[0, :, start:stop] -= network.r_sez_km[index, :, None]
    return sez_km


def _climb(r_km: Floats, rate_km: Floats) -> Floats:
    """Return the rate of sin(elevation) times the range cubed, which is nearly linear in time."""
    climb: Floats = rate_km[2] * inner(r_km, r_km) - r_km[2] * inner(r_km, rate_km)
    return climb


def _clearance_km(r_km: Floats, sin_floor: Floats) -> Floats:
    """Return the height above the horizon's cone, which is nearly a parabola in time."""
    height_km: Floats = r_km[2] - sin_floor * np.sqrt(inner(r_km, r_km))
    return height_km


def _slopes_above_floor(sez_km: Floats, sin_floor: Floats) -> Slopes:
    start_km, start_rate_km, end_km, end_rate_km = np.tensordot(_END_VALUES_AND_RATES, sez_km, 1)
    start_climb, end_climb = _climb(start_km, start_rate_km), _climb(end_km, end_rate_km)
    turns = np.flatnonzero(start_climb * end_climb < 0)
    turning_km, ones = sez_km.take(turns, axis=-1), np.ones(len(turns))
    turn_x = find_roots(
        lambda path_km, x: _climb(*position_and_rate(path_km, x)),
        (turning_km,),
        (-ones, ones),
        (start_climb[turns], end_climb[turns]),
    )

    # The points are every start, every end, and then the turns. A slope joins two of them.
    count = len(sin_floor)
    path = np.arange(count)
    x = np.concatenate([np.full(count, -1.0), np.ones(count), turn_x])
    r_km = np.concatenate([start_km, end_km, position(turning_km, turn_x)], axis=1)
    up = sine_of_elevation(r_km) > np.concatenate([sin_floor, sin_floor, sin_floor[turns]])
    middle = path + count
    middle[turns] = 2 * count + np.arange(len(turns))
    first, last = np.c_[path, middle].ravel(), np.c_[middle, path + count].ravel()
    rows = np.flatnonzero((up[first] | up[last]) & (first != last))
    first, last = first[rows], last[rows]
    slopes = Slopes(rows // 2, x[first], x[last], r_km.take(first, 1), r_km.take(last, 1))

    rows = np.flatnonzero(up[first] != up[last])
    crossing = slopes.take(rows)
    crossing_km, sin_floor = sez_km.take(crossing.path, axis=-1), sin_floor[crossing.path]
    root_x = find_roots(
        lambda path_km, sin_floor, x: _clearance_km(position(path_km, x), sin_floor),
        (crossing_km, sin_floor),
        (crossing.start_x, crossing.end_x),
        (_clearance_km(crossing.start_km, sin_floor), _clearance_km(crossing.end_km, sin_floor)),
        _clearance_km(position(crossing_km, crossing.middle_x), sin_floor),
    )
    slopes.trim(rows, up[last[rows]], root_x, position(crossing_km, root_x))
    return slopes


def _as_fragments(timeline: Timeline, paths: Pieces, station: Ints, slopes: Slopes) -> Fragments:
    """Join slopes that touch into fragments, and only then work out their angles."""
    leg, station = paths.leg[slopes.path], station[slopes.path]
    origin_s, half_s = paths.start_s[slopes.path], paths.half_s[slopes.path]
    start_s, end_s = (
        origin_s + half_s * (slopes.start_x + 1),
        origin_s + half_s * (slopes.end_x + 1),
    )
    start_sine, end_sine = sine_of_elevation(slopes.start_km), sine_of_elevation(slopes.end_km)
    carries_on = continues(station * len(timeline) + leg, start_s, end_s)
    first, last, top = highest(carries_on, np.maximum(start_sine, end_sine))
    falls = start_sine[top] > end_sine[top]
    top_km = np.where(falls, slopes.start_km.take(top, 1), slopes.end_km.take(top, 1))
    return Fragments(
        satellite=timeline.satellite[leg[top]],
        station=station[top],
        start_s=start_s[first],
        start_azimuth_deg=azimuth_deg(slopes.start_km.take(first, 1)),
        start_leg=leg[first],
        end_s=end_s[last],
        end_azimuth_deg=azimuth_deg(slopes.end_km.take(last, 1)),
        end_leg=leg[last],
        peak_s=np.where(falls, start_s[top], end_s[top]),
        peak_azimuth_deg=azimuth_deg(top_km),
        peak_leg=leg[top],
        peak_deg=elevation_deg(top_km),
    )
