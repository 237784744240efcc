"""Finds the best choice of contacts, with a bound on what any other is worth."""
