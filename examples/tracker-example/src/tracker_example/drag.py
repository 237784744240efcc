"""A propagator: SGP4 with each set's drag multiplied by a factor."""

from collections.abc import Sequence
from dataclasses import replace

from tracker.kit import ElementSet, Motion, Propagator, installed_propagator

DEFAULT_FACTOR = 2.0


def propagator(factor: float) -> Propagator:
    """Return the propagator that multiplies BSTAR by this factor."""

    def load(sets: Sequence[ElementSet]) -> Motion:
        scaled = [
            replace(elements, bstar_per_earth_radius=factor * elements.bstar_per_earth_radius)
            for elements in sets
        ]
        return installed_propagator("sgp4").load(scaled)

    return Propagator("sgp4-drag", load)
