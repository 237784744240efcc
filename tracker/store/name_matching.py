"""Finds the satellites that another program's file means by its names.

Nobody is there to confirm a match, so part of a name is never enough, unlike in `find_satellite`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from unicodedata import normalize

from sqlalchemy import Connection, select

from tracker.store.satellites import Satellite, list_satellites
from tracker.store.tables.satellites import satellite_names

_Index = defaultdict[str, set[int]]


def satellites_called(connection: Connection, names: Iterable[str]) -> dict[str, list[Satellite]]:
    """Return the satellites that each name could mean: none, one, or several if it is ambiguous.

    A whole name, present or former, counts before one of several, as AO-7 is in OSCAR 7 (AO-7).
    """
    stored = {satellite.id: satellite for satellite in list_satellites(connection)}
    whole, part = _indexes((satellite.name or "", key) for key, satellite in stored.items())
    ever_whole, ever_part = _indexes(connection.execute(select(satellite_names)))
    found = {}
    for name in names:
        spelling = _spelling(name)
        matches = [index[spelling] for index in (whole, ever_whole, part, ever_part) if spelling]
        # Parts are not compared with parts, or ISS (NAUKA) would be ISS (ZARYA).
        matches.append({key for other in _parts(name) for key in ever_whole[other]})
        found[name] = [stored[key] for key in sorted(next(filter(None, matches), ()))]
    return found


def _indexes(names: Iterable[tuple[str, int]]) -> tuple[_Index, _Index]:
    """Return the satellites' ids by whole name, and by each of the names within it."""
    whole: _Index = defaultdict(set)
    part: _Index = defaultdict(set)
    for name, key in names:
        whole[_spelling(name)].add(key)
        for other in _parts(name):
            part[other].add(key)
    return whole, part


def _parts(name: str) -> list[str]:
    """Split a name at brackets and ampersands. A star marks one that a catalogue cut short."""
    if re.search(r"\bdeb\b", name, re.I):  # Debris bears the names of what it came from.
        return []
    parts = (part for part in re.split(r"[()\[\]]| & ", name) if "*" not in part)
    return list(filter(None, map(_spelling, parts)))


def _spelling(name: str) -> str:
    """Drop case, punctuation and leading zeros. Numbers stay apart, since M2-3 is not M23."""
    runs = re.findall(r"\d+|[^\W\d_]+", normalize("NFKC", name).casefold())
    return "".join(f"{run.lstrip('0')}." if run.isdecimal() else run for run in runs)
