"""The time of raw samples, from a file's growth."""

import numpy as np
import pytest

from tracker.errors import TrackerError
from tracker.reception.growth import Look, runs_in

BYTES_A_SECOND, BLOCK_BYTES = 500_000, 262_144  # As rtl_sdr writes at 250 kS/s.


def looks(start_s, seconds, first_byte=0, seed=0):
    """Each block is seen up to 0.1 s after its last sample was taken."""
    sizes = np.arange(BLOCK_BYTES, seconds * BYTES_A_SECOND, 2 * BLOCK_BYTES)
    late_s = np.random.default_rng(seed).uniform(0, 0.1, len(sizes))
    return list(map(Look, start_s + sizes / BYTES_A_SECOND + late_s, first_byte + sizes))


def test_the_start_is_when_samples_began_though_the_disk_stalls():
    seen = looks(1002.5, 60)
    seen[:3] = [look._replace(time_s=seen[3].time_s) for look in seen[:3]]
    (run,) = runs_in(seen, 30_000_000, BYTES_A_SECOND)
    assert run == (0, 30_000_000, pytest.approx(1002.5, abs=0.01))


def test_a_restart_that_adds_to_the_file_begins_a_new_run():
    first, second = runs_in(looks(1000, 30) + looks(1034, 30, 15_000_000), 30_000_000, 500_000)
    assert first.end_byte <= 15_000_000 <= second.first_byte
    assert (first.file_start_s, second.file_start_s) == pytest.approx((1000, 1004), abs=0.02)


def test_a_restart_that_writes_over_the_file_leaves_only_the_second():
    (run,) = runs_in(looks(1000, 20) + looks(1024, 30), 15_000_000, BYTES_A_SECOND)
    assert run.file_start_s == pytest.approx(1024, abs=0.02)


def test_a_wrong_rate_or_an_unseen_file_has_no_time():
    with pytest.raises(TrackerError, match=r"grew 1\.04 times as fast"):
        runs_in(looks(1000, 300), 150_000_000, 480_000)
    with pytest.raises(TrackerError, match="not seen to grow"):
        runs_in([], 1000, BYTES_A_SECOND)
