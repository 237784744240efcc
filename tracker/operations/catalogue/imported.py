"""The result of importing a file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Imported:
    """How many of a file's records were new, changed a stored one, were known, or were bad."""

    added: int
    updated: int
    unchanged: int
    rejected: int
