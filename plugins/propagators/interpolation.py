"""Polynomials through the states around each moment."""

import numpy as np

from tracker.kit import Floats, Ints

_NODES_WITH_VELOCITY, _NODES_WITHOUT = 4, 10
_COARSE_RAD, _NODES_IF_COARSE = 0.5, 6


def interpolate(
    node_s: Floats, r_km: Floats, v_km_s: Floats | None, time_s: Floats
) -> tuple[Floats, Floats]:
    """Return positions and velocities at `time_s`, from states at the times `node_s`.

    The polynomials are Hermite's if velocities are given, and otherwise Lagrange's.
    """
    step = np.clip(np.searchsorted(node_s, time_s, "right") - 1, 0, len(node_s) - 2)
    steps, row = np.unique(step, return_inverse=True)
    nodes, count = _stencils(node_s, steps, _node_count(node_s, r_km, v_km_s))
    if v_km_s is not None:
        nodes, count = nodes.repeat(2, axis=1), 2 * count
    x_s = node_s[nodes] - node_s[steps, None]

    # Newton's divided differences. Where a node is doubled, the first is its velocity.
    terms = r_km[nodes].astype(float)
    for order in range(1, nodes.shape[1]):
        width_s = x_s[:, order:] - x_s[:, :-order]
        width_s[width_s == 0] = 1
        terms[:, order:] = (terms[:, order:] - terms[:, order - 1 : -1]) / width_s[..., None]
        if order == 1 and v_km_s is not None:
            terms[:, 1::2] = v_km_s[nodes[:, 1::2]]
    terms[np.arange(nodes.shape[1]) >= count[:, None]] = 0

    position_km, rate_km_s = np.zeros((2, len(time_s), 3))
    for k in reversed(range(nodes.shape[1])):
        offset_s = (time_s - node_s[step] - x_s[row, k])[:, None]
        rate_km_s = rate_km_s * offset_s + position_km
        position_km = position_km * offset_s + terms[row, k]
    return position_km, rate_km_s


def _node_count(node_s: Floats, r_km: Floats, v_km_s: Floats | None) -> int:
    """Choose how many nodes to use. Few keep an unmarked burn local, and coarse ones need more."""
    if v_km_s is None:
        return _NODES_WITHOUT
    mean_step_s = (node_s[-1] - node_s[0]) / (len(node_s) - 1)
    turn_rad = mean_step_s * np.linalg.norm(v_km_s[0]) / np.linalg.norm(r_km[0])
    return _NODES_IF_COARSE if turn_rad > _COARSE_RAD else _NODES_WITH_VELOCITY


def _stencils(node_s: Floats, steps: Ints, size: int) -> tuple[Ints, Ints]:
    """Choose each step's nodes: its ends, then either side in turn. Also count those found.

    Nodes much closer together than the step is long are skipped. NASA tabulates a burn every two
    seconds among steps of four minutes, and a polynomial through both would swing by kilometres.
    """
    apart_s = 0.3 * (node_s[steps + 1] - node_s[steps])
    nodes = np.repeat(steps[:, None], size, axis=1)
    nodes[:, 1] += 1
    left, right, count = steps, steps + 1, np.full(len(steps), 2)
    for k in range(2, size):
        before = np.searchsorted(node_s, node_s[left] - apart_s) - 1
        after = np.searchsorted(node_s, node_s[right] + apart_s, "right")
        go_left = (before >= 0) & ((k % 2 == 0) | (after == len(node_s)))
        go_right = ~go_left & (after < len(node_s))
        left, right = np.where(go_left, before, left), np.where(go_right, after, right)
        nodes[:, k] = np.where(go_left, left, right)
        count += go_left | go_right
    return nodes, count
