"""What comes back from SatNOGS."""

from datetime import timedelta

import pytest
from skyfield.api import EarthSatellite, load, wgs84

from tests.support.daemons import RECORDER
from tests.support.frames import BEACON
from tests.support.inputs import EPOCH, XI_IV
from tests.support.satnogs import TOKEN, move_real_clock
from tracker.kit import format_time, parse_time

LATER = EPOCH + timedelta(hours=25)


@pytest.fixture
def over(cli, satnogs, monkeypatch):
    """A day's observations, which are now over."""
    cli("plan --commit")
    cli("satnogs book --commit")
    monkeypatch.setenv("TRACKER_NOW", format_time(LATER))
    satnogs.now = LATER
    for observation in satnogs.observations:
        observation["status"] = "unknown"
    return satnogs.observations


def frame_name(observation, after_s, suffix=""):
    time = parse_time(observation["start"]) + timedelta(seconds=after_s)
    return f"data_{observation['id']}_{time:%Y-%m-%dT%H-%M-%S}{suffix}"


def test_results_show_in_the_log_like_our_own(cli, database, satnogs, over):
    good, bad, failed, unjudged, empty, *_ = over
    good["status"], bad["status"], failed["status"] = "good", "bad", "failed"
    unjudged["waterfall"], good["waterfall"] = "/media/w.png", "javascript:alert(1)"
    satnogs.upload(good, frame_name(good, 200), BEACON)
    satnogs.upload(good, frame_name(good, 200, "_1"), BEACON)
    satnogs.page_size = 2
    rows = cli.json("satnogs sync")
    assert [(row["outcome"], row["reception"], row["new_frames"]) for row in rows[:5]] == [
        ("done", "heard", 2),
        ("done", "silent", 0),
        ("missed", "failed", 0),
        ("done", None, 0),
        (None, None, 0),
    ]
    url = satnogs.server.url
    assert [row["waterfall_url"] for row in rows[:4]] == [None, None, None, f"{url}/media/w.png"]
    shown = cli("contact show", rows[0]["id"]).stdout
    assert f"{url}/observations/{good['id']}/" in shown and f"satnogs {good['id']}: good" in shown

    (totals,) = cli.json("report")
    counted = [totals[key] for key in ("worked", "missed", "unknown", "heard", "silent", "frames")]
    assert counted == [3, 1, len(over) - 4, 1, 1, 2] and empty["demoddata"] == []

    frame, _ = cli.json("frames --start -2d")
    time = parse_time(good["start"]) + timedelta(seconds=200)
    seen = EarthSatellite(*XI_IV.splitlines()[1:]) - wgs84.latlon(35.71, 139.76, 20)
    elevation, azimuth, _ = seen.at(load.timescale().from_datetime(time)).altaz()
    assert (parse_time(frame["time"]), frame["hex"]) == (time, BEACON.hex())
    assert (frame["source"], frame["network"], frame["station"]) == (
        "N0CALL-7",
        "satnogs",
        "site-1",
    )
    assert frame["azimuth_deg"] == pytest.approx(azimuth.degrees, abs=0.02)
    assert frame["elevation_deg"] == pytest.approx(elevation.degrees, abs=0.02)
    assert all("Authorization" not in r.headers for r in satnogs.sent("GET", "/media"))
    assert satnogs.sent("GET", "/api/obs")[-1].headers["Authorization"] == f"Token {TOKEN}"


def test_a_second_sync_brings_only_what_is_new(cli, satnogs, over, logged):
    first = over[0]
    first["status"] = "good"
    satnogs.upload(first, frame_name(first, 10), b"one")
    cli("satnogs sync")
    satnogs.upload(first, frame_name(first, 20), b"two")
    assert [cli.json("satnogs sync")[0][key] for key in ("frames", "new_frames")] == [2, 0]
    assert len(satnogs.sent("GET", "/media")) == 2 and len(logged("contact.outcome")) == 1

    first["status"] = "bad"  # Someone has looked, and found that it was noise.
    assert cli.json("satnogs sync")[0]["reception"] == "silent"
    assert cli.json("sat show 27848")[0]["last_heard"] is None
    cli("contact note 1 --reception heard")
    assert cli.json("satnogs sync")[0]["reception"] == "heard"


def test_a_good_observation_with_no_frames_counts_as_heard(cli, over, logged):
    over[0]["status"] = "good"
    for observation in over[1:4]:
        observation["status"] = "bad"
    cli("satnogs sync")
    assert cli.json("sat show 27848")[0]["last_heard"] == over[0]["end"]
    assert [event["contacts"] for event in logged("satellite.silent")] == [3]


