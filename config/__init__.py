"""Example settings, shipped so that `tracker init` can write them."""
