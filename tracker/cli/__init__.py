"""The command line. Each module parses, calls an operation and prints."""
