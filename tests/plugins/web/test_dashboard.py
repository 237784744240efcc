"""The pages in real Chromium. `visit` fails a test on any console error or outside request."""

import math
import re
import threading
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.support.dummies import until
from tests.support.frames import beacon, store_frames
from tests.support.inputs import XI_IV, omm_json
from tests.support.web import TOKEN, go, store_recording

PHONE = {"viewport": {"width": 360, "height": 740}, "color_scheme": "dark"}
MARKUP = '<img src=x onerror="alert(1)"><b>&amp;'


def test_now_counts_down_and_then_follows_the_pass(web, cli, visit):
    cli("transmitter add 27848 beacon --downlink 436.8475MHz")
    web.app.clock.speed = 0  # The page runs its clock at the server's speed.
    page = visit(web.url)
    expect(page.locator(".hero h1")).to_have_text("CUBESAT XI-IV (CO-57)")
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"07:1[56]until it rises"))
    expect(page.locator(".hero")).to_contain_text("05:57:15")
    page.locator("#zone").click()
    expect(page.locator(".hero")).to_contain_text("20:57:15")

    web.app.clock.advance(minutes=10)
    expect(page.get_by_role("timer")).to_contain_text("until it sets")
    (look,) = cli.json("look 27848 --start +10m --frequency 436.8475e6")
    shown = page.locator(".hero .facts").last.inner_text().replace("\N{MINUS SIGN}", "-")
    azimuth, elevation, doppler = map(float, re.findall(r"-?\d+\.\d+", shown))
    assert (azimuth, elevation) == pytest.approx(
        (look["azimuth_deg"], look["elevation_deg"]), abs=0.06
    )
    assert doppler == pytest.approx(look["doppler_hz"] / 1000, abs=0.01)

    def centre(selector):
        box = page.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect()")
        return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2), box["width"]

    (dot, _), (zenith, width) = centre(".sky .satellite"), centre(".sky .dome")
    offset = dot - zenith
    drawn = math.degrees(math.atan2(offset.real, -offset.imag)), 90 - 180 * abs(offset) / width
    assert drawn == pytest.approx((azimuth, elevation), abs=0.5)

    (track,) = web.get("map", sat=27848)["tracks"]
    below = track["points"][0]
    (dot, _), (middle, width) = centre(".map .dot.featured"), centre(".map")
    expected = complex(below["lon_deg"] - 139.76, -below["lat_deg"])
    assert (dot - middle) * 360 / width == pytest.approx(expected, abs=0.7)


def test_passes_are_filtered_and_opened_by_keyboard(web, cli, visit):
    page = visit(f"{web.url}/#/passes")
    rows = page.locator("tbody tr")
    expect(rows).to_have_count(len(cli.json("passes")))
    page.get_by_label("Satellite").press_sequentially("twi")
    page.get_by_label("Peak").select_option("30")
    expect(rows).to_have_count(len(cli.json("passes twin --min-peak 30")))

    page.get_by_role("combobox", name="Light").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    dialog = page.get_by_role("dialog", name="TWIN over tokyo")
    expect(dialog.get_by_role("img")).to_have_count(3)
    page.keyboard.press("Escape")
    expect(rows.first.get_by_role("button")).to_be_focused()


def test_tracking_planning_and_booking_ask_once_for_the_token(web, cli, visit):
    page = visit(f"{web.url}/#/satellites")
    page.get_by_label("Track TWIN").click()
    page.get_by_label("Token", exact=True).fill("not-the-right-token")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("not this station's token")
    page.get_by_label("Token", exact=True).fill(TOKEN)
    page.keyboard.press("Enter")
    until(lambda: page.get_by_role("dialog").count() == 0 and cli.json("sat list --tracked"))
    page.get_by_label("Track CUBESAT").click()
    page.get_by_label("Priority of CUBESAT").fill("5")
    page.keyboard.press("Tab")
    until(lambda: [(r["tracked"], r["priority"]) for r in cli.json("sat list")] == [(1, 5), (1, 1)])

    go(page, "Plan")
    page.get_by_role("button", name="Replan", exact=True).click()
    first, twin = (page.locator(".schedule tbody tr").nth(k) for k in (0, 1))
    expect(twin).to_contain_text("The antenna is on CUBESAT XI-IV (CO-57), 05:57")
    twin.get_by_role("button", name="Book").click()
    expect(first).to_contain_text("The antenna is on TWIN")
    expect(page.get_by_role("status")).to_contain_text(re.compile("displaces CUBESAT.* 05:57"))
    assert cli.json("contact list")[0]["state"] == "booked"

    page.locator(".slot.booked").first.click()
    page.get_by_role("dialog").get_by_role("button", name="Cancel").click()
    expect(twin).to_contain_text("Cancelled")
    assert cli.json("contact list --cancelled")[0]["state"] == "cancelled"


