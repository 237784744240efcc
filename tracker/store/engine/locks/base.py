"""Named locks that die with the process that holds them, so that a restart never waits."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from sqlalchemy import Connection


class Locks(ABC):
    """`held` names those taken. After `confirm`, it no longer names any that were lost.

    `term` moves on when all were lost at once. Another may have held them, even if they are back.
    """

    def __init__(self) -> None:
        self.held: set[str] = set()
        self.term = 0

    @property
    def is_confirmed(self) -> bool:
        """False if they may have been lost, as far as can be told without asking."""
        return True

    @abstractmethod
    def take(self, name: str) -> bool:
        """False if another holds it."""

    def take_free(self, names: Sequence[str]) -> None:
        """Those of them that no other holds."""
        for name in names:
            self.take(name)

    @abstractmethod
    def release(self, name: str) -> None: ...

    @abstractmethod
    def is_taken(self, name: str) -> bool:
        """By anyone."""

    @abstractmethod
    def confirm(self) -> None: ...

    @abstractmethod
    def assert_held(self, connection: Connection) -> None:
        """Fails a write if they have been lost."""

    @abstractmethod
    def close(self) -> None: ...
