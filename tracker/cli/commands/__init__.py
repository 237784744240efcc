"""A module for each command of `tracker`, named after it."""
