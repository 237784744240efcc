"""What can befall the station. Each is a generator, which yields the seconds until it goes on."""

import random
import signal
from contextlib import suppress
from typing import NamedTuple

from tests.support.simulation import sky
from tests.support.simulation.kernel import Process, Thread
from tracker.errors import DatabaseError
from tracker.store.engine.locks import bulk_write

DAY_S = 86400
CLOCK_ERRORS_S = (-sky.START.timestamp(), -10 * DAY_S, -7200, -45, 45, 130, 7200, 90 * DAY_S, 3e8)
HANGS = ("worker", "driver", "subscriber", "storing events", "reading contacts", "storing outcomes")
DEATHS = (*HANGS[:2], *HANGS[3:], "weather")


class Mishap(NamedTuple):
    at_s: int
    kind: str
    for_s: int = 0
    detail: object = None


def schedule(seed):
    """One to five mishaps, which may overlap. A wrong clock is often there from the boot."""
    dice = random.Random(seed)
    details = {
        "clock": CLOCK_ERRORS_S,
        "hang": HANGS,
        "death": DEATHS,
        "remove": (*sky.PEAKS_S, "roof"),
        "elements": tuple(sky.PEAKS_S),
        "typo": tuple(sky.PEAKS_S),
        "fatal_event": tuple(sky.PEAKS_S),
    }
    mishaps = []
    for kind in dice.choices([*KINDS, "clock", "clock", "hang"], k=dice.randint(1, 5)):
        at_s = 0 if kind == "clock" and dice.random() < 0.4 else dice.randint(1, 170)
        for_s = dice.choice([dice.randint(1, 15), dice.randint(15, 90)])
        mishaps.append(Mishap(at_s, kind, for_s, dice.choice(details.get(kind, [None]))))
    return sorted(mishaps, key=lambda mishap: mishap[:3])


def _during(holder, counter, for_s):
    setattr(holder, counter, getattr(holder, counter) + 1)
    yield for_s
    setattr(holder, counter, getattr(holder, counter) - 1)


def _users_turn(run):
    """A user whose command fails tries again."""
    while not run.world.is_writable:
        yield 1


def clock(run, for_s, error_s):
    run.world.kernel.error_s = error_s
    yield for_s
    if run.world.kernel.error_s == error_s:
        run.world.kernel.error_s = 0.0


def full_disk(run, for_s, _):
    yield from _during(run.world, "full", for_s)


def lock(run, for_s, _):
    yield from _during(run.world, "locked", for_s)


def database_away(run, for_s, _):
    yield from _during(run.world, "away", for_s)


def unplug(run, for_s, _):
    yield from _during(run.world.mast, "unplugged", for_s)


def catalogue(run, for_s, _):
    """A catalogue is stored, which holds the lock for up to 20 s."""
    world = run.world

    def store():
        with suppress(DatabaseError), bulk_write(world.app.db, rows=15_000) as connection:
            connection.rollback()  # From here on it is the world that keeps the others out.
            world.locked, run.storing = world.locked + 1, run.storing + 1
            world.kernel.sleep(min(for_s, 20))
            world.locked, run.storing = world.locked - 1, run.storing - 1

    yield from _users_turn(run)
    Thread(world.kernel, store, process=Process()).start()
    yield 22


def kill(run, for_s, _):
    run.world.kill()
    yield from _during(run.world, "off", for_s // 3)


def restart(run, for_s, _):
    if run.world.is_up:
        run.terminate()
    yield from _during(run.world, "off", for_s // 3)


def freeze(run, for_s, _):
    """The process stands still, as when the computer swaps."""
    if process := run.world.process:
        process.frozen_until_s = max(process.frozen_until_s, run.world.time_s + for_s)
    yield for_s


def hang(run, _, place):
    yield from _trap(run, place, "hangs")


def death(run, _, place):
    yield from _trap(run, place, "dies")


def early_return(run, *_):
    yield from _trap(run, "service", "returns")


def _trap(run, place, fate):
    run.world.traps[place] = fate
    if place == "worker":  # It needs something to do.
        yield from _users_turn(run)
        run.set_satellite(sky.PEAKS_S, priority=run.world.time_s)
    yield 30
    run.world.traps.pop(place, None)


def hung_reload(run, for_s, _):
    """A plugin hangs as it is loaded again, and the user then stops the daemon."""
    if run.world.is_up:
        run.world.traps["loading"] = "hangs"
        run.world.send(signal.SIGHUP)
        yield 1
        run.world.traps.pop("loading", None)
        yield from restart(run, 0, None)


def fatal_event(run, _, number):
    run.world.fatal = run.world.fatal or ("pass.tca", number)
    yield 0


def remove(run, _, what):
    yield from _users_turn(run)
    numbers = [number for number in sky.PEAKS_S if number not in run.removed_s]
    if what == "roof" and numbers:
        run.world.operations.remove_station(what, force=True)
    elif what in numbers:
        run.world.operations.remove_satellite(what)
    for number in numbers:
        if what in ("roof", number):
            run.removed_s[number] = run.world.time_s


def elements(run, for_s, number):
    yield from _users_turn(run)
    if number not in run.removed_s:
        sky.store_elements(run.world.app, sky.elements(number, behind_s=for_s / 100))


def typo(run, for_s, number):
    """The satellite is pinned to a source that it does not have, and then freed again."""
    yield from _users_turn(run)
    run.set_satellite([number], source="typo")
    run.pinned.add(number)
    yield for_s
    yield from _users_turn(run)
    run.set_satellite([number], source="")
    run.pinned.discard(number)


KINDS = {
    mishap.__name__: mishap
    for mishap in (
        *(clock, full_disk, lock, database_away, unplug, catalogue, kill, restart, freeze),
        *(hang, death, early_return, hung_reload, fatal_event, remove, elements, typo),
    )
}
