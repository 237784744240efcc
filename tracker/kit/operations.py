"""The commands as methods, for a plugin that is another front end. It is slow to import."""

from tracker.app import App
from tracker.operations.front_end import Operations
from tracker.operations.front_end.options import ConflictError, RequestError
from tracker.sky.earth.time import parse_moment
from tracker.store.engine.database import DatabaseError

__all__ = ["App", "ConflictError", "DatabaseError", "Operations", "RequestError", "parse_moment"]
