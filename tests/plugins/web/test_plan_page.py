"""The Plan page and the pass dialog show what is stored, and follow it."""

import re
import time
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from tests.support.inputs import omm_json
from tests.support.web import go
from tracker.kit import parse_time


def rows_of(page, name):
    return page.locator(".schedule tbody tr").filter(has=page.locator(".cover", has_text=name))


def row_of(page, name):
    return rows_of(page, name).first


def click_on(page, locator):
    box = locator.bounding_box()
    spot = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.click(*spot)
    return spot


@pytest.mark.parametrize(("action", "shown"), [("book", "Booked"), ("cancel", "Cancelled")])
def test_a_decision_stays_on_a_pass_that_new_elements_move(signed_in, cli, action, shown):
    page = signed_in("plan")
    row = row_of(page, "XI-IV")
    row.get_by_role("button", name=action).click()
    expect(row.locator(".reason")).to_have_text(shown)
    # This moves it clear of its old time.
    cli("ingest -", input=omm_json({"EPOCH": "2021-02-07T13:52:47.515584"}))
    expect(row).to_contain_text(re.compile(r"^06:1\d"))
    expect(row.locator(".reason")).to_have_text(shown)
    why = cli.json("contact why 27848")
    assert (
        why["contact"]["state"] if why["taken"] else why["reasons"][0]["cause"]
    ) == shown.lower()


def test_the_dialog_follows_another_users_booking(signed_in, web, cli):
    cli("sat set 27848 --priority 5")
    cli("plan --commit")
    page = signed_in("plan", tolerate=["409"])
    page.locator("#zone").click()
    row_of(page, "XI-IV").get_by_role("button", name="XI-IV").click()
    verdict = page.locator("dialog .verdict")
    expect(verdict).to_contain_text("Planned")
    web.send("POST", "contacts/book", sat="twin")
    expect(verdict).to_contain_text(re.compile("Not takenThe antenna is on TWIN"))

    verdict.get_by_role("button", name="Book").click()
    expect(page.locator("dialog .remark")).to_contain_text(re.compile(r"Cannot book.* 20:59.* UTC"))
    web.send("POST", "contacts/cancel", sat="twin")
    expect(verdict).to_contain_text("Nothing is in its way")
    expect(page.locator("dialog .remark")).to_be_hidden()


def test_the_dialog_outlives_a_lost_server_and_a_reload_and_closes_on_back(signed_in, web, cli):
    page = signed_in("passes", tolerate=["net::ERR_"])
    expect(page.locator("tbody tr").first).to_be_visible()
    web.stop()
    page.locator("tbody tr").first.get_by_role("button").click()
    expect(page.locator("#lost")).to_be_visible()
    cli("contact book 27848")
    web.start()
    expect(page.locator("dialog")).to_contain_text(re.compile("Rises05:57:15.*Booked"))
    expect(page.locator("dialog .error")).to_be_hidden()
    page.reload()
    expect(page.locator("dialog h1")).to_have_text("CUBESAT XI-IV (CO-57) over tokyo")
    page.go_back()
    expect(page.locator("dialog")).to_have_count(0)
    expect(page.locator("main h1")).to_have_text("Passes")


@pytest.mark.parametrize("in_dialog", [False, True])
def test_a_second_click_never_undoes_the_first(signed_in, cli, in_dialog):
    cli("plan --commit")
    page = signed_in("plan")
    scope = page.locator(".schedule tbody tr").filter(has_text="Not taken").first
    if in_dialog:
        scope.locator(".cover").click()
        expect(page.locator("dialog .sky")).to_be_visible()
        scope = page.locator("dialog")
    spot = click_on(page, scope.get_by_role("button", name="Book"))
    for pause_s in (0.8, 1.5):
        time.sleep(pause_s)
        page.mouse.click(*spot)
    expect(page.locator(".slot.booked")).to_have_count(2)
    states = [row["state"] for row in cli.json("contact list --cancelled")]
    assert (states.count("booked"), states.count("cancelled")) == (1, 0)


def test_every_stored_contact_is_shown_as_it_is(signed_in, cli):
    cli("contact book twin")
    page = signed_in("plan")
    cli("sat untrack twin")
    antenna = page.locator(".lane").filter(has_text="Antenna")
    expect(rows_of(page, "TWIN")).to_have_count(1)
    expect(row_of(page, "TWIN")).to_contain_text("Booked")
    expect(antenna.locator(".slot.booked")).to_have_count(1)

    cli("outage add tokyo --start +5m --hours 1 --reason storm")
    expect(antenna.locator(".outage")).to_have_attribute(
        "title", "Outage, 05:55\N{EN DASH}06:55 · storm"
    )
    expect(row_of(page, "TWIN")).to_contain_text(
        re.compile(r"though tokyo is out .* JST \(storm\)")
    )
    page.locator("#zone").click()
    expect(row_of(page, "TWIN")).to_contain_text("20:55:00 to 21:55:00 UTC")

    cli("station set tokyo --horizon 89")
    expect(row_of(page, "TWIN")).to_contain_text("The elements no longer give this pass")


