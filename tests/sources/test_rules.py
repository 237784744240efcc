"""Nothing that a user or a crash does may get the user banned."""

import subprocess
import sys
import threading
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from tests.support.databases import free_port
from tests.support.providers import IDENTITY, PASSWORD
from tracker.operations.elements import fetch, sources
from tracker.operations.elements.fetch import fetch_due
from tracker.operations.elements.sources import source_rows
from tracker.records import plain
from tracker.sources.rate_limit import RateLimit, failed, succeeded
from tracker_plugins.sources import celestrak
from tracker_plugins.sources.spacetrack import quiet_minute

AMATEUR = {"kind": "celestrak", "group": "amateur"}
FETCH = [sys.executable, "-m", "tracker", "fetch"]


def test_only_real_time_makes_a_source_due(database, cli, configure, providers, later):
    configure(AMATEUR)
    assert cli.json("--now 2040-01-01 fetch")[0]["next_try"] == "2026-04-28T16:10:00.000Z"
    later(minutes=119)
    for line in ("fetch", "fetch --early", "--now 2050-01-01 --speed 1000000 fetch"):
        assert cli.json(line)[0]["result"] == "not due"
    later(minutes=1)
    assert cli.json("fetch")[0]["result"] == "not due"
    assert cli.json("fetch --early")[0]["result"] == "unchanged"
    assert len(providers.requests) == 2


def test_twin_entries_share_one_request_and_its_reply(cli, configure, providers):
    spelt_out = f"{providers.url}/NORAD/elements/gp.php?FORMAT=tle&GROUP=AMATEUR"
    configure(AMATEUR, AMATEUR, {"kind": "url", "url": spelt_out, "name": "third"})
    cli("fetch")
    configure(AMATEUR | {"name": "renamed", "group": "Amateur"})
    cli("fetch")
    assert len(providers.requests) == 1
    (orbit,) = cli.json("sat orbits 27848")
    assert orbit["source"] == "celestrak-amateur, celestrak-amateur-2, renamed, third"


def test_a_restored_or_other_database_is_filled_without_a_request(
    database, cli, configure, providers, tmp_path
):
    configure(AMATEUR)
    cli("sat list")
    cli("db backup", tmp_path / "before.db")
    cli("fetch")
    cli("db restore --yes", tmp_path / "before.db")
    assert cli.json("fetch")[0]["added"] == 2
    assert cli.json(f"--db {tmp_path}/before.db fetch")[0]["added"] == 2
    assert len(providers.requests) == 1


def test_homes_that_share_a_database_share_the_rules(
    database, cli, configure, providers, home, write
):
    configure(AMATEUR)
    cli("fetch")
    other = write((home / "tracker.toml").read_text(), "other/tracker.toml").parent
    assert cli.json(f"--home {other} --db {database} fetch")[0]["result"] == "not due"
    assert len(providers.requests) == 1


def test_racing_processes_send_one_request(database, configure, providers):
    configure(AMATEUR)
    processes = [subprocess.Popen(FETCH, stdout=subprocess.DEVNULL) for _ in range(3)]
    assert [process.wait() for process in processes] == [0] * 3
    assert len(providers.requests) == 1


def test_a_kill_in_mid_request_uses_up_the_turn(cli, configure, providers, monkeypatch):
    def hang(request):
        asked.set()
        providers.closing.wait()
        return 500, ""

    asked, providers.answer = threading.Event(), hang
    configure(AMATEUR)
    with subprocess.Popen(FETCH) as process:
        assert asked.wait(120)
        process.kill()
    assert cli.json("fetch --early")[0]["result"] == "not due"
    monkeypatch.setattr(sources, "real_now", lambda: datetime.now(UTC) + timedelta(hours=1))
    assert "stopped before the reply" in cli.json("fetch")[0]["error"]
    assert len(providers.requests) == 1


def test_a_reply_outlives_the_database_going_away(
    postgres_database, postgres, cli, configure, providers
):
    providers.answer = lambda request: postgres.stop() or providers.as_usual(request)
    configure(AMATEUR)
    assert "cannot use the database" in cli.error("fetch")
    postgres.start()
    (row,) = cli.json("fetch")
    assert (row["added"], row["error"], len(providers.requests)) == (2, None, 1)


def test_failures_back_off_and_a_success_ends_that(app, configure, providers, later):
    configure(AMATEUR)
    providers.always(500, "")
    waits_h = []
    for _ in range(6):
        (row,) = plain(fetch_due(app))
        assert row["result"] == "failed"
        wait = datetime.fromisoformat(row["next_try"]) - fetch.real_now()
        waits_h.append(wait / timedelta(hours=1))
        later(hours=waits_h[-1])
    assert waits_h == [2, 4, 8, 16, 24, 24]
    providers.answer = providers.as_usual
    fetch_due(app)
    (row,) = plain(source_rows(app))
    assert (row["error"], row["next_try"]) == (None, "2026-05-01T22:10:00.000Z")


