"""Short contacts for a rotator, on the real clock, for the tests and the benchmark."""

import time

import numpy as np

from tests.support.dummies import until
from tracker.control.sky_track import SkyTrack
from tracker.hardware.outcome import ContactOutcome
from tracker.sky.site.look import Look


def sweep(from_deg, to_deg, start_s, duration_s, elevation_deg=10):
    """A target that moves evenly in azimuth."""
    ones = np.ones(int(duration_s) + 2)
    time_s = np.linspace(start_s, start_s + duration_s, len(ones))
    azimuth_deg = np.linspace(from_deg, to_deg, len(ones)) % 360
    return SkyTrack("test", time_s, Look(azimuth_deg, elevation_deg * ones, 1000 * ones, 0 * ones))


def work(controller, model, from_deg, to_deg, duration_s):
    """Works a contact and parks. It begins when the mast is in place, however long that takes.

    Returns the outcome, and rows of the mast's azimuth, its travel and the target's azimuth.
    """
    with controller:
        controller.follow(sweep(from_deg, to_deg, time.time() + 14, duration_s))
        until(lambda: abs((model.azimuth.at_deg - from_deg + 180) % 360 - 180) < 1.5, 30)
        until(lambda: not controller.rotator.fault(), 30)
        controller.follow(target := sweep(from_deg, to_deg, time.time() + 0.5, duration_s))
        outcome, rows = ContactOutcome(target.start_s), []
        while not rows or time.time() < target.end_s:
            time.sleep(0.02)
            azimuth, now_s = model.azimuth, time.time()
            rows.append((azimuth.at_deg, azimuth.travel_deg, target.at(now_s).azimuth_deg.item()))
            controller.account(outcome, now_s)
        outcome.close()
        controller.follow(None)
        until(lambda: not controller.rotator.must_park, 30)
    return outcome.summary(), np.array(rows)
