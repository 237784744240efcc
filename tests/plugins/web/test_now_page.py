"""The Now page beside a live daemon, with Hamlib's dummies and a modem."""

import math
import re
import signal
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect

from tests.support.dummies import Dummy, until
from tests.support.frames import BEACON
from tests.support.inputs import omm_json
from tests.support.live_station import LiveStation
from tests.support.modems import Modem
from tests.support.web import WebServer
from tracker.app import App
from tracker.kit.operations import Operations
from tracker.reception.kiss import as_kiss


@pytest.fixture
def at_work(home, visit):
    """Starts a daemon on a pass in progress, and opens the page of a server beside it."""
    with ExitStack() as stack:

        def at_work(settings, prepare=lambda operations: None):
            station = stack.enter_context(LiveStation(home, settings, aside_deg=12))
            Operations(station.app).set_satellite(27848, tracked=True)
            prepare(Operations(station.app))
            station.book(-1, 200)
            station.start()
            web = stack.enter_context(closing(WebServer(stack.enter_context(closing(App(home))))))
            return station, visit(web.url, tolerate=["net::ERR_"])

        yield at_work


def test_it_names_the_transmitter_that_is_worked_and_shows_what_the_radio_reads(at_work):
    def prefer_2_m(operations):
        operations.remove_transmitter(27848, "beacon")
        operations.add_transmitter(27848, "voice", downlink="145.8MHz")
        operations.add_transmitter(27848, "packets", downlink="437.8MHz")

    with Dummy("rigctld") as radio:
        table = f'[[radios]]\nstation = "roof"\nport = {radio.port}\nbands_mhz = [[430, 440]]'
        station, page = at_work(table, prefer_2_m)
        expect(page.locator(".tuning")).to_contain_text("packets · radio reads 437.")

        def agrees():
            read_mhz = re.search(r"reads ([\d.]+)", page.locator(".tuning").inner_text())[1]
            facts = page.locator(".hero .facts").last.inner_text().replace("\N{MINUS SIGN}", "-")
            shift_khz = re.search(r"([+-]?[\d.]+) kHz", facts)[1]
            true_hz = station.truth()[2] * 437.8 / 437
            on_radio_hz = float(radio.ask("f")[0])
            errors_hz = (
                1e6 * float(read_mhz) - on_radio_hz,
                437.8e6 + 1e3 * float(shift_khz) - true_hz,
            )
            return abs(true_hz - 437.8e6) > 200 and all(abs(hz) < 100 for hz in errors_hz)

        until(agrees)
        expect(page.locator(".devices")).to_contain_text("Working")


def test_it_draws_the_antenna_without_its_offset_and_warns_when_a_process_dies(at_work):
    with Dummy("rotctld") as rotator:
        table = f'[[rotators]]\nstation = "roof"\nport = {rotator.port}\nazimuth_offset_deg = 20'
        station, page = at_work(table)

        def centre(selector):
            box = page.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect()")
            return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

        def is_on_the_satellite():
            offset = centre(".sky .rotator") - centre(".sky .dome")
            drawn_deg = math.degrees(math.atan2(offset.real, -offset.imag))
            true_deg, mount_deg = station.truth()[0], rotator.position()[0]
            errors_deg = drawn_deg - true_deg, mount_deg - 20 - true_deg
            return all(abs((deg + 180) % 360 - 180) < 3 for deg in errors_deg)

        expect(page.locator(".sky .rotator")).to_be_visible()
        until(is_on_the_satellite)
        expect(page.locator(".warnings")).to_be_hidden()

        rotator.kill()
        expect(page.locator(".warnings")).to_contain_text(f"otator 127.0.0.1:{rotator.port}")
        expect(page.locator(".devices")).to_contain_text("Failing")
        expect(page.locator(".sky .rotator")).to_be_hidden()
        rotator.start()
        expect(page.locator(".warnings")).to_be_hidden()

        station.daemon.send_signal(signal.SIGSTOP)
        expect(page.locator(".warnings")).to_contain_text("has had no heartbeat")
        expect(page.locator(".devices")).to_be_hidden()

        station.kill()
        expect(page.locator(".warnings")).to_contain_text("No daemon serves roof", timeout=5000)
        expect(page.locator(".sky .rotator")).to_be_hidden()


def test_it_shows_the_recorder_and_frames_as_they_come(at_work):
    with Modem() as modem:
        _, page = at_work(
            f'[[recorders]]\nstation = "roof"\nname = "tnc"\nkiss = "{modem.address}"'
        )
        devices = page.locator(".devices")
        expect(devices).to_contain_text(re.compile("Recorder tnc0 framesRecording.*None has come"))
        modem.send(as_kiss(BEACON))
        expect(devices).to_contain_text(re.compile("1 frame.*N0CALL-7 → CQhello"))
        modem.send(as_kiss(b"\x00\x01\xfe"))
        expect(devices.locator("samp")).to_have_text(["00 01 fe", "hello"])
        devices.get_by_role("link").click()
        expect(page.locator(".summary")).to_contain_text(re.compile("In progress.*Heard.*Frames2"))


def test_it_warns_of_month_old_elements_as_status_does(web, cli, write, visit):
    web.app.clock.advance(days=30)
    page = visit(web.url)
    expect(page.locator(".warnings")).to_contain_text("are stale, at 30 days old")
    write("[elements]\nstale_days = 40", "home/tracker.toml")
    page.reload()
    expect(page.locator(".hero")).to_be_visible()
    expect(page.locator(".warnings")).to_be_hidden()


def test_it_follows_the_booking_of_a_satellite_that_is_not_tracked(web, cli, visit):
    cli("sat track 27848")
    cli("contact book twin")
    web.app.clock.advance(minutes=12)
    expect(visit(web.url).locator(".hero")).to_contain_text(re.compile("In viewBookedTWIN"))


def test_a_running_contact_that_loses_its_pass_or_is_cancelled_is_shown(signed_in, web, cli):
    cli("sat untrack twin")
    cli("contact book 27848")
    web.app.clock.advance(minutes=10)
    page = signed_in("now")
    expect(page.locator(".hero")).to_contain_text("In viewBooked")
    cli("--now 2021-02-07T21:00Z ingest -", input=omm_json({"EPOCH": "2021-02-07T13:54:47"}))
    expect(page.locator(".warnings")).to_contain_text("goes on, but the elements no longer give")
    assert [r["cause"] for r in web.get("verdicts")[0]["remarks"]] == ["no_pass"]

    web.send("PATCH", "orbits", sat=27848, disable=3)
    web.send("POST", "contacts/cancel", sat=27848)
    web.app.clock.advance(seconds=30)
    page.reload()
    expect(page.locator(".hero")).to_contain_text("In viewCancelled")
