"""The other pages show what the server says, for the station and the zone that are chosen."""

import re
import signal
import time
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.support.databases import free_port
from tests.support.dummies import until
from tests.support.frames import beacon, store_frames
from tests.support.inputs import XI_IV, omm_json
from tests.support.web import NOW, TOKEN, announced_url, go, running, store_recording
from tracker.kit import parse_time

PNG = bytes.fromhex(
    "89504e470d0a1a0a0000000d4948445200000001000000010802000000907753de"
    "0000000c49444154789c63f8cfc0000003010100c9fe92ef0000000049454e44ae426082"
)


def sources_on(page):
    return page.locator(".card").filter(has=page.get_by_role("heading", name="Sources"))


def test_health_follows_a_home_that_is_set_up_after_the_server_starts(serve, cli, write, visit):
    page = visit(f"{serve().url}/#/health")
    expect(sources_on(page)).to_contain_text("None is set up")
    cli("init --lat 52 --lon 4.4")
    expect(sources_on(page)).to_contain_text(cli.json("status", status=1)["sources"][0]["name"])
    write("[[sources]]\nkind = 'nonsense'", "home/tracker.toml")
    expect(page.locator(".summary")).to_contain_text("The daemon could not start again")


def test_health_follows_a_source_that_is_mended_in_a_daemon(stocked, home, write, tmp_path, visit):
    def configure(name):
        source = f'[[sources]]\nkind = "folder"\nname = "{name}"\npath = "{tmp_path / name}"'
        write(f"{source}\n[web]\nport = {port}", "home/tracker.toml")

    log, port = tmp_path / "log", free_port()
    write(XI_IV, "mended/ours.tle")
    configure("absent")
    with running(log, "daemon") as daemon:
        page = visit(f"{announced_url(log)}/#/health", tolerate=["net::ERR_"])
        expect(sources_on(page).locator(".error")).to_be_visible()
        configure("mended")
        expect(sources_on(page).locator("strong")).to_have_text("mended")
        daemon.send_signal(signal.SIGHUP)
        expect(sources_on(page)).to_contain_text(re.compile(r"mended\d+ s ago"))

        # The old server can show the mended source before the new one listens.
        until(lambda: log.read_text().count("dashboard is at") == 2)
        page.clock.install(time=datetime.now(UTC) - timedelta(hours=3))
        page.reload()
        expect(page.locator(".summary")).to_contain_text(re.compile(r"started \d+ (s|min) ago"))


def test_a_station_shows_its_own_next_pass_and_nothing_of_the_last_one(signed_in, cli):
    cli("station add quito --lat 0 --lon -78")
    page = signed_in("health")
    expect(page.locator(".summary")).to_contain_text("in 7 minCUBESAT XI-IV (CO-57) over tokyo")
    held = []
    page.route("**/api/v1/status*", lambda route: held.append(route))
    page.get_by_label("Station").select_option("quito")
    expect(page.locator("main")).to_have_text("Loading…")
    page.unroute_all()
    first = cli.json("passes --station quito")[0]
    minutes = (parse_time(first["aos"]) - parse_time(NOW)) / timedelta(minutes=1)
    expected = f"in {minutes:.0f} min{first['name']} over quito"
    expect(page.locator(".summary")).to_contain_text(expected)


def test_each_time_has_its_own_zone_across_a_change_of_daylight_saving(serve, cli, visit):
    # In Santiago, 24:00 on 3 April 2021 became 23:00. This satellite is up for hours at a time.
    high = {"EPOCH": "2021-04-03T00:00:00", "MEAN_MOTION": 2.0, "INCLINATION": 55}
    cli("ingest -", input=omm_json(high | {"MEAN_ANOMALY": 0}))
    cli("sat track --all")
    cli("station add santiago --lat -33.4 --lon -70.6 --timezone America/Santiago")
    web = serve()
    web.app.clock.advance(days=54, hours=16)
    page = visit(f"{web.url}/#/passes?day=2021-04-03")
    day = cli.json("passes --start 2021-04-03T00:00-03:00 --hours 25")
    expect(page.locator("tbody tr")).to_have_count(len(day))
    assert day[-1]["aos"] < "2021-04-04T03:00" and day[-1]["los"] > "2021-04-04T04:00"

    def at(key, hours):
        return (
            f"{parse_time(day[-1][key]) + timedelta(hours=hours, seconds=0.5):%H:%M:%S} UTC{hours}"
        )

    row = page.locator("tbody tr").last
    expect(row).to_contain_text(f"{at('aos', -3)}{at('los', -4)}+1d")
    row.get_by_role("button").click()
    expect(page.locator("dialog")).to_contain_text(f"Rises{at('aos', -3)}")
    expect(page.locator("dialog")).to_contain_text(f"Sets{at('los', -4)} +1d")


