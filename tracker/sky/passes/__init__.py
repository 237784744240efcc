"""Passes: the search for them, its results, and filters on those."""