def test_a_refusal_stops_every_query_for_as_long_as_asked(app, configure, providers, later):
    configure(AMATEUR, AMATEUR | {"group": "weather"})
    providers.always(429, "Slow down", {"Retry-After": 5 * 3600})
    first, second = plain(fetch_due(app))
    assert first["next_try"] == second["next_try"] == "2026-04-28T17:10:00.000Z"
    assert "Slow down" in second["note"]
    assert len(providers.requests) == 1


def test_many_wrong_numbers_stay_far_below_the_firewalls_limit(app, configure, providers, later):
    configure({"kind": "celestrak", "numbers": [*range(1, 16), 27848]})
    for _ in range(2):
        fetch_due(app, by_hand=True, early=True)
        later(hours=1)
    assert len(providers.requests) == 10
    assert plain(fetch_due(app))[0]["added"] == 1


def test_a_days_downloads_stay_below_celestraks_100_megabytes():
    provider, start, attempts = celestrak.provider("http://127.0.0.1"), datetime.now(UTC), []
    for hour in range(72):
        for query in "abc":
            turns = RateLimit(provider, attempts, now := start + timedelta(hours=hour))
            if turns.next_try(query, timedelta(0)) <= now:
                attempt = succeeded(turns.start(query), provider)
                attempts.append(replace(attempt, size_bytes=15 * 10**6))
    times = [attempt.tried_at for attempt in attempts]
    most_in_a_day = max(sum(t <= u < t + timedelta(days=1) for u in times) for t in times)
    assert 3 <= most_in_a_day <= 100 // 15
    assert times[-1] - start >= timedelta(days=2)


def test_a_clock_that_was_years_ahead_silences_nothing_and_one_set_back_frees_nothing():
    provider, now = celestrak.provider("http://127.0.0.1"), datetime.now(UTC)
    for ahead, is_due in [(timedelta(days=3650), True), (timedelta(hours=3), False)]:
        attempt = failed(RateLimit(provider, [], now + ahead).start("a"), provider, OSError(), "")
        assert (RateLimit(provider, [attempt], now).next_try("a", timedelta(0)) <= now) == is_due


def test_an_unreachable_server_is_tried_soon_and_told_of_once(app, configure, later, logged):
    configure({"kind": "satnogs", "numbers": [1, 2], "base_url": f"http://127.0.0.1:{free_port()}"})
    results = []
    for _ in range(3):
        results.append(plain(fetch_due(app))[0]["result"])
        later(minutes=3)
    assert results == ["failed", "not due", "failed"]
    (event,) = logged("source.failed")
    assert "cannot reach" in event["error"]


def test_space_track_entries_take_turns_an_hour_apart(
    app, configure, providers, later, monkeypatch
):
    monkeypatch.setenv("SPACETRACK_IDENTITY", IDENTITY)
    monkeypatch.setenv("SPACETRACK_PASSWORD", PASSWORD)
    entry, asked = {"kind": "spacetrack", "interval_hours": 1}, []
    configure(entry | {"numbers": [27848]}, entry | {"numbers": [100057]})
    for _ in range(13):
        ran = [row["name"] for row in plain(fetch_due(app)) if row["result"] != "not due"]
        asked += [(fetch.real_now(), name) for name in ran]
        later(minutes=25)
    assert [name for _, name in asked[:4]] == ["spacetrack", "spacetrack-2"] * 2
    assert all(b - a >= timedelta(hours=1) for (a, _), (b, _) in pairwise(asked))


@pytest.mark.parametrize("hour", [0, 23])
def test_space_tracks_minute_is_never_near_the_hour_or_the_half(hour):
    for minute in range(60):
        due = datetime(2026, 4, 28, hour, minute, 59, tzinfo=UTC)
        moved = quiet_minute(due)
        assert due <= moved < due + timedelta(minutes=30)
        assert 5 <= moved.minute % 30 < 25


def numbers_asked(providers):
    return [int(request.query["CATNR"]) for request in providers.requests]


@pytest.mark.parametrize("status", [404, 200])
def test_an_unknown_number_is_set_aside_and_the_others_go_on(
    database, cli, app, configure, providers, later, logged, status
):
    def answer(request):
        code, body = providers.as_usual(request)
        return (status if code == 404 else code), body

    providers.answer = answer
    configure({"kind": "celestrak", "numbers": [5, 6, 27848]})
    said = cli.error("fetch")
    assert "does not know number 5 or number 6" in said and "--retry" in said
    for _ in range(3):
        later(days=30)
        assert plain(fetch_due(app, by_hand=True, early=True))[0]["result"] == "unchanged"
    assert numbers_asked(providers) == [5, 6, 27848, 27848, 27848, 27848]
    assert len(logged("source.failed")) == 2
    (line,) = (text for text in cli("status", status=1).stdout.splitlines() if "aside" in text)
    assert "number 5 or number 6" in line and "tracker fetch with --retry" in line

    configure({"kind": "celestrak", "numbers": [27848]})
    app.forget_settings()
    assert plain(source_rows(app))[0]["error"] is None


