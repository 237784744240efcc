"""A ground station, its skyline, and how the sky looks from it."""