def test_filters_survive_a_reload(signed_in, cli):
    page = signed_in("passes")
    page.get_by_label("Satellite").fill("twin")
    page.get_by_label("Next").select_option("72")
    page.get_by_label("Peak").select_option("30")
    page.reload()
    expect(page.get_by_label("Satellite")).to_have_value("twin")
    expect(page.locator("tbody tr")).to_have_count(
        len(cli.json("passes twin --hours 72 --min-peak 30"))
    )


def test_a_priority_that_is_not_saved_goes_back(signed_in, web, cli):
    page = signed_in("satellites", tolerate=["503", "net::ERR_"])
    refusal = {"error": "the disk is full", "parameter": None}
    page.route("**/api/v1/satellites/id*", lambda route: route.fulfill(status=503, json=refusal))
    priority = page.get_by_label("Priority of TWIN")
    priority.fill("7")
    priority.press("Enter")
    expect(page.get_by_role("status")).to_have_text("The disk is full.")
    expect(priority).to_have_value("1")

    priority.fill("-3")
    priority.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("greater than or equal to 0")
    expect(priority).to_have_value("1")

    priority.fill("42")
    cli("sat set 27848 --priority 3")
    expect(page.get_by_label("Priority of CUBESAT")).to_have_value("3")
    expect(priority).to_have_value("42")
    page.unroute_all()
    web.stop()
    priority.press("Tab")
    expect(priority).to_have_value("1")


def test_no_tick_is_lost_and_no_row_moves_under_the_finger(signed_in, cli):
    many = (
        {"OBJECT_NAME": f"S{k}", "NORAD_CAT_ID": k, "OBJECT_ID": f"2004-{k:03}A"}
        for k in range(1, 17)
    )
    cli("ingest -", input=omm_json(*many))
    cli("sat track --all")
    page = signed_in("satellites?tracked=true", viewport={"width": 900, "height": 1400})
    expect(page.get_by_role("checkbox")).to_have_count(18)
    boxes = [page.get_by_label(f"Track S{k}", exact=True).bounding_box() for k in range(1, 17)]
    for k, box in enumerate(boxes):
        page.mouse.click(box["x"] + 10, box["y"] + 10, delay=150)
        time.sleep(0.45 if k < 8 else 0)
    until(lambda: len(cli.json("sat list --tracked")) == 2)
    expect(page.get_by_role("checkbox", checked=True)).to_have_count(2)


def test_a_link_signs_in_to_live_updates_and_a_revoked_one_says_so(stocked, serve, cli, visit):
    web = serve(host="0.0.0.0")
    page = visit(f"{web.url}/#token=one-that-was-revoked", tolerate=["net::ERR_", "401"])
    expect(page.get_by_role("status")).to_contain_text("revoked")
    page.goto(f"{web.url}/#token={TOKEN}")
    expect(page.locator(".hero h1")).to_contain_text("XI-IV")
    cli("contact book 27848")
    expect(page.locator(".hero")).to_contain_text("Booked", timeout=20_000)

    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.locator(".hero")).to_be_visible()
    web.stop()
    web.start(token="a-new-token-for-the-tests")
    expect(page.get_by_role("status")).to_contain_text("revoked")
    expect(page.locator("main")).to_contain_text("Sign in")
    expect(page.locator(".hero")).to_have_count(0)


