"""A contact's reception, `contact show` and `contact note`."""

import csv
import io
import json
import os
import shutil
from dataclasses import replace

import pytest
from sqlalchemy import Engine, event

from tests.support.web import TOKEN
from tracker.operations.contacts.log import LONGEST_NOTE, MOST_FILES
from tracker.reception.records import Recording
from tracker.reception.verdict import reception_of


def decoder(ran_s, lost_s=0):
    return Recording("packets", takes_frames=True, ran_s=ran_s, lost_s=lost_s)


def tape(ran_s, lost_s=0):
    return Recording("iq", ran_s=ran_s, lost_s=lost_s)


@pytest.mark.parametrize(
    ("recordings", "expected"),
    [
        ([], None),
        ([decoder(600)], "silent"),
        ([decoder(480, 120)], "silent"),
        ([decoder(479, 121)], "failed"),
        ([decoder(3, 2)], "silent"),
        ([decoder(0)], "failed"),
        ([tape(600)], None),
        ([tape(0, 600)], "failed"),
        ([decoder(600), tape(0, 600)], "silent"),
        ([decoder(0, 600), tape(600)], "failed"),
        ([replace(decoder(600), decoding="pending"), decoder(600)], None),
        ([replace(decoder(600), decoding="failed")], "failed"),
        ([replace(decoder(600), decoding="done")], "silent"),
    ],
)
def test_recorders_decide_only_when_nothing_was_heard_or_noted(recordings, expected):
    assert reception_of(None, False, True, recordings) == expected
    assert reception_of(None, False, False, recordings) is None
    assert reception_of(None, True, False, recordings) == "heard"
    assert reception_of("silent", True, True, recordings) == "silent"


@pytest.mark.parametrize(("share", "expected"), [(0.05, None), (0.9, "silent")])
def test_a_contact_that_is_cancelled_early_tells_nothing(log, share, expected):
    contact = next(each for each in log.ones if (each.start, each.end) == (each.aos, each.los))
    log.record(contact, ran_s=share * contact.duration_s)
    log.go_to(contact.start, share * contact.duration_s)
    log.change("cancel", contact)
    log.go_to_the_end()
    assert log.listed()[contact.id]["reception"] == expected


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('modes = ["AFSK"]\ncommand = ["true"]', "no radio or recorder there takes it"),
        ('command = ["echo", "{frequency_hz}"]', "recorder echo needs {frequency_hz}"),
    ],
)
def test_status_warns_ahead_of_a_contact_that_cannot_be_recorded(log, cli, write, keys, said):
    def warnings():
        return [line for line in cli.json("status", status=1)["warnings"] if said in line]

    write(f'[[recorders]]\nstation = "delft"\n{keys}', "home/tracker.toml")
    assert len(warnings()) == 1
    for number in {contact.norad_id for contact in log.all}:
        cli(f"transmitter add {number} beacon --downlink 437MHz --mode AFSK")
    assert warnings() == []


def test_each_contact_is_listed_with_its_reception(database, log, cli):
    heard, chatter, killed, overruled, followed, *_ = log.ones
    log.hear(heard)
    log.hear(chatter, from_satellite=False)
    log.record(chatter)
    log.record(killed, ran_s=20)
    log.work(killed, 20, is_killed=True)
    log.hear(overruled)
    log.record(followed)
    log.work(followed, 0, is_killed=True)  # No daemon was there, but `tracker follow` was.
    log.go_to(chatter.start, 20)
    assert [row["reception"] for row in log.listed("1").values()][:2] == ["heard", None]

    log.go_to_the_end()
    for words in ("--reception heard", "--reception silent", "'it was a balloon'"):
        cli(f"contact note {overruled.id} {words}")
    found = [row["reception"] for row in log.listed("1").values()]
    assert found[:6] == ["heard", "silent", "failed", "silent", "silent", None]
    assert "Reception" in cli("contact list --start -3d").stdout
    assert cli("contact list --format csv").stdout.count(",reason,reception,") == 1


