"""The daemon with Hamlib's own dummies, read back through second connections."""

import re
import time
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from tests.support.dummies import Dummy, InstantRotator, Scripted, until
from tests.support.live_station import DOWNLINK_HZ, LiveStation
from tests.support.models.radios import Ic9700
from tests.support.models.receivers import Gqrx
from tests.support.pointing import angle_deg
from tracker import TrackerError
from tracker.app import App
from tracker.cli.main import main
from tracker.daemon.setup import Setup
from tracker.hardware.outcome import ContactOutcome
from tracker.store.outcomes import outcomes_of

pytestmark = pytest.mark.integration


def status():
    result = CliRunner().invoke(main, ["status", "--format", "json"])
    return result.exit_code, result.stdout


def test_a_pass_is_worked_through_the_death_of_each_process(cli, home):
    with Dummy("rotctld") as rot, Dummy("rigctld", "-P", "RIG") as rig:
        settings = f"""
            radios = [{{station = "roof", port = {rig.port}}}]
            [[rotators]]
            station = "roof"
            port = {rot.port}
            azimuth_deg = [-180, 180]
            park_deg = [170, 0]
        """
        with LiveStation(home, settings, aside_deg=10) as station:

            def on_target():
                until(lambda: angle_deg(rot.position(), station.truth()[:2]) < 1.5)
                errors_hz = []

                def in_tune():
                    errors_hz.append(station.tuning_error_hz(rig))
                    return len(errors_hz) >= 9 and max(errors_hz[-9:]) < 20

                until(in_tune)

            def kinds():
                return [event["kind"] for event in cli.json("events")]

            contact = station.book(0, 240)
            station.start()
            on_target()
            assert (rig.ask("m", 2)[0], rig.ask("t")) == ("CW", ["0"])
            assert "a daemon serves roof" in cli.error("follow 27848")
            shown = r"azimuth [\d.]+°.* downlink \d+ Hz"
            until(lambda: re.search(shown, CliRunner().invoke(main, ["status"]).stdout))

            rot.kill()
            rig.kill()
            until(lambda: all(f"{one.port}: unreachable" in status()[1] for one in (rot, rig)))
            assert status()[0] == 1
            until(lambda: {"rotator.failed", "radio.failed"} <= set(kinds()))
            rot.start()
            rig.start()
            on_target()
            until(lambda: {"rotator.recovered", "radio.recovered"} <= set(kinds()))

            station.kill()
            rig.ask("F 145000000")
            rot.ask("P 0 0")
            station.start()
            on_target()

            cli("transmitter set 27848 beacon --downlink-offset 50k")
            until(lambda: abs(station.tuning_error_hz(rig) - 50_000) < 20)

            station.change(contact, end=datetime.now(UTC))
            until(lambda: "contact.outcome" in kinds())
            (row,) = cli.json("contact list --start -1h")
            assert (row["outcome"], row["transmitter"]) == ("partly done", "beacon")
            assert 10 < row["max_error_deg"] < 90  # From 0, 0, where the dummy starts.
            for cause in (f"{rot.port}: unreachable", f"{rig.port}: unreachable", "daemon was not"):
                assert cause in row["reason"]
            assert "another contact" not in row["reason"]
            assert kinds().count("rotator.failed") == 1

            # It is on its way to park when the daemon is told to stop.
            until(lambda: rot.position()[1] < station.truth()[1] - 3)
            station.daemon.terminate()
            assert station.daemon.wait(60) == 0
            stopped_deg = rot.position()
            time.sleep(0.3)
            assert rot.position() == stopped_deg != (170, 0)


def test_contacts_are_done_or_missed_and_bad_devices_stop_nothing(cli, home):
    mast = InstantRotator()
    with Scripted(mast) as rot, Scripted(Gqrx()) as rig:
        settings = f"""
            rotators = [{{station = "roof", port = {rot.port}, cycle_s = 0.1}}]
            radios = [{{station = "roof", port = {rig.port}, bands_mhz = [[144, 146]]}}]
        """
        with LiveStation(home, settings, aside_deg=10) as station:

            def outcome(contact):
                rows = cli.json("contact list --start -1h")
                row = next(row for row in rows if row["id"] == contact.id)
                return row["outcome"] not in (None, "in progress") and row

            before = station.book(-100, -90)
            station.start()
            row = until(lambda: outcome(before))
            assert row["outcome"] == "missed" and "daemon was not working" in row["reason"]

            # In position while the contact is still to come.
            good = station.book(60, 63)
            until(lambda: mast.at != ["0", "0"])
            waiting_deg = [float(angle) for angle in mast.at]
            assert angle_deg(waiting_deg, station.truth(good.start.timestamp())[:2]) < 0.05
            station.change(good, state="cancelled")
            until(lambda: mast.at == ["0.000000"] * 2)

            def worked_cleanly():
                """On a busy machine the daemon may hear of one too late, and rightly say so."""
                contact = station.book(2, 5)
                row = until(lambda: outcome(contact))
                return row["outcome"] == "done" and row["max_error_deg"] < 3

            until(worked_cleanly, 120)
            assert rig.heard == ["\\chk_vfo"]  # It is greeted once, and is out of band.

            cli("transmitter remove 27848 beacon")
            untuned = station.book(2, 6)
            row = until(lambda: outcome(untuned))
            assert row["outcome"] != "done" and "has a transmitter to tune to" in row["reason"]
            cli("transmitter add 27848 beacon --downlink", DOWNLINK_HZ)

            rot.answer = lambda _: "\x00garbage\n\xff\n"
            bad = station.book(1, 2)
            row = until(lambda: outcome(bad))
            assert row["outcome"] == "missed" and "unexpected reply" in row["reason"]
            rot.answer = mast
            until(lambda: status()[0] == 0)

            # Cancelled in mid-pass it parks, and booked again it resumes.
            long = station.book(0, 100)
            until(lambda: "in progress" in cli("contact list").stdout and float(mast.at[1]) > 0)
            station.change(long, state="cancelled")
            until(lambda: float(mast.at[1]) == 0)
            station.change(long, state="booked")
            until(lambda: float(mast.at[1]) > 0)

            cli("station set roof --name attic")
            until(lambda: "no station is named roof" in status()[1] and rot.heard[-1] == "S")


