"""The commands as methods, for a plugin that is another front end. It is slow to import."""

from tracker.app import App
from tracker.errors import ConflictError, DatabaseError, RequestError
from tracker.operations.facade import Operations, plugin_routers
from tracker.sky.earth.time import parse_moment

__all__ = [
    "App",
    "ConflictError",
    "DatabaseError",
    "Operations",
    "RequestError",
    "parse_moment",
    "plugin_routers",
]