def test_files_that_are_no_frames_or_cannot_be_had(cli, satnogs, over):
    first = over[0]
    for name, data in {
        frame_name(first, 1, ".png"): b"picture",
        frame_name(first, 2): b"\x89PNG\r\n\x1a\n",
        frame_name(first, 3): b"",
        frame_name(first, 4): bytes(70_000),
        frame_name(first, 5): b"late",
        frame_name(first, 86_400): b"wrong day",
        "data": b"no time",
    }.items():
        satnogs.upload(first, name, data)
    late = satnogs.files.pop(path := f"/media/{first['id']}/{frame_name(first, 5)}")
    assert "left for the next sync" in cli("satnogs sync").stderr
    satnogs.files[path] = late
    cli("satnogs sync")
    frames = cli.json("frames --contact 1")
    assert [(bytes.fromhex(f["hex"]), f["azimuth_deg"] is None) for f in frames] == [
        (b"wrong day", True),
        (b"no time", True),
        (b"late", False),
    ]


def test_a_failure_of_the_files_server_loses_no_result(cli, satnogs, over):
    for observation in over:
        observation["status"] = "good"
        satnogs.upload(observation, frame_name(observation, 9), b"x")

    def fail_after_one_file(request):
        is_down = request.path.startswith("/media") and len(satnogs.sent("GET", "/media")) > 1
        return (429, "") if is_down else satnogs.answer(request)

    satnogs.server.answer = fail_after_one_file
    assert "answered 429" in cli.error("satnogs sync")
    assert [cli.json("report")[0][key] for key in ("heard", "frames")] == [len(over), 1]
    satnogs.server.answer = satnogs.answer
    assert [row["frames"] for row in cli.json("satnogs sync")] == [1] * len(over)


def test_a_file_that_always_fails_holds_up_no_other(cli, satnogs, over):
    for observation in over:
        for second in (1, 2):
            satnogs.upload(observation, frame_name(observation, second), b"x")
    bad = frame_name(over[0], 1)
    satnogs.server.answer = lambda r: (503, "") if r.path.endswith(bad) else satnogs.answer(r)
    assert f"{bad} is left for the next sync" in cli("satnogs sync").stderr
    assert cli.json("report")[0]["frames"] == 2 * len(over) - 1


def test_an_observation_that_is_gone_was_missed(cli, over):
    del over[0]
    first = cli.json("satnogs sync")[0]
    assert (first["outcome"], first["reason"]) == ("missed", "SatNOGS no longer lists it")


@pytest.mark.parametrize("arrived", [True, False])
def test_a_booking_with_no_answer_is_settled_even_after_its_time(cli, satnogs, arrived):
    def lose_it(request):
        reply = satnogs.answer(request) if arrived or request.method == "GET" else None
        return (504, "") if request.method == "POST" else reply

    satnogs.server.answer = lose_it
    cli("plan --commit")
    cli("satnogs book --commit", status=1)
    satnogs.now = LATER
    (row,) = cli.json(f"--now {format_time(LATER)} satnogs sync")
    expected = ("booked", None) if arrived else ("refused", "missed")
    assert (row["booking"], row["outcome"]) == expected


def test_sixty_requests_an_hour_without_a_token(cli, satnogs, over, monkeypatch):
    monkeypatch.delenv("TRACKER_SATNOGS_TOKEN")
    satnogs.page_size = 1
    while (result := cli("satnogs sync", status=None)).exit_code == 0:
        assert len(satnogs.sent("GET", "/api/obs")) <= 60
    assert "takes 60 requests an hour" in result.stderr
    cli("satnogs sync", status=1)
    assert len(satnogs.sent("GET", "/api/obs")) == 60
    move_real_clock(monkeypatch, minutes=61)
    assert len(cli.json("satnogs sync")) == len(over)


def test_the_daemon_fetches_results_and_forwards_none_of_their_frames(satnogs, over, site):
    satnogs.upload(over[0], frame_name(over[0], 9), BEACON)
    site.plugin("recorder", RECORDER + "\n@hookimpl\ndef wanted_events(): return ['frame.*']")
    url = f"{satnogs.server.url}/api/telemetry/"
    satnogs.configure(f'[[notifiers]]\nkind = "sids"\ncallsign = "N0CALL"\nurl = "{url}"')
    daemon = site.start(now=format_time(LATER))
    (event,) = daemon.until(lambda: site.heard("frame."))
    daemon.stop()
    assert (event["data"]["hex"], event["data"]["network"]) == (BEACON.hex(), "satnogs")
    assert not satnogs.sent("POST", "/api/telemetry")