def test_every_page_fits_a_phone_and_names_stay_text(web, cli, write, visit):
    name = MARKUP + "W" * 60
    cli("ingest", write(omm_json({"OBJECT_NAME": name, "NORAD_CAT_ID": 7, "MEAN_ANOMALY": 262})))
    cli("station set tokyo --name", MARKUP)
    cli("sat track --all")
    cli("transmitter add 7 --downlink 437MHz", name)
    cli("contact book 7 --at -12h")
    cli("contact note 1", name)
    store_frames(web.app, [beacon(0, data=name.encode(), source=None)], 3, contact_id=1)
    store_recording(web.app, 1, {name: b""})
    cli("plan --commit")
    page = visit(web.url, **PHONE)
    for title in ("Now", "Passes", "Plan", "Contacts", "", "Satellites", "", "Health"):
        if title:
            go(page, title)
        else:
            page.get_by_role("link", name=name).click()
        expect(page.locator("main h1")).to_have_text(name if title in ("Now", "") else title)
        expect(page.locator("main")).to_contain_text(name)
        assert page.locator("main img, main b").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 360, title
        cut = "cards => cards.filter(card => card.scrollWidth > card.clientWidth).length"
        assert page.locator(".card").evaluate_all(cut) == 0, title

    background = "getComputedStyle(document.body).backgroundColor"
    dark = page.evaluate(background)
    page.locator("#theme").click()
    page.reload()
    assert page.evaluate(background) != dark


def test_an_empty_station_says_what_to_do_and_a_lost_server_shows(serve, cli, write, visit):
    web = serve()
    page = visit(web.url, tolerate=["net::ERR_"])
    expect(page.locator("main")).to_contain_text("Say where your antenna is")
    cli("station add delft --lat 52 --lon 4.4")
    expect(page.locator(".steps .done")).to_have_count(1)

    web.stop()
    expect(page.locator("#lost")).to_contain_text("Connection lost")
    cli("ingest", write(XI_IV))
    web.start()
    expect(page.locator(".hero h1")).to_contain_text("XI-IV")
    expect(page.locator("#lost")).to_be_hidden()


def test_on_another_address_it_asks_to_sign_in(stocked, serve, visit):
    web = serve(host="0.0.0.0")
    page = visit(web.url)
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.locator(".hero h1")).to_contain_text("XI-IV")


def test_a_foreign_page_can_neither_read_nor_change(web, cli, chromium, tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as foreign, chromium.new_page() as page:
        threading.Thread(target=foreign.serve_forever, args=[0.01], daemon=True).start()
        page.goto(f"{web.url}/#token={TOKEN}")
        expect(page.locator(".hero")).to_be_visible()
        page.goto(f"http://127.0.0.1:{foreign.server_port}/")
        attempt = "([url, options]) => fetch(url, options).then(r => r.text(), () => 'blocked')"
        body = {"method": "POST", "body": '{"sat": "twin"}'}
        for path, options in (
            ("stations", {}),
            ("contacts/book", body | {"mode": "no-cors"}),
            ("contacts/book", body | {"headers": {"Authorization": f"Bearer {TOKEN}"}}),
        ):
            assert page.evaluate(attempt, [f"{web.url}/api/v1/{path}", options]) == "blocked"
        foreign.shutdown()
    assert cli.json("contact list") == []


def test_a_network_too_large_to_plan_is_shown_and_planned_in_part(web, cli, write, visit):
    rows = "".join(f"s{k},{k % 120 - 60},{k % 360 - 180},80\n" for k in range(1700))
    cli("station import", write(f"name,lat,lon,horizon\n{rows}"))
    page = visit(f"{web.url}/#token={TOKEN}")
    expect(page.locator(".map .specks")).to_have_count(1)
    go(page, "Plan")
    page.get_by_label("Window").select_option("72")
    expect(page.locator("main")).to_contain_text(
        "12 of 1,701 stations, from the chosen one. Replan"
    )
    page.get_by_role("button", name="Replan", exact=True).click()
    expect(page.locator(".slot.planned").first).to_be_visible()
    shown = {"tokyo", *(f"s{k}" for k in range(11))}
    assert {row["station"] for row in cli.json("contact list")} <= shown


def test_a_known_timing_error_is_shown(serve, cli, data, visit):
    cli("ingest", data / "history" / "iss-omm-history.json")
    cli("station add delft --lat 52 --lon 4.4")
    web = serve()
    web.app.clock.advance(days=1483)  # To 1 March 2025.
    bound_s = web.get("passes")[0]["timing_error_s"]
    page = visit(f"{web.url}/#/passes")
    shown_s = Decimal(str(bound_s)).quantize(Decimal("0.1"), ROUND_HALF_UP)  # As a browser rounds.
    expect(page.locator("tbody tr").first).to_contain_text(f"±{shown_s} s")
