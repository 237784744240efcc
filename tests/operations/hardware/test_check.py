"""`hardware check`, against models behind Hamlib's real back ends."""

import socket
from dataclasses import replace

import pytest

from tests.support.dummies import Dummy, InstantRotator, Scripted
from tests.support.models.radios import Ft817, Ic9700, Ts2000
from tests.support.models.rotators import EasyComm2, Gs232b
from tracker.kit.operations import Operations
from tracker.operations.hardware.controllers import holding

pytestmark = pytest.mark.integration


@pytest.fixture
def check(cli, home):
    cli("station add delft --lat 52 --lon 4.4")

    def check(settings, *options, status=0):
        (home / "tracker.toml").write_text(settings)
        rows = cli.json("hardware check", *options, status=status)
        assert all(row["ok"] for row in rows) == (status == 0)
        return {row["check"]: row["detail"] for row in rows if row["ok"] == (status == 0)}

    return check


def rotator(model, *lines):
    return "\n".join(["[[rotators]]", 'station = "Delft"', f"port = {model.port}", *lines])


def test_it_says_what_it_found_and_moves_nothing(check, cli, app):
    with Gs232b(at_deg=(123, 45)) as model, Dummy("rigctld") as rig:
        radios = f'radios = [{{station = "delft", port = {rig.port}}}]\n'
        found = check(radios + rotator(model, "azimuth_deg = [-90, 360]", "timeout_s = 30"))
        rows = Operations(app).check_hardware(station="delft")
        header = cli("hardware check --format csv").stdout.splitlines()[0]
    assert model.orders == 0 and header == "device,check,ok,detail,station"
    assert found["position"] == "azimuth 123, elevation 45" and "takes" in found["delay"]
    assert found["limits"].endswith("azimuth_deg is driven as [0, 450]")
    assert rows[0]["detail"] == "Hamlib model 603 (GS-232)"
    assert rows[-1]["device"].startswith("radio") and rows[-1]["ok"]


@pytest.mark.parametrize(
    ("stops_deg", "at_deg"), [((0, 360), (355, 88)), ((-180, 180), (0, 0))], ids=["ends", "seam"]
)
def test_a_move_is_small_and_ends_where_it_began(check, stops_deg, at_deg):
    with EasyComm2(stops_deg=stops_deg, at_deg=at_deg, speed_deg_s=200) as model:
        speeds = "azimuth_speed_deg_s = 20", "elevation_speed_deg_s = 20"
        found = check(rotator(model, f"azimuth_deg = {list(stops_deg)}", *speeds), "--move")
    assert {"azimuth moves", "elevation moves"} <= found.keys() and model.at_deg == at_deg
    assert (model.azimuth.travel_deg, model.elevation.travel_deg) == (20, 20)


@pytest.mark.parametrize(
    ("mast", "line", "failed", "said"),
    [
        ({}, "azimuth_deg = [0, 450]", "limits", "set azimuth_deg within"),
        ({"mute": True}, "", "position", "set feedback = false"),
    ],
)
def test_a_fault_comes_with_its_setting(check, mast, line, failed, said):
    with EasyComm2(**mast) as model:
        ((name, detail),) = check(rotator(model, line), status=1).items()
    assert name == failed and said in detail and model.orders == 0


@pytest.mark.parametrize(
    ("speed_deg_s", "line", "said"),
    [
        (0, "stall_s = 0.1\nazimuth_speed_deg_s = 90", "check its power"),
        (4, "azimuth_speed_deg_s = 90\nelevation_deg = [0, 0]", "lower azimuth_speed_deg_s"),
        (10, "azimuth_deg = [-180, 180]", "set azimuth_deg = [0, 360]"),
    ],
    ids=["jammed", "slow", "stop at north"],
)
def test_a_move_that_goes_wrong_is_stopped_and_explained(check, speed_deg_s, line, said):
    with Gs232b(speed_deg_s=speed_deg_s) as model:
        assert said in check(rotator(model, line), "--move", status=1)["azimuth moves"]
    assert model.azimuth.travel_deg < 90


def test_a_rotator_without_feedback_passes_but_is_not_moved_blindly(check):
    with EasyComm2(mute=True) as model:
        settings = rotator(model, "feedback = false")
        assert "unchecked" in check(settings)["position"]
        assert "--move needs" in check(settings, "--move", status=1)["moves"]
    assert model.orders == 0


def test_a_station_that_is_being_worked_is_left_alone(check, app):
    with Scripted(InstantRotator()) as server, holding(app, "delft", ""):
        assert "a daemon serves delft" in check(rotator(server), "--move", status=1)["free"]
    assert server.heard == []


def test_settings_that_lead_to_no_device(check, cli):
    assert "no hardware is enabled" in check("", status=1)["hardware"]
    with Scripted(InstantRotator()) as server:
        off = rotator(server, "enabled = false")
        assert list(check(off, status=1)) == ["hardware"]
        assert cli.json("hardware check", status=1)[0]["check"] == "disabled"
        stray = rotator(server).replace("Delft", "delf")
        assert "no station is named delf" in check(stray, status=1)["station"]
        assert "at delft" in check(stray, "--station", "delft", status=1)["hardware"]
        assert "'absent'" in check(rotator(server, 'driver = "absent"'), status=1)["driver"]
    assert server.heard == []
    assert "nowhere" in cli.error("hardware check --station nowhere", status=None)


@pytest.mark.parametrize("tables", ["rotators", "radios"])
def test_a_server_that_is_not_running(check, tables):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings = f'{tables} = [{{station = "delft", port = {closed.getsockname()[1]}}}]'
        assert "set host and port" in check(settings, status=1)["connects"]


def radio(model, *lines):
    return "\n".join(
        ["[[radios]]", 'station = "delft"', f"port = {model.port}", "timeout_s = 30", *lines]
    )


@pytest.mark.parametrize(
    ("kind", "said"), [(Ic9700, "3081, with a satellite mode"), (Ft817, "1020")]
)
def test_a_radio_is_tried_and_left_as_it_was(check, kind, said):
    with kind() as model:
        before = replace(model.receiver)
        found = check(radio(model, 'tunes = "both"'))
        assert model.is_plain and model.receiver == before
    assert found["connects"].endswith(said) and "on 144.300000 MHz" in found["tunes"]
    assert "uplink is on 433.500000 MHz" in found["split"]


@pytest.mark.parametrize(
    ("kind", "state", "failed", "said"),
    [
        (Ic9700, "deaf", "tunes", "does not read back"),
        (Ic9700, "is_keyed", "ptt", "transmitting"),
        (Ts2000, "in_satellite_mode", "split", 'set tunes = "downlink"'),
    ],
)
def test_what_is_wrong_with_a_radio(check, kind, state, failed, said):
    with kind() as model:
        setattr(model, state, True)
        ((name, detail),) = check(radio(model, 'tunes = "both"'), status=1).items()
    assert name == failed and said in detail and model.receiver.hz == 144_300_000


def test_a_receiver_that_cannot_be_read_passes_unless_its_dial_is_to_be_followed(check):
    with Scripted(lambda _: "RPRT 1\n") as server:
        assert "unchecked" in check(radio(server))["tunes"]
        assert "follow_dial" in check(radio(server, "follow_dial = true"), status=1)["tunes"]


@pytest.mark.parametrize("feedback", ["true", "false"])
def test_a_radios_port_is_not_taken_for_a_rotators(check, feedback):
    with Dummy("rigctld") as rig:
        failed = check(rotator(rig, f"feedback = {feedback}"), status=1)
    assert "the port of rigctld" in failed["connects"]
