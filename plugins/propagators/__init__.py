"""The built-in propagators."""
