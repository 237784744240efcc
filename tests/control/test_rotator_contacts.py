"""Whole contacts through Hamlib's real back ends, judged by where the model's mast went."""

import pytest

from tests.support.dummies import until
from tests.support.models.rotators import EasyComm2, Gs232a, Gs232b, Rot2Prog
from tests.support.rotator_work import work
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.controllers import controller_for
from tracker.settings.hardware import RotatorSettings

pytestmark = pytest.mark.integration

SPEED_DEG_S = 360
NORTH, SOUTH = {"stops_deg": (0, 360)}, {"stops_deg": (-180, 180)}


def controller(app, model, **settings):
    table = RotatorSettings(
        station="x",
        port=model.port,
        timeout_s=30,
        cycle_s=0.05,
        dead_band_deg=0,
        azimuth_speed_deg_s=SPEED_DEG_S,
        elevation_speed_deg_s=SPEED_DEG_S,
        **settings,
    )
    return controller_for(app, Equipment(table))


@pytest.mark.parametrize(
    ("kind", "mast", "azimuth_deg", "path_deg", "park_deg", "parked_deg"),
    [
        (Gs232a, {}, [-90, 360], (20, -20), -45, 315),
        (Gs232b, {}, [-180, 450], (20, -20), -90, 270),
        (Gs232b, {"reads_bearings": True}, [0, 450], (340, 380), 400, 400),
        (Gs232a, NORTH, [0, 360], (359, 359.9), 360, 359),
        (Gs232a, NORTH, [-360, 0], (340, 359), 0, 359),
        (Gs232b, SOUTH, [-180, 180], (20, -20), -45, -45),
        (Gs232a, SOUTH, [-180, 180], (179, 179.9), 180, 179),
        (EasyComm2, SOUTH, [-180, 180], (20, -20), -90, -90),
        (EasyComm2, {"stops_deg": (-270, 90)}, [-270, 90], (-160, -200), -220, -220),
        (Rot2Prog, {}, [-270, 90], (-5, 5), 10, 370),
    ],
)
def test_no_range_makes_a_full_turn_and_parking_ends(
    app, kind, mast, azimuth_deg, path_deg, park_deg, parked_deg
):
    with kind(speed_deg_s=SPEED_DEG_S, at_deg=(50, 0), **mast) as model:
        station = controller(app, model, azimuth_deg=azimuth_deg, park_deg=[park_deg, 0])
        outcome, rows = work(station, model, *path_deg, duration_s=1)
        assert model.at_deg == pytest.approx((parked_deg, 0), abs=0.5)
    # From the start of the pass to the parking position, it took the direct way.
    start_deg, before_deg, _ = rows[0]
    detour_deg = model.azimuth.travel_deg - before_deg - abs(parked_deg - start_deg)
    assert detour_deg < 5 and outcome.outcome != "unchecked"


@pytest.mark.parametrize("option", [("-o", "20"), ("-C", "south_zero=1")])
def test_an_offset_in_rotctld_still_works(app, option):
    azimuth_deg, at_deg = ([-20, 340], 10) if option[0] == "-o" else ([-180, 180], 170)
    with EasyComm2(*option, speed_deg_s=SPEED_DEG_S) as model:
        control = controller(app, model, azimuth_deg=azimuth_deg, park_deg=[-10, 0]).rotator
        control.must_park = True
        control.cycle()
        until(lambda: model.at_deg == (at_deg, 0), 10)


def test_a_rotator_that_cannot_be_read_is_driven_once_the_setting_says_so(app):
    with EasyComm2(speed_deg_s=SPEED_DEG_S, mute=True) as model:
        control = controller(app, model).rotator
        control.cycle()
        assert "set feedback = false" in control.problem
        station = controller(app, model, feedback=False, park_deg=[90, 5], name="mast")
        outcome, rows = work(station, model, 20, 40, duration_s=1)
        assert model.at_deg == (90, 5) and 20 <= rows[-1, 0] <= 40
    assert outcome.outcome == "unchecked" and outcome.max_error_deg is None
    assert outcome.reason == "unchecked: rotator mast cannot be read"
