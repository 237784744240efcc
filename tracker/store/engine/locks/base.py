"""What the locks on SQLite and those on PostgreSQL have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from sqlalchemy import Connection


class Locks(ABC):
    """The locks of one process.

    `held` names those that it has taken. `term` goes up when all were lost at once: another process
    may then have held them, even if they have been taken back.
    """

    def __init__(self) -> None:
        self.held: set[str] = set()
        self.term = 0

    @property
    def is_confirmed(self) -> bool:
        """False if the locks may have been lost, as far as can be told without asking."""
        return True

    @abstractmethod
    def take(self, name: str) -> bool:
        """Take a lock without waiting. Return False if another process holds it."""

    def take_free(self, names: Sequence[str]) -> None:
        """Take each of these locks that no other process holds."""
        for name in names:
            self.take(name)

    @abstractmethod
    def release(self, name: str) -> None:
        """Give up a lock that this process holds."""

    @abstractmethod
    def is_taken(self, name: str) -> bool:
        """Return whether any process holds the lock."""

    @abstractmethod
    def confirm(self) -> None:
        """Check the locks, and drop from `held` any that were lost."""

    @abstractmethod
    def assert_held(self, connection: Connection) -> None:
        """Raise DatabaseError inside a write if the locks have been lost."""

    @abstractmethod
    def close(self) -> None:
        """Give up all locks."""
