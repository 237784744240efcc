"""Finds when each piece of a path is in view of each station."""

from collections.abc import Iterator

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search.fragments import Fragments, continues, highest
from tracker.sky.passes.search.horizon import slopes_above_horizon
from tracker.sky.passes.search.network import Network
from tracker.sky.passes.search.pieces import Pieces
from tracker.sky.passes.search.polynomials import TERMS
from tracker.sky.passes.search.skyline import cut_by_skyline
from tracker.sky.passes.search.slopes import Slopes, sine_of_elevation
from tracker.sky.site.station import azimuth_deg, elevation_deg

_PROBES = 5
_POWERS = np.arange(TERMS)
_PROBE_VALUES = (np.linspace(-1, 1, _PROBES)[:, None] ** _POWERS).astype(np.float32)
_PAIRS_AT_ONCE = 150_000
_PATHS_AT_ONCE = 6000  # This keeps the coefficients in the processor's cache.


def find_fragments(
    timeline: Timeline, pieces: Pieces, network: Network, wanted: Bools | None, is_compiled: bool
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
            piece += first
            slopes = slopes_above_horizon(pieces.itrf_km, piece, station, network, is_compiled)
            if network.masked[station].any():
                paths = pieces.take(piece)
                sez_km = network.seen_from(station, paths.itrf_km)
                slopes = cut_by_skyline(slopes, sez_km, paths.half_s, station, network)
            yield _as_fragments(timeline, pieces, piece[slopes.path], station[slopes.path], slopes)


def _may_be_up(itrf_km: Floats, network: Network) -> Bools:
    """Return whether each piece (second axis) may rise above each station's lowest horizon."""
    up = network.sez_from_itrf[:, 2].astype(np.float32)
    itrf_km = itrf_km.astype(np.float32)
    first_km, *others_km = np.tensordot(_PROBE_VALUES, itrf_km, 1)
    height_km = up @ first_km
    for probe_km in others_km:
        np.maximum(height_km, up @ probe_km, out=height_km)
    height_km -= network.r_sez_km[:, 2:].astype(np.float32)
    size_km = np.sqrt(np.einsum("kin,kin->kn", itrf_km, itrf_km))
    bulge_km = (_POWERS * (_POWERS - 1.0)) @ size_km * (2 / (_PROBES - 1)) ** 2 / 8
    if (network.sin_floor < 0).any():
        farthest_km = size_km.sum(axis=0) + network.radius_km[:, None]
        height_km -= np.minimum(network.sin_floor, 0)[:, None] * farthest_km
    may_be_up: Bools = height_km > -(bulge_km + 2e-6 * size_km[0]).astype(np.float32)
    return may_be_up


def _as_fragments(
    timeline: Timeline, pieces: Pieces, piece: Ints, station: Ints, slopes: Slopes
) -> Fragments:
    """Join slopes that touch into fragments, and only then work out their angles."""
    leg, origin_s = pieces.leg[piece], pieces.start_s[piece]
    half_s = (pieces.end_s[piece] - origin_s) / 2
    start_s, end_s = (origin_s + half_s * (x + 1) for x in (slopes.start_x, slopes.end_x))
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
