"""A station can widen its contacts by their timing error."""

import math

import pytest

from tracker import read_elements
from tracker.clock import Clock
from tracker.files.element_text import as_tle
from tracker.operations.contacts.retiming import retime_contacts
from tracker.sky.earth.time import parse_time

NOW = "--now 2025-01-24"


def margins_s(contact):
    start, aos, los, end = (parse_time(contact[key]) for key in ("start", "aos", "los", "end"))
    return (aos - start).total_seconds(), (end - los).total_seconds()


@pytest.fixture
def ingest_until(cli, data, write):
    sets = read_elements(data / "history/decay-ledsat-49069.tle")
    return lambda day: cli(
        "ingest", write("".join(as_tle(s) for s in sets if s.epoch < parse_time(day)))
    )


def test_contacts_are_widened_up_to_the_stations_limit(cli, ingest_until):
    ingest_until("2025-01-19")
    cli("station add delft --lat 52 --lon 4.4")
    assert {margins_s(one) for one in cli.json(f"{NOW} plan")["contacts"]} == {(0, 0)}
    bounds_s = [math.ceil(one["timing_error_s"]) for one in cli.json(f"{NOW} passes")]
    limit_s = bounds_s[-1] - 1
    assert bounds_s[0] < limit_s
    cli("station set delft --widen", limit_s)
    contacts = cli.json(f"{NOW} plan --commit")["contacts"]
    assert [margins_s(one) for one in contacts] == [(min(b, limit_s),) * 2 for b in bounds_s]
    assert cli.json(f"{NOW} plan --commit")["contacts"] == contacts


def test_a_booking_narrows_when_fresh_elements_come(cli, app, ingest_until):
    ingest_until("2025-01-19")
    cli("station add delft --lat 52 --lon 4.4 --widen 300")
    cli(f"{NOW} contact book ledsat --at now")
    (wide,) = cli.json(f"{NOW} contact list")
    ingest_until("2025-01-24")
    app.clock = Clock(parse_time("2025-01-24"))
    retime_contacts(app)
    (narrow,), fresh = cli.json(f"{NOW} contact list"), cli.json(f"{NOW} passes")[0]
    assert narrow["id"] == wide["id"]
    assert margins_s(narrow) == (math.ceil(fresh["timing_error_s"]),) * 2 < margins_s(wide)
