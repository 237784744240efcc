"""Plays a schedule of mishaps, and notes each second what was so and what `status` said."""

import heapq
import math
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tests.support.simulation import sky
from tests.support.simulation.mishaps import KINDS, schedule
from tests.support.simulation.world import World

_LAST_CONTACT_S = 198
_CALM_S = 12
_ASK_EVERY_S = 2
_KNOWN_AFTERWARDS = {"clock", "frozen"}


@dataclass
class Second:
    """`troubles` names what was wrong. The last two are what `status` said, if it was asked."""

    troubles: set[str]
    goal_deg: tuple | None
    at_deg: tuple
    problems: Sequence[str] = ()
    warnings: Sequence[str] = ()


@cache
def _template():
    folder = tempfile.TemporaryDirectory(prefix="tracker-simulation-")
    return folder, sky.build_home(Path(folder.name))


def run_seed(seed):
    return Run(schedule(seed), rolling=seed % 4 == 0)


class Run:
    def __init__(self, mishaps, rolling=False, longest_s=700):
        template, self.spans_s = _template()
        self.mishaps, self.seconds = mishaps, []
        self.removed_s, self.pinned, self.storing, self.stops = {}, set(), 0, []
        with tempfile.TemporaryDirectory(prefix="tracker-simulation-") as folder:
            home = Path(shutil.copytree(template.name, Path(folder) / "home"))
            (home / "tracker.toml").write_text(sky.SETTINGS + f"rolling = {str(rolling).lower()}")
            self.world = world = World(home)
            with world.running():
                self._play(longest_s)
                self.events = world.operations.events()
                self.contacts = world.operations.contacts(start=sky.START, hours=0.1)
                self.last_problems, _ = world.status()
                self.deaths = list(world.kernel.deaths)

    def terminate(self):
        self.stops.append(self.world.process)
        self.world.terminate()

    def set_satellite(self, numbers, **values):
        if number := next((number for number in numbers if number not in self.removed_s), None):
            self.world.operations.set_satellite(number, **values)

    def _play(self, longest_s):
        """It goes on until the contacts are over and all has been well for a while."""
        due = [
            (mishap.at_s, k, KINDS[mishap.kind](self, mishap.for_s, mishap.detail))
            for k, mishap in enumerate(self.mishaps)
        ]
        heapq.heapify(due)
        calm_s = 0
        for second in range(longest_s):
            if second:  # What is wrong from the boot comes before the daemon.
                self.world.advance(second)
            self._note(second)
            while due and due[0][0] <= second:
                _, k, mishap = heapq.heappop(due)
                if (wait_s := next(mishap, None)) is not None:
                    heapq.heappush(due, (second + wait_s, k, mishap))
            troubles = self.seconds[-1].troubles = self.seconds[-1].troubles | self._troubles()
            calm_s = 0 if due or troubles else calm_s + 1
            if second > _LAST_CONTACT_S and calm_s > _CALM_S:
                return

    def _troubles(self):
        world = self.world
        flags = {
            "down": not world.is_up or any(process.alive for process in self.stops),
            "frozen": world.is_up and world.time_s < world.process.frozen_until_s,
            "clock": world.kernel.error_s,
            "full": world.full,
            "locked": world.locked > self.storing,
            "away": world.away,
            "unplugged": world.mast.unplugged,
        }
        flags |= {place: world.is_stuck(place) for place, _ in world.stuck if place != "loading"}
        flags |= {f"typo {number}": True for number in self.pinned}
        return {name for name, flag in flags.items() if flag}

    def _note(self, second):
        mast = self.world.mast
        now = Second(self._troubles(), mast.goal_deg, mast.at_deg)
        is_off = any(
            start_s <= second <= end_s + _ASK_EVERY_S
            and sky.error_deg(number, second, now.at_deg) > 10
            for number, (start_s, end_s) in self.spans_s.items()
        )
        was_set = any(before.troubles & _KNOWN_AFTERWARDS for before in self.seconds[-4:])
        sprung_s = min((second - at_s for at_s, *_ in self.world.sprung), default=math.inf)
        is_asked = is_off or sprung_s < 4 or (was_set and not now.troubles & _KNOWN_AFTERWARDS)
        every_s = _ASK_EVERY_S if is_asked else 10
        if (is_asked or now.troubles or sprung_s < 75) and second and second % every_s == 0:
            now.problems, now.warnings = self.world.status()
        self.seconds.append(now)
