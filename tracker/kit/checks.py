"""Checks for a plugin's own tests. They need no home, database or test framework."""

from tracker.conformance import check_propagator

__all__ = ["check_propagator"]
