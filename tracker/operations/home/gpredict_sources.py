"""Chooses the sources that keep the satellites of a Gpredict profile's modules fresh.

Each is one request for a whole list. Asking by number would cost a request for each satellite, and
old modules are full of re-entered ones, whose errors count towards a ban at CelesTrak.
"""

from collections.abc import Mapping, Set
from contextlib import suppress
from pathlib import Path

from tracker.errors import TrackerError
from tracker.files.document import load_document
from tracker.text import fold

# Those of Gpredict's categories that CelesTrak still serves as groups.
_CELESTRAK_GROUPS = ("stations", "weather", "cubesat", "visual", "science", "gps-ops", "geo")
_FIRST_GROUP = "amateur"  # The default settings fetch it.


def source_lines(folder: Path, modules: Mapping[str, Set[int]]) -> list[str]:
    """Return the lines of tracker.toml to put at the end of its first source's table.

    `modules` has the catalogue numbers in each module, by its name.
    """
    taken = set(map(fold, modules))

    def own_group(group: str) -> list[str]:
        # A source fills the group of its own name, which would swamp a module like Amateur.
        return [f'add_to_group = "celestrak-{group}"'] if group in taken else []

    lines, wanted = own_group(_FIRST_GROUP), {n for numbers in modules.values() for n in numbers}
    if not wanted:
        return lines
    lines += ["", "# For the satellites of your Gpredict modules.", "[[sources]]"]
    lines.append('kind = "satnogs"')
    wanted -= _category(folder, _FIRST_GROUP)
    for group in _CELESTRAK_GROUPS:
        if held := wanted & _category(folder, group):
            wanted -= held
            lines += ["", "[[sources]]", 'kind = "celestrak"', f'group = "{group}"']
            lines += own_group(group)
    return lines


def _category(folder: Path, name: str) -> set[int]:
    """Return the numbers that Gpredict last downloaded in a group, if it has noted them."""
    with suppress(TrackerError):
        lines = load_document(folder / "satdata" / f"{name}.cat").lines
        return {int(line) for line in map(str.strip, lines) if line.isdecimal() and len(line) < 10}
    return set()
