"""For plugins that receive events, or that run inside the daemon."""

from tracker.events import Event, Notifier
from tracker.services import Service, ServiceContext

__all__ = ["Event", "Notifier", "Service", "ServiceContext"]
