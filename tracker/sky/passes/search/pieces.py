"""Fits polynomials to a satellite's Earth-fixed path, and checks each one.

Four positions with their velocities fix a polynomial of degree 7, and so do eight positions.
The first costs half as much, but a propagator's velocity need not be the exact rate of its
position: SGP4's is centimetres a second off, and more under heavy drag. Any such misfit, like a
burn or too long a piece, shows in the top Chebyshev coefficients. That piece is then fitted to
positions alone, and halved until it is good.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.polynomial import chebyshev

from tracker.astro.arrays import Bools, Floats, Ints, expand
from tracker.astro.constants import EARTH_RADIUS_KM
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.passes.search.columns import Columns
from tracker.sky.passes.search.polynomials import TERMS
from tracker.sky.passes.search.screen import Spans

_TURN_RAD = 1.1
_LONGEST_S = 4 * 3600.0
_ONE_TURN_S = 1200.0
_WIGGLE_RAD = 2e-6
_LOW_ORBIT_RAD_S = 1.1e-3
_SLOW_RAD_S = 5e-4  # Slower orbits have pieces so long that velocities would seldom do.
_TOLERANCE_RAD = 2e-6  # It is a part of the height, the least range from any station.
_TOLERANCE_RANGE_KM = 2e-4, 2e-3
_ROUGH_S, _ROUGH_TOLERANCE_KM = 2.0, 0.05  # These stop the halving of merely noisy positions.
_SHORTEST_S = 1e-3  # A jump or the end of validity is located to this.
_MAX_ROUGH_PIECES = 1000
_PIECES_AT_ONCE = 3000  # This keeps their states in the processor's cache.

_STATE_NODES = np.array([-1.0, -0.37, 0.37, 1.0])
_POSITION_NODES = chebyshev.chebpts2(TERMS)
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, TERMS - 1 - k)) for k in range(TERMS)]
).T
# A fit gives the coefficients of the powers, and then the top two of the Chebyshev series.
_FROM_SERIES = np.vstack([_TO_POWERS, np.eye(TERMS)[-2:]])
_FROM_STATES = _FROM_SERIES @ np.linalg.inv(
    np.vstack(
        [
            chebyshev.chebvander(_STATE_NODES, TERMS - 1),
            chebyshev.chebval(_STATE_NODES, chebyshev.chebder(np.eye(TERMS))).T,
        ]
    )
)
_FROM_POSITIONS = _FROM_SERIES @ np.linalg.inv(chebyshev.chebvander(_POSITION_NODES, TERMS - 1))

_HALVES = np.array(
    [
        [[comb(k, j) * side ** (k + j) / 2**k for k in range(TERMS)] for j in range(TERMS)]
        for side in (-1, 1)
    ]
)


@dataclass(frozen=True)
class Pieces(Columns):
    """Stretches of Earth-fixed path, each as a polynomial.

    `itrf_km[k, axis]` multiplies x**k, where x runs from -1 at the start to 1 at the end.
    """

    leg: Ints
    start_s: Floats
    end_s: Floats
    itrf_km: Floats

    @property
    def half_s(self) -> Floats:
        """Half of each piece's duration, which is the seconds in one unit of x."""
        return (self.end_s - self.start_s) / 2


