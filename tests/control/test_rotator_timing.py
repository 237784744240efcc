"""The lead, the seam and parking, with a model's mast on a clock that only the test moves."""

import numpy as np
import pytest

from tests.support.models.rotators import Controller
from tests.support.rotator_work import SetClock, sweep
from tracker.control import rotator
from tracker.kit.hardware import Rotator, RotatorLimits
from tracker.settings.hardware import RotatorSettings


class Plain(Rotator):
    """A driver with only what every one has. Calls take time, and `seen` notes the mast."""

    def __init__(self, reading_s=0.0, command_s=0.0, **mast):
        self.clock, self.seen = SetClock(), []
        self.model = Controller(clock=self.clock.monotonic, **mast)
        self._reading_s, self._command_s = reading_s, command_s

    def wait(self, span_s):
        for _ in range(10):
            self.clock.time_s += span_s / 10
            self.seen.append((self.clock.time_s, self.model.azimuth.at_deg))

    def point(self, azimuth_deg, elevation_deg):
        self.wait(self._command_s)
        self.model.go(azimuth_deg, elevation_deg)

    def position(self):
        self.wait(self._reading_s / 2)
        position_deg = self.model.reading_deg(1)
        self.wait(self._reading_s / 2)
        return position_deg

    def stop(self):
        self.model.halt()


class TakesBearings(Plain):
    def read_limits(self):
        return RotatorLimits("test", (0, 360), (0, 180))


@pytest.fixture
def drive(monkeypatch):
    def make(driver, **settings):
        monkeypatch.setattr(rotator, "time", driver.clock)
        table = RotatorSettings(station="x", **settings)
        return rotator.RotatorControl(table, lambda: driver, driver.clock)

    return make


def run(control, driver, until_s):
    """Cycles as the loop does, and returns the errors that the control gave."""
    errors_deg = []
    while (began_s := driver.clock.time_s) < until_s:
        control.cycle()
        errors_deg.append(control.error_deg)
        driver.wait(max(began_s + 0.5 - driver.clock.time_s, 0))
    return errors_deg


@pytest.mark.parametrize("speed_deg_s", [4.5, 6, 12])
def test_a_slow_link_is_led_by_its_delay(drive, speed_deg_s):
    driver = Plain(0.42, 0.72, speed_deg_s=speed_deg_s)
    control = drive(driver, azimuth_speed_deg_s=speed_deg_s)
    control.target = sweep(20, 140, 1020, 30)
    run(control, driver, 1050)
    time_s, azimuth_deg = np.array([row for row in driver.seen if 1020 <= row[0] <= 1050]).T
    assert np.abs(azimuth_deg - 20 - 4 * (time_s - 1020)).max() < 3


def test_the_error_is_that_at_the_time_of_the_reading(drive):
    driver = Plain(2, at_deg=(24, 0))
    control = drive(driver)
    control.target = sweep(20, 140, 1000, 30, elevation_deg=0)
    assert run(control, driver, 1001) == [pytest.approx(0, abs=0.01)]


@pytest.mark.parametrize(
    ("stops_deg", "said"), [((-180, 180), None), ((0, 360), "set azimuth_deg = [0, 360]")]
)
def test_the_stop_is_found_out_before_a_pass_through_north(drive, stops_deg, said):
    driver = TakesBearings(stops_deg=stops_deg)
    control = drive(
        driver, azimuth_deg=[-180, 180], elevation_deg=[0, 180], elevation_speed_deg_s=6
    )
    control.target = sweep(40, -40, 1100, 80)
    run(control, driver, 1100)
    before_deg = driver.model.azimuth.travel_deg
    assert max(run(control, driver, 1179)) < 2 and control.fault() is None
    assert driver.model.azimuth.travel_deg - before_deg < 81
    control.target = None
    run(control, driver, 1260)
    assert driver.model.at_deg == (0, 0)
    assert said in control.problem if said else control.problem is None


@pytest.mark.parametrize("start_s", [1000, 1100], ids=["under way", "with notice"])
@pytest.mark.parametrize("path_deg", [(-70, 100), (70, -100)])
def test_a_stop_that_the_settings_deny_never_causes_a_full_turn(drive, start_s, path_deg):
    driver = TakesBearings(stops_deg=(0, 360), at_deg=(path_deg[0] % 360, 10))
    control = drive(driver, azimuth_deg=[-180, 180])
    control.target = sweep(*path_deg, start_s, 300)
    run(control, driver, start_s + 300)
    assert np.ptp([at_deg for time_s, at_deg in driver.seen if time_s > start_s]) < 181
    control.target = None
    run(control, driver, start_s + 400)
    assert "set azimuth_deg = [0, 360]" in control.problem


def test_a_mast_is_kept_out_of_azimuths_that_its_range_forbids(drive):
    driver = TakesBearings(stops_deg=(0, 360), at_deg=(20, 10))
    control = drive(driver, azimuth_deg=[-90, 90])
    control.target = sweep(20, -40, 1000, 60)
    run(control, driver, 1060)
    assert max(azimuth_deg for _, azimuth_deg in driver.seen) < 30
    assert "set azimuth_deg = [0, 90]" in control.problem


class Jittery(Plain):
    def position(self):
        return self.model.azimuth.at_deg + len(self.seen) // 10 % 2, 0


class Blind(Plain):
    def position(self):
        return None


@pytest.mark.parametrize("kind", [Plain, Jittery, Blind])
@pytest.mark.parametrize(("from_deg", "park_deg"), [(0, 400), (362, 0), (440, 30)])
def test_parking_ends_but_not_a_turn_short(drive, kind, from_deg, park_deg):
    driver = kind(at_deg=(from_deg, 0), reads_bearings=True)
    control = drive(driver, azimuth_deg=[0, 450], park_deg=[park_deg, 0])
    control.must_park = True
    while control.must_park and driver.clock.time_s < 1100:
        run(control, driver, driver.clock.time_s + 0.1)
    assert not control.must_park and driver.model.azimuth.at_deg == park_deg