def test_a_rehearsal_touches_no_hardware_and_an_unknown_driver_is_refused(app, home):
    home.mkdir()
    settings = home / "tracker.toml"
    settings.write_text('rotators = [{station = "a"}]\nradios = [{station = "b", enabled = false}]')
    for rehearsal, stations in ((False, ["a"]), (True, [])):
        services = Setup.of(app, [], rehearsal).services
        assert [one.station for one in services if one.station] == stations
    settings.write_text('rotators = [{station = "a", driver = "other"}]')
    with pytest.raises(TrackerError, match="unknown rotator driver 'other'"):
        Setup.of(App(home), [], False)


def test_a_widened_contact_waits_at_the_horizon_and_loses_nothing_by_it(cli, home):
    """It begins five minutes before AOS, with the satellite far below the horizon."""
    mast = InstantRotator()
    with Scripted(mast) as rot, Dummy("rigctld") as rig:
        settings = f"""
            rotators = [{{station = "roof", port = {rot.port}, cycle_s = 0.1}}]
            radios = [{{station = "roof", port = {rig.port}}}]
        """
        with LiveStation(home, settings, aside_deg=10, peak_in_s=600) as station:
            contact = station.book(0, 1200)
            assert station.truth()[1] < -12 and contact.start < contact.aos
            *rise_deg, rise_hz = station.truth(contact.aos.timestamp())
            station.start()

            until(lambda: mast.at != ["0", "0"] and rig.ask("f") != ["145000000"])
            assert angle_deg([float(angle) for angle in mast.at], rise_deg) < 0.2
            assert abs(float(rig.ask("f")[0]) - rise_hz) < 20

            def worked_lost_s():
                with station.app.db.read() as connection:
                    tally = outcomes_of(connection, [contact.id]).get(contact.id, ContactOutcome(0))
                return tally.worked_s, sum(tally.lost_s.values())

            first = until(lambda: (now := worked_lost_s())[0] > 1 and now)
            later = until(lambda: (now := worked_lost_s())[0] > first[0] and now)
            assert later[1] == first[1]


def test_a_transponder_is_worked_by_hand_and_a_deaf_radio_is_in_trouble(cli, home):
    with Ic9700() as radio:
        table = f'station = "roof", port = {radio.port}, tunes = "both", follow_dial = true'
        with LiveStation(home, f"radios = [{{{table}}}]", aside_deg=15) as station:
            links = "--downlink 436.95-437.05MHz --uplink 145.85-145.95MHz --inverting --mode USB"
            cli(f"transmitter add 27848 linear {links}")
            cli("transmitter choose 27848 linear")

            def is_at(place_hz):
                ratio = station.truth()[2] / DOWNLINK_HZ
                wanted_hz = (437e6 + place_hz) * ratio, (145.9e6 - place_hz) / ratio
                return (radio.receiver.hz, radio.sender.hz) == pytest.approx(wanted_hz, abs=150)

            def outcome():
                row = cli.json("contact list --start -1h")[-1]
                return row["outcome"] not in (None, "in progress") and row

            contact = station.book(0, 240)
            station.start()
            until(lambda: is_at(0) and "uplink_hz" in status()[1] and status()[0] == 0)
            assert (radio.receiver.mode, radio.sender.mode) == ("USB", "LSB")

            def holds_a_turn():
                """A turn in the very instant before a write is lost, and is made again."""
                radio.turn(10_000)
                time.sleep(0.7)
                return radio.receiver.hz > station.truth()[2] + 5000

            until(holds_a_turn)
            until(lambda: is_at(10_000))
            station.change(contact, end=datetime.now(UTC))
            until(lambda: outcome() and radio.is_plain)

            radio.deaf = True
            contact = station.book(0, 240)
            until(lambda: "reads 144 MHz, but was set to 437 MHz" in status()[1])
            assert status()[0] == 1
            until(lambda: "437 MHz" in (cli.json("contact list")[-1]["reason"] or ""))
            station.change(contact, end=datetime.now(UTC))
            assert until(outcome)["outcome"] == "missed"
            assert "radio.failed" in [event["kind"] for event in cli.json("events")]
