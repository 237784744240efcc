"""Readers of element, station and mask files."""
