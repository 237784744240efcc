"""Pointing an antenna and working a pass without the daemon."""
