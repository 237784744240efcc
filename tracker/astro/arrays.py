"""Array types, and vector algebra along the last axis."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = ArrayLike  # What callers may pass: a number, a list or an array.


def dot(a: Floats, b: Floats) -> Floats:
    """Return the dot products of vectors along the last axis."""
    product: Floats = np.einsum("...i,...i->...", a, b)
    return product


def norm(a: Floats) -> Floats:
    """Return the lengths of vectors along the last axis."""
    return np.sqrt(dot(a, a))


def unit(a: Floats) -> Floats:
    """Return the vectors scaled to a length of 1."""
    return a / norm(a)[..., None]


def floats(values: Numbers) -> Floats:
    """Return a number, a list or an array as an array of floats."""
    return np.asarray(values, float)


def stack(*columns: Numbers) -> Floats:
    """Broadcast the columns and join them along a new last axis."""
    return np.stack(np.broadcast_arrays(*map(floats, columns)), axis=-1)


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Repeat row i `counts[i]` times. Return each copy's row, and its number within that row."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
