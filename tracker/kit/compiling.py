"""Compiles inner loops with numba. It is slow to import, so import this only for a large job."""

from tracker.compiling import compiled

__all__ = ["compiled"]
