"""The API gives what the command line gives, and refuses by name what it cannot give."""

import json

import pytest
from icalendar import Calendar
from prometheus_client.parser import text_string_to_metric_families
from skyfield.api import EarthSatellite, load, wgs84

from tests.support.inputs import XI_IV, omm_json
from tests.support.web import NOW
from tracker.kit import parse_time
from tracker.kit.operations import Operations
from tracker.store.events import NewEvent, record_events


def same_passes(ours, theirs):
    """Searches of different windows may differ by a millisecond."""
    assert [list(row) for row in ours] == [list(row) for row in theirs]
    assert [row["norad_id"] for row in ours] == [row["norad_id"] for row in theirs]
    for one, other in zip(ours, theirs, strict=True):
        assert abs(parse_time(one["aos"]) - parse_time(other["aos"])).total_seconds() < 0.01


def test_each_route_gives_the_command_lines_json(web, cli):
    cli("transmitter add 27848 beacon --downlink 436.8475MHz")
    cli("plan --commit")
    for path, command in {
        "satellites": "sat list",
        "satellites?search=xi-iv": "sat list xi-iv",
        "stations": "station list",
        "transmitters": "transmitter list",
        "contacts": "contact list",
        "contacts?sat=twin&hours=12": "contact list twin --hours 12",
        "contacts/why?sat=twin&at=+1h": "contact why twin --at +1h",
        "events?kind=plan.*": "events --kind plan.*",
        "status": "status",
        "look?sat=27848": "look 27848",
        "look?sat=27848&link=true": "look 27848 --link",
        "look?sat=twin&step=900&frequency=1e8": "look twin --step 900 --frequency 1e8",
        "passes?start=now": "passes",
        "passes?start=%2B6h&sat=twin&horizon=15": "passes twin --start +6h --horizon 15",
        "passes?start=now&min_peak=20&hours=48": "passes --min-peak 20 --hours 48",
        "passes?start=now&local_hours=12-20": "passes --local-hours 12-20",
        "passes?start=now&min_duration=600": "passes --min-duration 600",
        "passes?start=now&link=true": "passes --link",
        "passes?start=now&frequency=437.8MHz": "passes --frequency 437.8MHz",
        "passes?start=now&lat=52&lon=4.4&alt=900": "passes --lat 52 --lon 4.4 --alt 900",
        "passes?start=now&locator=JO22&refraction=true": "passes --locator JO22 --refraction",
        "passes?start=2021-02-08T09:00+09:00": "passes --start 2021-02-08T00:00",
        "satellites?search=id:2": "sat list id:2",
        "passes?start=now&propagator=j2": "passes --propagator j2",
    }.items():
        expected = cli.json(command, status=int(command == "status"))
        assert expected and web.get(path) == expected, path
    assert [web.get("satellites/XI-IV")] == cli.json("sat show XI-IV")


def test_the_next_passes_follow_the_clock_and_every_change(web, cli, write):
    same_passes(web.get("passes", hours=0.14), cli.json("passes --hours 0.14"))
    same_passes(web.get("passes"), cli.json("passes"))
    web.app.clock.advance(minutes=21)  # XI-IV has set, and its twin has not.
    later = web.get("passes")
    assert later[0]["name"] == "TWIN"
    same_passes(later, cli.json("passes --start +21m"))

    cli("ingest", write(omm_json({"EPOCH": "2021-02-07T13:50:00"})))
    assert web.get("passes") != later
    same_passes(web.get("passes"), cli.json("passes --start +21m"))
    assert {row["name"] for row in web.get("passes", search="900")} == {"TWIN"}

    cli("sat track twin")
    web.get("passes")  # It holds the twin's passes and not XI-IV's.
    for names in (["twin"], ["27848"], ["twin", "27848"]):
        same_passes(web.get("passes", sat=names), cli.json("passes --start +21m", *names))


def test_pages_join_up_while_the_clock_runs(web):
    whole, rows, link = web.get("passes"), [], "/api/v1/passes?limit=3"
    while link:
        reply = web.client.get(link)
        assert reply.headers["X-Total-Count"] == str(len(whole))
        rows += reply.json()
        link = reply.links.get("next", {}).get("url")
        web.app.clock.advance(hours=1)
    assert len(whole) > 6
    same_passes(rows, whole)


def test_the_map_agrees_with_skyfield(web):
    reply = web.get("map", sat=27848, hours=1, step=600)
    (track,), timescale = reply["tracks"], load.timescale()
    satellite = EarthSatellite(*XI_IV.splitlines()[1:], ts=timescale)
    assert len(track["points"]) == 7
    for point in track["points"]:
        at = wgs84.geographic_position_of(
            satellite.at(timescale.from_datetime(parse_time(point["time"])))
        )
        expected = at.latitude.degrees, at.longitude.degrees, at.elevation.km
        assert (point["lat_deg"], point["lon_deg"], point["alt_km"]) == pytest.approx(
            expected, abs=0.002
        )
    # On 7 February the Sun is 15 degrees south, and 14 minutes behind the clock.
    noon_lon_deg = -15 * (20 + 50 / 60 - 12 - 14 / 60)
    assert reply["sun"] == pytest.approx({"lat_deg": -15.1, "lon_deg": noon_lon_deg}, abs=0.2)


