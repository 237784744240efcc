"""One module for each group of routes. Each parses, calls an operation and replies."""