def test_a_booking_that_new_elements_have_trimmed_says_so(signed_in, cli):
    def twin(anomaly_deg, epoch):
        changes = {"OBJECT_NAME": "TWIN", "NORAD_CAT_ID": 90001, "EPOCH": epoch}
        cli("ingest -", input=omm_json(changes | {"MEAN_ANOMALY": anomaly_deg}))

    twin(200, "2021-02-07T13:37:48")
    cli("sat set 27848 --priority 5")
    cli("contact book 27848")
    cli("contact book twin")
    page = signed_in("plan")
    expect(row_of(page, "TWIN").locator(".reason")).to_have_text("Booked")
    twin(220, "2021-02-07T13:37:49")
    first, trimmed = cli.json("contact list")
    free = parse_time(first["end"]) + timedelta(seconds=60)  # The station's turnaround.
    assert parse_time(trimmed["aos"]) < parse_time(trimmed["start"]) == free
    in_tokyo = free + timedelta(hours=9, seconds=0.5)
    expect(row_of(page, "TWIN")).to_contain_text(f"Cut to {in_tokyo:%H:%M:%S}")


def test_replan_says_what_changed_and_each_shortfall(signed_in, web, cli):
    cli("sat set 27848 --min-contacts-per-day 9")
    cli("sat set twin --max-gap-hours 1")
    expected = web.send("POST", "plan", hours=72)
    page = signed_in("plan?hours=72")
    page.get_by_role("button", name="Replan", exact=True).click()
    expect(page.locator("main")).to_contain_text(f": {expected['changes']['added']} contacts added")
    lines = page.locator(".shortfalls li")
    expect(lines).to_have_count(len(expected["shortfalls"]))
    expect(lines.filter(has_text="XI-IV").first).to_contain_text("of its 9 contacts on the UTC day")
    expect(lines.filter(has_text="TWIN").first).to_contain_text("too long")
    page.get_by_role("button", name="Replan", exact=True).click()
    expect(page.locator("main")).to_contain_text("nothing changed")


def test_the_calendars_link_can_be_copied_and_opens_with_no_other_token(signed_in, web):
    page = signed_in("now", permissions=["clipboard-read"])
    go(page, "Plan")
    page.get_by_role("button", name="Calendar").click()
    page.get_by_role("button", name="Copy link").click()
    link = page.evaluate("navigator.clipboard.readText()")
    assert "BEGIN:VCALENDAR" in web.client.get(link, headers={"X-Real-IP": "192.0.2.1"}).text
    subscribe = page.get_by_role("link", name="Subscribe")
    expect(subscribe).to_have_attribute("href", link.replace("http", "webcal", 1))


def test_a_double_tap_that_opens_a_pass_does_not_cancel_it(signed_in, cli):
    cli("plan --commit")
    page = signed_in("plan", viewport={"width": 375, "height": 800})
    opener = row_of(page, "XI-IV").locator(".cover")
    opener.click()
    expect(page.locator("dialog .sky")).to_be_visible()
    box = page.locator("dialog .cancel").bounding_box()
    spot = box["x"] + 10, box["y"] + 10
    page.keyboard.press("Escape")
    expect(page.locator("dialog")).to_have_count(0)
    page.evaluate("y => scrollBy(0, y)", opener.bounding_box()["y"] - spot[1])
    page.mouse.click(*spot)
    expect(page.locator("dialog .sky")).to_be_visible()
    page.mouse.click(*spot)
    page.locator("dialog .book").press("Enter")
    expect(page.locator("dialog .verdict")).to_contain_text("Booked")
    assert "cancel" not in [row["data"]["cause"] for row in cli.json("events --kind plan.changed")]


def test_the_dialog_is_the_one_that_the_address_names(signed_in, web):
    page = signed_in("plan")
    for path, name in (
        ("plan?pass=2", "TWIN"),
        ("plan?pass=1", "XI-IV"),
        ("passes?pass=2", "TWIN"),
    ):
        page.goto(f"{web.url}/#/{path},2021-02-07T21:05:00Z,tokyo")
        expect(page.locator("dialog h1")).to_contain_text(name)
        assert path in page.url


def test_a_dialog_that_follows_another_stands_alone_under_its_own_name(signed_in):
    page = signed_in("plan")
    alone, names = page.evaluate("""async () => {
        const source = document.querySelector("script[type=module]").src;
        const { openDialog } = await import(new URL("dialogs.js", source));
        const all = () => [...document.querySelectorAll("dialog")];
        const first = openDialog("First");
        const gone = new Promise((done) => first.addEventListener("close", done));
        first.close();
        openDialog("Second");
        const alone = all().length === 1;
        await gone;
        openDialog("Third");
        const heading = (one) => document.getElementById(one.getAttribute("aria-labelledby"));
        return [alone, all().map((one) => heading(one).textContent)];
    }""")
    assert (alone, names) == (True, ["Second", "Third"])
