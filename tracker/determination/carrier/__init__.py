"""Finds a satellite's carrier in a recording, and measures its Doppler curve."""
