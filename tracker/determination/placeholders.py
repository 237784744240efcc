"""Tells apart the objects that share a placeholder number, such as 99999."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import count

from tracker.determination.agreement import along_track_misfit, disagreement
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.text import fold

# What catalogues call an object that they have not identified.
_PLACEHOLDER = re.compile(
    r"(.* )?OBJECT [A-Z]{1,3}|TBA\b.*|UNKNOWN\b.*|\d{4}-\d{3}[A-Z]{1,3}|\d{5}[A-Z]{0,3}"
    r"|[CEGIJLRS]\d\d",  # A vehicle in an SP3 file.
    re.I,
)
_SEGMENT = re.compile(r" ?\[Segment \d+\]$")
_SIDE_BY_SIDE = timedelta(hours=12)


def is_placeholder(name: str) -> bool:
    """Return whether a name is only a stand-in, such as OBJECT B or TBA."""
    return bool(_PLACEHOLDER.fullmatch(name))


def is_catalogued(norad_id: int | None) -> bool:
    """Return whether a number is one object's for good.

    Those from 70000 to 99999 and past 269999 are placeholders, which are used again and again.
    """
    return norad_id is not None and (norad_id < 70_000 or 100_000 <= norad_id < 270_000)


def bare_name(name: str) -> str:
    """Return a name without the suffix that marks one piece of an ephemeris."""
    return _SEGMENT.sub("", name) or name


@dataclass
class Bearer:
    """An object that goes by a placeholder number. `key` is the caller's own, and `names` folded.

    `stored_near` gives the stored element set nearest to an epoch, if there is one.
    """

    key: int
    names: set[str] = field(default_factory=set)
    cospar_id: str | None = None
    stored_near: Callable[[datetime], ElementSet | None] = lambda epoch: None
    latest: ElementSet | None = None

    def take(self, orbit: Orbit) -> None:
        """Note that an orbit is this object's."""
        self.names |= _names(orbit)
        self.cospar_id = orbit.cospar_id or self.cospar_id
        if isinstance(orbit, ElementSet):
            self.latest = orbit

    def nearest(self, epoch: datetime) -> ElementSet | None:
        """Return the set to compare with one of this epoch."""
        known = filter(None, (self.stored_near(epoch), self.latest))
        return min(known, key=lambda elements: abs(elements.epoch - epoch), default=None)


def share_out(
    orbits: Sequence[Orbit], known: Sequence[Bearer], new_key: Callable[[Orbit], int]
) -> list[Bearer]:
    """Return the object of each orbit under one placeholder number. `new_key` starts another.

    An orbit belongs to the object with its real name or designator, if neither differs. Failing
    that, it belongs to an object that is in the same orbit. Since objects of one launch share a
    plane, one with another name or designator must also be in the same place along it.
    """
    listed = defaultdict(list)
    for orbit in orbits:
        for name in _names(orbit):
            listed[name].append(orbit.epoch)

    def is_listed_beside(bearer: Bearer, orbit: Orbit) -> bool:
        """Whether the object has a set of its own here, as when a launch gives all the same."""
        own = _names(orbit)
        if not own or own & bearer.names:
            return False
        epochs = (epoch for name in bearer.names for epoch in listed.get(name, ()))
        return any(abs(epoch - orbit.epoch) < _SIDE_BY_SIDE for epoch in epochs)

    bearers, found = list(known), {}
    for index, orbit in sorted(enumerate(orbits), key=lambda pair: pair[1].epoch):
        possible = [bearer for bearer in bearers if not is_listed_beside(bearer, orbit)]
        if not (bearer := _best(orbit, possible)):
            bearers.append(bearer := Bearer(new_key(orbit)))
        bearer.take(orbit)
        found[index] = bearer
    return [found[index] for index in range(len(orbits))]


def told_apart(given: Iterable[Orbit]) -> list[Orbit]:
    """Give an identity of its own to each further object under a placeholder number.

    It is for orbits that are not stored. The number becomes such an object's `temporary_id`.
    """
    orbits, places = list(given), defaultdict(list)
    for index, orbit in enumerate(orbits):
        if orbit.norad_id and orbit.satellite_id is None and not is_catalogued(orbit.norad_id):
            places[orbit.norad_id].append(index)
    taken, keys = set(), count(1)
    for number, indices in places.items():
        owners = share_out([orbits[k] for k in indices], [], lambda _: next(keys))
        names = {}
        for index, owner in zip(indices, owners, strict=True):
            if owner is owners[0]:
                continue
            if owner.key not in names:
                name = orbits[index].name
                if not name or (name, owner.cospar_id) in taken or is_placeholder(name):
                    name = f"{name or 'object'} {number}/{owner.key}"
                taken.add((name, owner.cospar_id))
                names[owner.key] = name
            orbits[index] = replace(
                orbits[index],
                norad_id=None,
                temporary_id=number,
                name=names[owner.key],
                cospar_id=owner.cospar_id,
            )
    return orbits


def _best(orbit: Orbit, bearers: Sequence[Bearer]) -> Bearer | None:
    names = _names(orbit)
    real_names = {name for name in names if not is_placeholder(name)}

    def differs(bearer: Bearer) -> bool:
        if orbit.cospar_id and bearer.cospar_id and orbit.cospar_id != bearer.cospar_id:
            return True
        return bool(names and bearer.names and not names & bearer.names)

    alike = [
        bearer
        for bearer in bearers
        if not differs(bearer)
        and (real_names & bearer.names or (orbit.cospar_id and orbit.cospar_id == bearer.cospar_id))
    ]
    if len(alike) == 1:
        return alike[0]
    fitting = []
    for bearer in alike or bearers:
        other = bearer.nearest(orbit.epoch)
        if other is None or not isinstance(orbit, ElementSet):
            if not differs(bearer):
                fitting.append((False, 1.0, bearer))
        elif not disagreement(orbit, other):
            misfit = along_track_misfit(orbit, other)
            if misfit < 1 or not differs(bearer):
                fitting.append((differs(bearer), misfit, bearer))
    if fitting:
        return min(fitting, key=lambda fit: fit[:2])[2]
    return alike[0] if alike else None


def _names(orbit: Orbit) -> set[str]:
    return {fold(bare_name(orbit.name))} if orbit.name else set()
