"""Short contacts for a rotator, for the tests and the benchmark."""

import time
from datetime import UTC, datetime

import numpy as np

from tests.support.dummies import until
from tracker.control.sky_track import SkyTrack
from tracker.hardware.outcome import ContactOutcome
from tracker.sky.site.look import Look


class SetClock:
    """A clock that stands until the test moves it. It can stand in for the module `time` too."""

    speed, time_s = 1.0, 1000.0

    def now(self):
        return datetime.fromtimestamp(self.time_s, UTC)

    def monotonic(self):
        return self.time_s


def sweep(from_deg, to_deg, start_s, duration_s, elevation_deg=10):
    """A target that moves evenly in azimuth."""
    ones = np.ones(int(duration_s) + 2)
    time_s = np.linspace(start_s, start_s + duration_s, len(ones))
    azimuth_deg = np.linspace(from_deg, to_deg, len(ones)) % 360
    return SkyTrack("test", time_s, Look(azimuth_deg, elevation_deg * ones, 1000 * ones, 0 * ones))


def work(controller, model, from_deg, to_deg, duration_s, notice_s=0.5):
    """Works a contact and parks. It begins when the mast is in place, however long that takes.

    Returns the outcome, and rows of the mast's azimuth, its travel and the target's azimuth.
    """
    azimuth = model.azimuth
    with controller:
        controller.follow(sweep(from_deg, to_deg, time.time() + 14, duration_s))
        until(lambda: azimuth.is_still and (azimuth.at_deg - from_deg + 2) % 360 < 4, 30)
        controller.follow(target := sweep(from_deg, to_deg, time.time() + notice_s, duration_s))
        outcome, rows = ContactOutcome(target.start_s), []
        time.sleep(notice_s)
        while not rows or time.time() < target.end_s:
            time.sleep(0.02)
            now_s = min(time.time(), target.end_s)
            rows.append((azimuth.at_deg, azimuth.travel_deg, target.at(now_s).azimuth_deg.item()))
            controller.account(outcome, now_s)
        outcome.close()
        controller.follow(None)
        until(lambda: not controller.rotator.must_park, 30)
    return outcome.summary(), np.array(rows)
