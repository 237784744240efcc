"""The Python API's functions. They use installed plugins, but no home or database."""