def test_a_number_is_asked_for_again_at_the_users_word_but_not_too_soon(
    database, cli, app, configure, providers, later
):
    configure({"kind": "celestrak", "numbers": [5]})
    assert cli.json("fetch", status=1)[0]["next_try"] is None
    assert "watched" not in cli("status", status=1).stdout
    (row,) = cli.json("fetch --retry")
    assert (row["result"], row["next_try"]) == ("not due", "2026-04-28T14:10:00.000Z")
    for _ in range(2):
        later(hours=2)
        fetch_due(app)
    assert numbers_asked(providers) == [5, 5]

    providers.sets.append(providers.sets[0] | {"NORAD_CAT_ID": 5})
    (row,) = cli.json("fetch --retry")
    assert (row["added"], row["error"]) == (1, None)


def test_a_number_stays_set_aside_through_a_restore_and_under_another_spelling(
    cli, configure, providers, later, tmp_path
):
    configure({"kind": "celestrak", "numbers": [5]})
    cli("sat list")
    cli("db backup", tmp_path / "before.db")
    cli.error("fetch")
    cli("db restore --yes", tmp_path / "before.db")
    configure({"kind": "url", "url": f"{providers.url}/NORAD/elements/gp.php?catnr=5&FORMAT=tle"})
    later(days=3)
    assert "number 5" in cli.json("fetch")[0]["error"]
    assert len(providers.requests) == 1


def test_many_unknown_numbers_do_not_hold_back_one_that_has_worked(
    app, configure, providers, later
):
    configure({"kind": "celestrak", "numbers": [27848]})
    fetch_due(app)
    later(hours=4)
    configure({"kind": "celestrak", "numbers": [*range(1, 16), 27848]})
    app.forget_settings()
    fetch_due(app)
    assert numbers_asked(providers) == [27848, *range(1, 11), 27848]


def test_numbers_that_all_vanish_at_once_stay_below_the_firewalls_limit(
    app, configure, providers, later
):
    providers.sets = [providers.sets[0] | {"NORAD_CAT_ID": number} for number in range(1, 26)]
    configure({"kind": "celestrak", "numbers": list(range(1, 26))})
    fetch_due(app)
    providers.sets, providers.requests = [], []
    later(hours=4)
    fetch_due(app)
    assert len(providers.requests) == 20


def test_a_launch_that_is_not_catalogued_yet_is_asked_for_again(app, configure, providers, later):
    configure({"kind": "celestrak", "launch": "2003-031"})
    providers.always(404, "No GP data found")
    fetch_due(app)
    providers.answer = providers.as_usual
    later(hours=2)
    assert plain(fetch_due(app))[0]["added"] == 2


@pytest.mark.parametrize("reply", [(404, "Not Found"), (400, ""), (503, "No GP data found")])
def test_any_other_error_stops_all_of_celestraks_queries_and_sets_none_aside(
    app, configure, providers, later, reply
):
    configure({"kind": "celestrak", "numbers": [27848, 100057]})
    providers.always(*reply)
    fetch_due(app)
    assert len(providers.requests) == 1
    providers.answer = providers.as_usual
    later(hours=2)
    assert plain(fetch_due(app))[0]["added"] == 2


@pytest.mark.parametrize("is_first", [False, True], ids=["overdue", "first"])
@pytest.mark.parametrize(("minutes", "free_at"), [(20, "12:35"), (46, "13:05"), (50, "13:05")])
def test_a_late_space_track_query_keeps_off_the_hour_and_the_half(
    app, configure, providers, later, monkeypatch, is_first, minutes, free_at
):
    monkeypatch.setenv("SPACETRACK_IDENTITY", IDENTITY)
    monkeypatch.setenv("SPACETRACK_PASSWORD", PASSWORD)
    configure({"kind": "spacetrack"})
    if not is_first:
        fetch_due(app)
    providers.requests.clear()
    later(days=1, minutes=minutes)
    (row,) = plain(fetch_due(app, by_hand=not is_first))
    assert (providers.requests, row["next_try"]) == ([], f"2026-04-29T{free_at}:00.000Z")
    later(seconds=(datetime.fromisoformat(row["next_try"]) - fetch.real_now()).total_seconds())
    assert plain(fetch_due(app))[0]["last_success"] == row["next_try"]