def test_a_new_user_adds_a_station_fetches_and_tracks(serve, cli, write, tmp_path, visit):
    write(XI_IV, "drop/ours.tle")
    write(f'[[sources]]\nkind = "folder"\npath = "{tmp_path / "drop"}"', "home/tracker.toml")
    page = visit(f"{serve().url}/#token={TOKEN}", tolerate=["400"], timezone_id="Asia/Tokyo")
    page.get_by_label("Latitude").fill("135.7 N")
    page.get_by_label("Longitude").fill("139,76")
    page.keyboard.press("Enter")
    expect(page.locator(".steps .error").first).to_contain_text("atitude")
    page.get_by_label("Latitude").fill("35.71 N")
    page.keyboard.press("Enter")
    expect(page.locator(".steps .done")).to_have_count(1)
    (station,) = cli.json("station list")
    assert [station[key] for key in ("lat_deg", "lon_deg", "timezone")] == [
        35.71,
        139.76,
        "Asia/Tokyo",
    ]

    page.get_by_role("button", name="Fetch elements").click()
    expect(page.locator(".hero h1")).to_contain_text("XI-IV")
    page.locator(".welcome").get_by_role("link", name="Satellites").click()
    page.get_by_label("Track CUBESAT").click()
    go(page, "Now")
    expect(page.locator(".hero")).to_be_visible()
    expect(page.locator(".welcome")).to_have_count(0)


def test_the_log_has_the_reports_totals_and_opens_to_frames_notes_and_files(
    stocked, serve, cli, visit
):
    web = serve(host="0.0.0.0")
    heard, _ = (
        cli.json(f"contact book {which}")[0] for which in ("27848 --at -12h", "twin --at -1d")
    )
    start_s = parse_time(heard["start"]).timestamp()
    store_frames(web.app, [beacon(start_s + k) for k in range(30)], contact_id=heard["id"])
    store_recording(web.app, heard["id"], {"packets.doppler.png": PNG, "a b/#1.txt": b"text"})
    page = visit(f"{web.url}/#token={TOKEN}")
    go(page, "Contacts")
    (totals,) = cli.json("report --by station")
    assert (totals["planned"], totals["heard"], totals["frames"]) == (2, 1, 30)
    expect(page.locator(".totals")).to_have_text(re.compile("Planned2.*Worked1.*Heard1Frames30"))
    expect(page.locator("tbody tr")).to_have_text([re.compile("XI-IV.*Heard"), re.compile("TWIN")])

    page.get_by_role("link", name="XI-IV").click()
    until(lambda: page.get_by_alt_text("packets.doppler.png").evaluate("img => img.naturalWidth"))
    with page.expect_download() as download:
        page.get_by_role("link", name="a b/#1.txt").click()
    assert download.value.path().read_bytes() == b"text"
    expect(page.get_by_text("hello")).to_have_count(25)
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_text("hello")).to_have_count(5)

    page.get_by_label("Note").fill("Only interference")
    page.get_by_label("Reception").select_option("silent")
    page.get_by_role("button", name="Add").click()
    expect(page.locator(".note")).to_contain_text("SilentOnly interference")
    assert cli.json("contact show", heard["id"])["reception"] == "silent"


def test_a_satellites_page_has_its_settings_and_releases_a_held_set(signed_in, web, cli):
    cli("transmitter add 27848 beacon --downlink 436.8475MHz --mode CW")
    cli("sat set 27848 --min-peak 15 --max-gap-hours 2")
    store_frames(web.app, [beacon(parse_time(NOW).timestamp() - 7200)])
    cli("ingest -", input=omm_json({"EPOCH": "2021-02-07T19:00:00", "INCLINATION": 51}))
    page = signed_in("satellites")
    page.get_by_role("link", name="XI-IV").click()
    for text in ("Last heard2.0 h ago", "beacon WorkedCW↓ 436.8475 MHz", "Lowest peak15°"):
        expect(page.locator("main")).to_contain_text(text)
    history = page.locator(".card").last.locator("tbody tr")
    expect(history).to_have_text([re.compile("51.000°.*Held"), re.compile("98.688°.*In force")])
    page.get_by_role("button", name="Release").click()
    expect(history.first).to_contain_text("In force")
    assert [(row["enabled"], row["held"]) for row in cli.json("sat orbits 27848")] == [
        (True, None)
    ] * 2
