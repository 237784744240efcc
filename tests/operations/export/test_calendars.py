"""Calendars are read back by RFC 5545's own rules, without the library that writes them."""

import csv
import re
from datetime import datetime
from itertools import pairwise

import pytest

from tests.support.inputs import omm_json


def events(result):
    lines = result.stdout_bytes.split(b"\r\n")
    assert all(len(line) <= 75 and b"\n" not in line for line in lines)
    text = "\r\n".join(line.decode() for line in lines).replace("\r\n ", "")
    assert text.startswith("BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:")
    found = []
    for block in re.findall(r"^BEGIN:VEVENT\r\n(.*?)\r\nEND:VEVENT", text, re.S | re.M):
        pairs = (line.split(":", 1) for line in block.split("\r\n"))
        found.append({key: re.sub(r"\\([\\;,])", r"\1", value) for key, value in pairs})
    assert len({event["UID"] for event in found}) == len(found)
    return found


def column(found, key):
    return [event[key] for event in found]


@pytest.mark.parametrize(
    ("line", "start", "end"), [("passes 1", "aos", "los"), ("contact list 1", "start", "end")]
)
def test_events_move_with_the_elements_and_keep_their_uids(cli, team, line, start, end):
    cli("plan 1 --commit")
    before = events(cli(f"{line} --format ics"))
    assert set(column(before, "TRIGGER")) == {"-PT10M"}
    team.update((1, 1))
    after = events(cli(f"{line} --format ics --alarm 90"))
    assert column(after, "UID") == column(before, "UID")
    for event, row in zip(after, cli.json(line), strict=True):
        assert (event["SEQUENCE"], event["TRIGGER"]) == ("1", "-PT1M30S")
        assert abs(team.seconds(event["DTSTART"], row[start])) <= 0.51
        assert abs(team.seconds(event["DTEND"], row[end])) <= 0.51
    again = events(cli(f"{line} --format ics --alarm 0 --start {after[1]['DTSTART']} --hours 1"))
    assert [(e["UID"], e["SEQUENCE"], "TRIGGER" in e) for e in again] == [
        (after[1]["UID"], "1", False)
    ]


def test_a_stored_pass_keeps_its_uid_when_a_source_miscounts_revolutions(cli, team):
    cli("ingest -", input=omm_json())
    before = events(cli("passes 27848 --format ics"))
    cli("ingest -", input=omm_json({"EPOCH": "2021-02-07T13:37:49", "REV_AT_EPOCH": 91334}))
    after = events(cli("passes 27848 --format ics --hours 48"))
    assert column(after, "UID")[: len(before)] == column(before, "UID")


def test_without_a_database_uids_survive_a_real_update(cli, data, write):
    lines = (data / "history/Sentinel-3A.tle").read_text().splitlines()
    sets = [f"{a}\n{b}\n" for a, b in pairwise(lines) if a[:2] + b[:2] == "1 2 "]
    start = datetime.strptime(sets[-1][18:23] + "Z", "%y%j%z").isoformat()
    place = f"--lat 52 --lon 4.4 --start {start} --format ics --elements"
    old, new = (events(cli(f"passes {place}", write(one))) for one in (sets[-9], sets[-1]))
    assert len(old) > 3
    assert column(old, "UID") == column(new, "UID")


def test_a_cancelled_contact_is_withdrawn(cli, team):
    cli("plan 1 --commit")
    first, *rest = column(events(cli("contact list --format ics")), "UID")
    cli("contact cancel 1")
    assert column(events(cli("contact list --format ics")), "UID") == rest
    event = events(cli("contact list --format ics --cancelled"))[0]
    assert (event["UID"], event["STATUS"], event["SEQUENCE"]) == (first, "CANCELLED", "1")


def test_names_stay_text(cli, team):
    name = '=1+1;a,b\\N\\n"' + "é衛" * 30
    station = "@x\r\nEND:VEVENT\x1b[2J"
    team.ingest("2021-02-07T13:00:01", names=(name, "TWO"))
    cli("station set delft --name", station)
    shown = cli("plan --commit").output + cli("contact why 2").output
    assert name in shown
    assert "\x1b" not in shown
    for line in ("passes 1", "contact list 1"):
        found = events(cli(f"{line} --format ics"))
        assert len(found) == len(cli.json(line))
        assert found[0]["SUMMARY"].startswith(f"{name} at @x??END:VEVENT?[2J, ")
    row = next(csv.DictReader(cli("plan 1 --format csv").stdout.splitlines(keepends=True)))
    assert (row["name"], row["station"][:3]) == (f"'{name}", "'@x")