def fit_pieces(batch: BatchPropagator, spans: Spans) -> tuple[Pieces, Ints]:
    """Fit polynomials to the spans, halving each until it is accurate.

    Returns the pieces in order of leg and time, and the legs that had no position at some time.
    """
    rate_rad_s = np.nan_to_num(spans.rate_rad_s, nan=_LOW_ORBIT_RAD_S)
    turn_rad = np.maximum(rate_rad_s, _TURN_RAD / _LONGEST_S) * (spans.end_s - spans.start_s)
    todo = _split(spans, np.ceil(turn_rad / _TURN_RAD).astype(int))

    fast = np.flatnonzero(todo.rate_rad_s > _SLOW_RAD_S)
    done, lost = [], [np.empty(0, int)]
    is_left = np.ones(len(todo), bool)
    for some in np.array_split(fast, len(fast) // _PIECES_AT_ONCE + 1):
        pieces, error_km, _ = _fit(batch, todo.take(some), with_velocity=True)
        good = error_km < _tolerance_km(pieces)
        done.append((pieces, good))
        is_left[some[good]] = False
    todo = todo.take(is_left)

    while len(todo):
        pieces, error_km, valid_nodes = _fit(batch, todo, with_velocity=False)
        length_s = todo.end_s - todo.start_s
        rough = length_s < _ROUGH_S
        good = error_km < np.maximum(_tolerance_km(pieces), rough * _ROUGH_TOLERANCE_KM)
        done.append((pieces, good))
        lost.append(todo.leg[valid_nodes < TERMS])
        again = ~good & (valid_nodes > 0) & (length_s > _SHORTEST_S)
        for leg in np.flatnonzero(np.bincount(todo.leg[again & rough]) > _MAX_ROUGH_PIECES):
            batch.errors[int(leg)] = "its positions do not form a smooth path"
            again &= todo.leg != leg
        todo = _split(todo.take(again), np.where(valid_nodes[again] < TERMS, 8, 2))

    return _in_order(*zip(*done, strict=True)), np.concatenate(lost)


def _in_order(fitted: Sequence[Pieces], flags: Sequence[Bools]) -> Pieces:
    """Return the good pieces in order of leg and time, shortened where they need it."""
    good = np.concatenate(flags)
    long = [is_good & _may_turn_twice(part) for part, is_good in zip(fitted, flags, strict=True)]
    halves = _shortened(Pieces.concatenate(list(map(Pieces.take, fitted, long))))
    pieces = Pieces.concatenate([*fitted, *halves])
    is_kept = np.ones(len(pieces), bool)
    is_kept[: len(good)] = good & ~np.concatenate(long)
    rows = np.flatnonzero(is_kept)
    # No two pieces of a leg overlap, so one key orders them. It is far quicker than two.
    start_s = pieces.start_s[rows] - pieces.start_s.min(initial=np.inf)
    key = pieces.leg[rows] * (start_s.max(initial=0) + 1) + start_s
    return pieces.take(rows[np.argsort(key, kind="stable")])


def _shortened(pieces: Pieces) -> Iterator[Pieces]:
    """Cut pieces so short that no station sees the elevation turn twice in one."""
    while len(pieces):
        leg, start_s, end_s = pieces.leg, pieces.start_s, pieces.end_s
        middle_s = (start_s + end_s) / 2
        first_km, second_km = np.tensordot(_HALVES, pieces.itrf_km, 1)
        pieces = Pieces.concatenate(
            [Pieces(leg, start_s, middle_s, first_km), Pieces(leg, middle_s, end_s, second_km)]
        )
        long = _may_turn_twice(pieces)
        yield pieces.take(~long)
        pieces = pieces.take(long)


def _may_turn_twice(pieces: Pieces) -> Bools:
    """Return whether each piece's elevation could have two turning points.

    That takes a cubic term. A geostationary satellite's is too small to matter.
    """
    long = pieces.end_s - pieces.start_s > _ONE_TURN_S
    radius_km, *terms_km = np.sqrt((pieces.itrf_km[:4].compress(long, axis=-1) ** 2).sum(axis=1))
    first_rad, second_rad, third_rad = terms_km / np.maximum(radius_km - EARTH_RADIUS_KM, 1)
    long[long] = third_rad + 2 * first_rad * second_rad + first_rad**3 > _WIGGLE_RAD
    return long


def _split(spans: Spans, parts: Ints) -> Spans:
    row, part = expand(parts)
    start_s, step_s = spans.start_s[row], ((spans.end_s - spans.start_s) / parts)[row]
    end_s = np.where(part + 1 == parts[row], spans.end_s[row], start_s + (part + 1) * step_s)
    return Spans(spans.leg[row], start_s + part * step_s, end_s, spans.rate_rad_s[row])


def _fit(batch: BatchPropagator, spans: Spans, with_velocity: bool) -> tuple[Pieces, Floats, Ints]:
    """Fit one piece to each span.

    Returns the pieces, the likely error of each (NaN if a state was invalid), and how many of its
    nodes were valid.
    """
    nodes = _STATE_NODES if with_velocity else _POSITION_NODES
    fitting = _FROM_STATES if with_velocity else _FROM_POSITIONS
    half_s = (spans.end_s - spans.start_s) / 2
    node_s = spans.start_s + (nodes[:, None] + 1) * half_s
    node_s[-1] = spans.end_s
    # A span that starts where the last one ended shares its state there.
    counts = np.full(len(spans), len(nodes))
    counts[1:] -= (spans.leg[1:] == spans.leg[:-1]) & (spans.start_s[1:] == spans.end_s[:-1])
    rows = np.cumsum(counts) + np.arange(-len(nodes), 0)[:, None]
    time_s = np.empty(counts.sum())
    time_s[rows] = node_s
    states = batch.states(np.repeat(spans.leg, counts), time_s)
    r_km, v_km_s = teme_to_itrf(time_s, states.r_teme_km, states.v_teme_km_s)
    known_km = r_km.T.take(rows, axis=1)
    if with_velocity:
        known_km = np.concatenate([known_km, v_km_s.T.take(rows, axis=1) * half_s], axis=1)
    terms_km = (fitting @ known_km).transpose(1, 0, 2)
    # A kink can leave the last coefficient small by chance, but not the one before as well.
    sixth_km, seventh_km = np.sqrt(np.einsum("kin,kin->kn", terms_km[TERMS:], terms_km[TERMS:]))
    return (
        Pieces(spans.leg, spans.start_s, spans.end_s, terms_km[:TERMS]),
        np.maximum(seventh_km, sixth_km / 20),
        states.valid[rows].sum(axis=0),
    )


def _tolerance_km(pieces: Pieces) -> Floats:
    height_km = np.sqrt((pieces.itrf_km[0] ** 2).sum(axis=0)) - EARTH_RADIUS_KM
    tolerance_km: Floats = np.clip(_TOLERANCE_RAD * height_km, *_TOLERANCE_RANGE_KM)
    return tolerance_km
