"""The marker that makes a field a parameter, which users can set through every front end."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True)
class About:
    """What users are told of a parameter, and which values it takes. It goes in `Annotated`.

    Help texts and messages put the names of other parameters in backticks, and each front end
    spells those in its own way.

    - `unit` stands for the value in help, like DEG or NAME.
    - `low` and `high` are the ends of a number's range, and are themselves allowed.
    - `parse` reads the parameter's text, and raises TrackerError if that is wrong.
    - `liftable` lets None or empty text stand for no value, which clears a stored setting.
    - `local` marks a file or a resource of this machine, which HTTP must not offer.
    - `implied` is the text that leaving the parameter out stands for, like now.
    """

    help: str
    unit: str | None = None
    low: float | None = None
    high: float | None = None
    _: KW_ONLY
    parse: Callable[[str], Any] | None = None
    liftable: bool = False
    local: bool = False
    implied: str | None = None