def test_a_longer_list_takes_no_more_queries(log, cli):
    for contact in log.all:
        log.record(contact)
        log.hear(contact, 3)
    log.go_to_the_end()

    def queries(line):
        made = []

        def count(*details):
            made.append(details)

        event.listen(Engine, "before_cursor_execute", count)
        try:
            assert cli.json(line)
        finally:
            event.remove(Engine, "before_cursor_execute", count)
        return len(made)

    for command in ("contact list", "report"):
        few, many = (queries(f"{command} --start 2021-02-08 --hours {h}") for h in (8, 48))
        assert few == many


def test_show_has_everything_about_a_contact(database, log, cli, write, home):
    contact, folder = log.ones[0], home / "recordings/one"
    log.work(contact)
    log.hear(contact, 3)
    log.hear(contact, 2, from_satellite=False)
    log.record(contact, folder="recordings/one", restarts=1, problem="it exited with 1")
    for name in ("audio.wav", "images/a.png", ".owner", ".cache/b"):
        write("12345", folder / name)
    (folder / "loop").symlink_to(".")
    log.go_to_the_end()
    cli(f"contact note {contact.id} 'Fading near LOS'")

    shown = cli.json(f"contact show {contact.id}")
    assert log.listed()[contact.id].items() < shown.items()
    assert (shown["frames"], shown["frames_from_satellite"]) == (5, 3)
    assert shown["folder"] == shown["recorders"][0]["folder"] == str(folder)
    assert [note["text"] for note in shown["notes"]] == ["Fading near LOS"]
    sizes = {file["name"]: file["size_bytes"] for file in shown["files"]}
    assert sizes == {"audio.wav": 5, "images/a.png": 5, "loop": 1}
    table = cli(f"contact show {contact.id}").stdout
    for part in ("CET", "3 of them", "it exited with 1", "images/a.png", "Fading near LOS"):
        assert part in table

    for number in range(MOST_FILES):
        write("", folder / os.fsdecode(b"\xff%d" % number))
    shown = cli.json(f"contact show {contact.id}")
    assert (len(shown["files"]), shown["more_files"]) == (MOST_FILES, True)
    assert "more files" in cli(f"contact show {contact.id}").stdout
    shutil.rmtree(folder)
    assert cli.json(f"contact show {contact.id}")["files"] is None
    assert "removed, or on another computer" in cli(f"contact show {contact.id}").stdout


def test_a_note_stays_text(log, cli):
    text = '=1+1, "é"\n\x1b[2Jsecond line'
    assert cli.json("contact note 1", text)["notes"][0]["text"] == text
    assert "  ?[2Jsecond line" in cli("contact show 1").stdout
    (row,) = csv.DictReader(io.StringIO(cli("contact show 1 --format csv").stdout))
    assert json.loads(row["notes"])[0]["text"] == text


def test_a_bad_note_is_refused_with_its_cause(log, cli):
    assert "no contact has the id 999" in cli.error("contact note 999 hello")
    assert "no contact has the id 999" in cli.error("contact show 999")
    assert "give TEXT, --reception or both" in cli.error("contact note 1 ' '", status=2)
    assert "limit of 2,000" in cli.error("contact note 1", "x" * (LONGEST_NOTE + 1), status=2)
    assert "does not begin until" in cli.error("contact note 1 --reception heard")
    assert cli.json("contact show 1")["notes"] == []


def test_http_gives_the_same_log(web, cli, monkeypatch):
    def post(key, **body):
        headers = {"Authorization": f"Bearer {TOKEN}"}
        return web.client.post(f"/api/v1/contacts/{key}/notes", json=body, headers=headers)

    first, *_, last = cli.json("plan --commit")["contacts"]
    assert post(last["id"], reception="heard").status_code == 409
    for unknown in (999, "abc", "9" * 5000):
        assert post(unknown, text="hello").status_code == 404
    assert web.client.post("/api/v1/contacts/1/notes", json={"text": "a"}).status_code == 401
    web.app.clock.advance(days=2)
    monkeypatch.setenv("TRACKER_NOW", web.app.clock.now().isoformat())
    noted = post(first["id"], text="Strong", reception="heard").json()
    assert noted == web.get(f"contacts/{first['id']}") == cli.json(f"contact show {first['id']}")
    assert web.get("contacts", start="-3d")[0]["reception"] == "heard"
    for by in ("satellite", "station", "day"):
        assert web.get("report", by=by) == cli.json(f"report --by {by}") != []
