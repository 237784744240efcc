"""`tracker report` counts what was observed."""

import pytest


def test_each_contact_is_counted_by_what_came_of_it(database, log, cli):
    done, unchecked, partly, missed, by_hand, abandoned, *coming = log.ones
    log.add_hardware()
    log.work(done)
    log.hear(done, 4)
    log.hear(done, from_satellite=False)
    log.work(unchecked, unchecked=["the rotator"])
    log.record(unchecked)
    log.work(partly, 60)
    log.record(partly, ran_s=0, lost_s=partly.duration_s)
    log.work(missed, 0)
    log.hear(missed, 2, is_followed=True)
    log.go_to(abandoned.end, 60)
    cli(f"contact note {by_hand.id} --reception heard")
    assert cli.json(f"contact show {by_hand.id}")["outcome"] is None

    (row,) = cli.json("report 1 --start 2021-02-08 --hours 49")
    worked_s = done.duration_s + unchecked.duration_s + 60 + by_hand.duration_s
    assert coming and row == {
        "satellite_id": 1,
        "norad_id": 1,
        "name": "ONE",
        "planned": len(log.ones),
        "worked": 4,
        "missed": 2,
        "unknown": 0,
        "coming": len(coming),
        "partly_done": 1,
        "unchecked": 1,
        "heard": 2,
        "silent": 1,
        "failed": 1,
        "planned_minutes": pytest.approx(sum(c.duration_s for c in log.ones) / 60, abs=0.01),
        "worked_minutes": pytest.approx(worked_s / 60, abs=0.01),
        "frames": 7,
        "frames_from_satellite": 6,
        "heard_on": [],
    }
    for by in ("station", "day"):
        rows = cli.json(f"report 1 --start 2021-02-08 --hours 49 --by {by}")
        for name in ("planned", "worked", "missed", "heard", "frames"):
            assert sum(each[name] for each in rows) == row[name]
        assert cli(f"report --by {by} --format csv").stdout.startswith(f"{by},planned,")
        assert cli(f"report --by {by}").stdout.startswith(by.capitalize())
    assert [each["day"] for each in rows] == ["2021-02-08", "2021-02-09"]


def test_a_station_with_no_hardware_is_unknown_until_a_note_says(log, cli):
    log.go_to_the_end()
    for words in ("1 --reception heard", "2 --reception silent", "3 windy"):
        cli(f"contact note {words}")
    (row,) = cli.json("report --by station")
    assert (row["worked"], row["missed"], row["unknown"]) == (2, 0, len(log.all) - 2)


def test_it_looks_back_and_counts_a_contact_where_it_starts(log, cli):
    def planned(window):
        return sum(row["planned"] for row in cli.json(f"report {window}"))

    assert "No contacts" in cli("report").stderr
    assert planned("--start now --hours 49") == len(log.all)
    log.go_to(log.all[0].start, 7 * 86_400 + 30)
    assert planned("") == planned("--hours 168") == len(log.all) - 1
    assert planned("--start -30d") == len(log.all)
    assert planned("--end -7d") == 1
    assert "no station is named" in cli.error("report --station nowhere")
    assert "years" in cli.error("report --hours 1e12")
