"""The `numerical` propagator. Its parts load on first use, since numba is slow to import."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from tracker import hookimpl
from tracker.kit import Force, Motion, Orbit, Propagator

if TYPE_CHECKING:
    from .motion import Integrator

_TABLE = "propagators.numerical"


@hookimpl
def register_settings() -> dict[str, Any]:
    """Declare the table [propagators.numerical]."""
    from .settings import NumericalSettings

    return {_TABLE: NumericalSettings}


@hookimpl
def register_propagators(settings: Mapping[str, Any], forces: Sequence[Force]) -> list[Propagator]:
    """Offer the propagator named numerical, with the forces of all plugins."""

    @cache
    def integrator() -> "Integrator":
        from .motion import Integrator
        from .settings import NumericalSettings

        return Integrator(settings.get(_TABLE) or NumericalSettings(), forces)

    def load(orbits: Sequence[Orbit]) -> Motion:
        return integrator().load(orbits)

    return [Propagator("numerical", load, ("elements", "state"), integrates=True)]