def test_tracking_planning_booking_and_cancelling(web, cli):
    web.send("PATCH", "satellites/twin", tracked=True)
    web.send("PATCH", "satellites/27848", tracked=True, priority=5)
    assert [(row["tracked"], row["priority"]) for row in cli.json("sat list")] == [
        (True, 5),
        (True, 1),
    ]

    assert web.send("POST", "plan", hours=2, station="tokyo") == cli.json("plan --hours 2")
    assert web.send("POST", "plan", 400, min_length=60)["parameter"] == "min_length"
    assert web.get("contacts") == []
    web.send("POST", "plan", hours=1, commit=True)
    taken, beaten = web.get("verdicts", hours=1)
    assert (taken["norad_id"], taken["taken"], beaten["taken"]) == (27848, True, False)
    assert beaten["reasons"][0]["contact"] == taken["contact"]

    booked = web.send("POST", "contacts/book", sat=90001)
    assert booked["state"] == "booked"
    assert ["displaces CUBESAT XI-IV" in warning for warning in booked["warnings"]] == [True]
    assert [row["name"] for row in cli.json("contact list")] == ["TWIN"]
    assert (
        "Cancel that contact first" in web.send("POST", "contacts/book", 409, sat="27848")["error"]
    )
    web.send("POST", "contacts/cancel", sat="twin")
    assert [row["state"] for row in web.get("contacts", cancelled=True)] == ["cancelled"]
    web.send("POST", "contacts/release", sat="twin")
    assert web.get("contacts", cancelled=True) == []


def test_plans_go_by_the_present_and_not_by_when_the_server_started(web, cli):
    web.app.clock.advance(days=2)
    later = "--now 2021-02-09T20:50:00Z"
    assert web.send("POST", "plan", start="-12h") == cli.json(f"{later} plan --start -12h")
    assert web.get("contacts/why", sat="twin") == cli.json(f"{later} contact why twin")


def test_a_booking_can_be_cancelled_when_its_satellite_has_no_orbit(web):
    booked = web.send("POST", "contacts/book", sat="twin")
    web.send("PATCH", "satellites/twin", source="nowhere")
    assert [row["contact"]["id"] for row in web.get("verdicts", sat="twin")] == [booked["id"]]
    cancelled = web.send("POST", "contacts/cancel", sat="twin")
    assert (cancelled["id"], cancelled["state"]) == (booked["id"], "cancelled")


def test_a_satellites_rules_are_set_and_lifted(web, cli):
    cli("sat set 27848 --max-contacts-per-day 2 --min-peak 15 --station tokyo --propagator j2")
    names = ("max_contacts_per_day", "min_peak_deg", "stations", "propagator")
    (by_command,) = cli.json("sat show 27848")
    rules = {name: by_command[name] for name in names}
    assert all(rules.values())
    assert web.send("PATCH", "satellites/twin", **rules).items() >= rules.items()
    for name, value in {"min_contacts_per_day": 3, "stations": "nowhere", "max_gap_s": 1}.items():
        assert web.send("PATCH", "satellites/twin", 400, **{name: value})["parameter"] == name
    lifted = dict.fromkeys(names)
    assert web.send("PATCH", "satellites/twin", **lifted).items() >= lifted.items()


def test_a_bad_request_names_its_parameter(web):
    for path, parameter in {
        "passes?hours=soon": "hours",
        "passes?hours=nan": "hours",
        "passes?hours=1&end=now": "hours",
        "passes?start=yesterday": "start",
        "passes?end=-1h": "end",
        "passes?end=2100-01-01": "end",
        "passes?sat=nothing": "sat",
        "passes?sat=a%00": "sat",
        "passes?group=nothing": "group",
        "passes?station=nowhere": "station",
        "passes?propagator=guess": "propagator",
        "passes?local_hours=noon": "local_hours",
        "passes?min_peek=10": "min_peek",
        "passes?limit=0": "limit",
        "passes?frequency=145.8": "frequency",
        "passes?lat=52": "lon",
        "passes?lat=91&lon=0": "lat",
        "passes?locator=JO22&station=tokyo": "station",
        "look": "sat",
        "look?sat=twin&start=2100-01-01": "start",
        "contacts?station=nowhere": "station",
        "contacts/why?sat=twin&at=then": "at",
        "events?station=nowhere": "station",
    }.items():
        problem = web.get(path, 400)
        assert problem["parameter"] == parameter, path
        assert problem["error"].startswith(f"{parameter}: ")
    assert web.get("satellites/nothing", 404)["parameter"] == "sat"
    assert web.send("PATCH", "satellites/twin", 400, priority=-1)["parameter"] == "priority"
    assert web.send("PATCH", "satellites/twin", 400, tracked="no")["parameter"] == "tracked"
    assert web.send("PATCH", "satellites/twin", 413, tracked="x" * 20_000)["parameter"] == "body"


