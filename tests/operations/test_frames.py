"""`tracker frames`, its route, and `tracker plot heard`."""

import csv
import os
import pty
import subprocess
import sys

import pytest

from tests.support.frames import BEACON, beacon, store_frames
from tests.support.web import NOW
from tracker.kit import parse_time
from tracker.kit.operations import Operations
from tracker.reception.records import Recording
from tracker.store.recordings import add_to_recording

NOW_S, HOUR_S = parse_time(NOW).timestamp(), 3600


@pytest.fixture
def contacts(database, stocked, cli, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", NOW)
    cli("--now 2021-02-05T00:00:00Z plan 27848 --commit")
    return cli.json("contact list --start -5d")


def ids(rows):
    return [row["id"] for row in rows]


def test_the_window_looks_back_and_a_contact_needs_none(app, cli, contacts):
    store_frames(app, [beacon(NOW_S - 60 * HOUR_S)], contact_id=contacts[0]["id"])
    store_frames(app, [beacon(NOW_S - HOUR_S), beacon(NOW_S - 23 * HOUR_S)])
    store_frames(app, [beacon(NOW_S - 2 * HOUR_S)], satellite_id=2)
    cli("station add other --lat 0 --lon 0")
    for options, expected in {
        "": [3, 4, 2],
        "--hours 3": [4, 2],
        "--start -3d": [1, 3, 4, 2],
        "--start -3d --hours 24": [1],
        "--end -3h": [3],
        "--start +1h": [],
        "twin": [4],
        "--station other": [],
        "--limit 2": [4, 2],
        "--limit 5 --offset 1": [3, 4],
        "--offset 3": [],
        f"--contact {contacts[0]['id']}": [1],
        f"--contact {contacts[0]['id']} --hours 5": [],
    }.items():
        assert ids(cli.json(f"frames {options}")) == expected, options
    assert "there is no contact 999" in cli.error("frames --contact 999")
    assert "no station is named" in cli.error("frames --station nowhere")


def test_batches_lose_and_repeat_nothing_among_equal_times(
    database, stocked, app, cli, monkeypatch
):
    monkeypatch.setattr("tracker.store.frames._FRAMES_AT_ONCE", 7)
    stored = store_frames(app, [beacon(NOW_S - k % 3) for k in range(60)])
    in_order = stored[2::3] + stored[1::3] + stored[::3]
    assert ids(cli.json(f"--now {NOW} frames")) == in_order
    assert ids(cli.json(f"--now {NOW} frames --limit 30 --offset 5")) == in_order[-35:-5]
    table = cli(f"--now {NOW} frames")
    assert len(table.stdout.splitlines()) == 51 and "latest 50" in table.stderr


def test_what_comes_from_the_air_stays_text(stocked, app, cli):
    store_frames(app, [beacon(NOW_S, data=BEACON + b"\x1b[2J\x9b\x07", source="=1+1")])
    assert cli(f"--now {NOW} frames").stdout.endswith("hello.[2J..\n")
    (row,) = csv.DictReader(cli(f"--now {NOW} frames --format csv").stdout.splitlines())
    assert row["source"] == "'=1+1"


def test_kiss_is_as_gr_satellites_writes_it(stocked, app, cli):
    store_frames(app, [beacon(1798130312.101, data=b"A\xc0")])
    written = cli("--now 2026-12-25 frames --format kiss").stdout_bytes
    assert written == bytes.fromhex("c0 09 000001a2a8eb23a5 c0 c0 00 41 dbdc c0")


@pytest.mark.integration
def test_kiss_is_not_written_to_a_terminal(stocked):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "tracker", "frames", "--format", "kiss"]
    result = subprocess.run(command, stdout=theirs, stderr=subprocess.PIPE, check=False)
    os.close(ours)
    os.close(theirs)
    assert result.returncode == 2 and b"KISS is binary" in result.stderr


@pytest.mark.parametrize("query", ["", "&hours=1", "&start=-1h"])
def test_pages_go_back_in_time_and_new_frames_do_not_shift_them(web, app, cli, query):
    store_frames(app, [beacon(NOW_S - 5 + k) for k in range(5)])
    expected = cli.json("frames")
    assert web.get("frames") == Operations(web.app).frames() == expected
    reply = web.client.get(f"/api/v1/frames?limit=2{query}")
    rows = reply.json()
    store_frames(app, [beacon(NOW_S + 1)])
    web.app.clock.advance(seconds=2)
    while "next" in reply.links:
        reply = web.client.get(reply.links["next"]["url"])
        rows = reply.json() + rows
    assert rows == expected
    assert web.get("frames", 400, contact=9)["parameter"] == "contact"


def test_the_plot_shows_the_frames_and_the_silence(app, cli, contacts, tmp_path):
    picture = tmp_path / "heard.svg"
    assert "nothing was heard" in cli.error("plot heard -o", picture)
    with app.db.write() as connection:
        for contact in contacts[:3]:
            add_to_recording(connection, contact["id"], Recording("packets", None, True, 60))
    cli("plot heard -o", picture)
    assert ">3 contacts silent<" in picture.read_text()

    time_s = parse_time(contacts[0]["start"]).timestamp()
    unplaced = beacon(time_s, azimuth_deg=None, elevation_deg=None)
    store_frames(app, [beacon(time_s), beacon(time_s), unplaced], contact_id=contacts[0]["id"])
    store_frames(app, [beacon(time_s, from_satellite=False)], contact_id=contacts[1]["id"])
    assert "left out 1 frame whose" in cli("plot heard 27848 -o", picture).stderr
    for text in (
        ">2 frames<",
        ">1 contact heard<",
        ">2 contacts silent<",
        "XI-IV",
        "heard at tokyo",
    ):
        assert text in picture.read_text()

    cli(f"contact note {contacts[0]['id']} --reception silent")
    cli(f"contact note {contacts[3]['id']} --reception heard")
    with app.db.write() as connection:
        add_to_recording(connection, contacts[1]["id"], Recording("packets", lost_s=600))
    cli("plot heard -o", picture)
    for text in (">0 frames<", ">1 contact heard<", ">2 contacts silent<"):
        assert text in picture.read_text()

    cli("station add other --lat 0 --lon 0")
    store_frames(app, [beacon(time_s)], station_id=2)
    assert "name one of other, tokyo" in cli.error("plot heard -o", picture)
    cli("plot heard --station other -o", picture)
    assert ">1 frame<" in picture.read_text()
