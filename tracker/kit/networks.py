"""For plugins that book other people's stations."""

from tracker.networks import (
    DeclinedError,
    Network,
    NetworkClient,
    NetworkStation,
    Observation,
    Order,
    Turn,
)

__all__ = [
    "DeclinedError",
    "Network",
    "NetworkClient",
    "NetworkStation",
    "Observation",
    "Order",
    "Turn",
]