def test_a_request_too_large_is_refused_before_any_propagation(web, cli, write, monkeypatch):
    cli("ingest", write(omm_json(*({"NORAD_CAT_ID": 91000 + k} for k in range(210)))))
    monkeypatch.delattr("tracker.sky.orbits.batch.BatchPropagator.states")
    for path, parameter in {
        "passes?hours=2000": "hours",
        "passes?hours=400&link=true": "hours",
        "verdicts?end=%2B90d": "end",
        "look?sat=twin&step=0.01": "step",
        "map": "sat",
    }.items():
        problem = web.get(path, 400)
        assert (problem["parameter"], "over the limit" in problem["error"]) == (parameter, True)
    assert web.send("POST", "plan", 400, hours=2000)["parameter"] == "hours"


def record(app, *kinds, missed=False):
    with app.db.write() as connection:
        record_events(connection, [NewEvent(k, parse_time(NOW), {}, None, missed) for k in kinds])


def messages(reply):
    fields = {}
    for line in reply.iter_lines():
        if line:
            fields.update([line.split(": ", 1)])
        else:
            yield fields.get("event"), fields["id"], json.loads(fields["data"])
            fields = {}


def test_the_stream_resumes_after_a_restart_with_nothing_lost_or_repeated(database, web, app):
    record(app, "before")
    with web.client.stream("GET", "/api/v1/events/stream") as reply:
        stream = messages(reply)
        kind, _, tick = next(stream)
        assert (kind, tick["time"]) == ("tick", "2021-02-07T20:50:00.000Z")
        record(app, "live")
        _, last_id, event = next(one for one in stream if one[0] != "tick")
        assert event["kind"] == "live"
    web.stop()
    meanwhile = [f"away.{k}" for k in range(600)]
    record(app, "too.late", missed=True)
    record(app, *meanwhile)
    web.start()
    reply = web.client.get("/api/v1/events/stream?follow=false", headers={"Last-Event-ID": last_id})
    assert [data["kind"] for kind, _, data in messages(reply) if kind != "tick"] == meanwhile

    latest = web.client.get("/api/v1/events?limit=2&kind=away.*")
    earlier = web.client.get(latest.links["next"]["url"])
    assert [row["kind"] for row in earlier.json() + latest.json()] == meanwhile[-4:]


def test_the_calendar_and_the_metrics(web, cli):
    cli("sat track twin")
    cli("plan --commit")
    for query, command in {
        "": "contact list",
        "?hours=6": "contact list --hours 6",
        "?show=passes": "passes --hours 72",
        "?show=passes&local_hours=12-20": "passes --hours 72 --local-hours 12-20",
    }.items():
        feed = web.client.get(f"/calendar.ics{query}")
        assert feed.headers["Content-Type"] == "text/calendar; charset=utf-8"
        ours, theirs = (
            [(one["uid"], one["dtstart"].dt) for one in Calendar.from_ical(text).events]
            for text in (feed.text, cli(f"{command} --format ics").stdout)
        )
        assert ours and ours == theirs

    families = text_string_to_metric_families(web.client.get("/metrics").text)
    values = {sample.name: sample.value for family in families for sample in family.samples}
    assert values["tracker_healthy"] == 0
    assert (values["tracker_satellites"], values["tracker_tracked_satellites"]) == (2, 1)
    assert web.client.get("/healthz").json() == {"ok": True}
    assert web.client.head("/healthz").status_code == 200


def test_one_daemons_failure_is_not_hidden_by_anothers_health(web, monkeypatch):
    services = [{"name": "web", "problem": "it ended"}, {"name": "web", "problem": None}]
    status = web.get("status") | {"services": services}
    monkeypatch.setattr("tracker.kit.operations.Operations.status", lambda self: status)
    lines = web.client.get("/metrics").text.splitlines()
    assert [line for line in lines if line.startswith("tracker_service_failing")] == [
        'tracker_service_failing{service="web"} 1.0'
    ]


def test_a_broken_database_gives_503_until_it_is_back(web, app):
    def rename(old, new):
        with app.db.transaction() as connection:
            connection.exec_driver_sql(f"ALTER TABLE {old} RENAME TO {new}")

    rename("changes", "away")
    assert "cannot use the database" in web.get("passes", 503)["error"]
    health = web.client.get("/healthz")
    assert health.status_code == 503 and str(app.home) not in health.text
    rename("away", "changes")
    assert web.get("passes")


def test_a_stale_satellite_neither_slows_nor_taints_the_passes_of_another(web, cli, monkeypatch):
    old = {"OBJECT_NAME": "OLD", "NORAD_CAT_ID": 7, "OBJECT_ID": "2004-007A"}
    cli("ingest -", input=omm_json(old | {"EPOCH": "2021-01-01T00:00:00"}))
    assert "OLD: stale" in web.client.get("/api/v1/passes").headers["Tracker-Warnings"]
    assert "OLD: stale" in web.client.get("/api/v1/passes?sat=7").headers["Tracker-Warnings"]
    expected = cli.json("passes twin")
    monkeypatch.delattr(Operations, "passes")
    reply = web.client.get("/api/v1/passes?sat=twin")
    assert "Tracker-Warnings" not in reply.headers and len(reply.json()) == len(expected)
