"""`tracker watch`, on a terminal and without one."""

import re
from datetime import timedelta

import pytest
from rich.cells import cell_len

from tests.support.inputs import omm_json
from tests.support.terminal import terminal_running
from tracker import open_home
from tracker.kit import parse_time
from tracker.operations.prediction.watch import WatchRequest, watch

NOW = "2021-02-07T21:00:00Z"  # XI-IV is over Tokyo.
ODD = "[red]衛星[/red] :smile: " + "very long " * 9


@pytest.fixture(autouse=True)
def stored(cli, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", NOW)
    others = [
        {
            "OBJECT_NAME": f"SAT {k}" if k > 1 else ODD,
            "NORAD_CAT_ID": k,
            "OBJECT_ID": f"2004-{k:03}A",
            "MEAN_ANOMALY": (253.8 - 9 * k) % 360,
        }
        for k in range(1, 40)
    ]
    cli("ingest -", input=omm_json({}, *others))
    cli("station add tokyo --lat 35.71 --lon 139.76 --timezone Asia/Tokyo")
    cli("transmitter add 27848 beacon --downlink 436.8475MHz")


def test_the_rows_are_those_of_look_and_passes(cli):
    rows, passes = cli.json("watch"), cli.json("passes")
    assert len(rows) == 40 and 0 < sum(row["up"] for row in rows) < 40
    assert rows == sorted(rows, key=lambda row: (not row["up"], row["countdown_s"]))
    for row in rows:
        first = next(each for each in passes if each["norad_id"] == row["norad_id"])
        assert (row["aos"], row["los"]) == (first["aos"], first["los"])
        assert row["up"] == (row["elevation_deg"] > 0)
        due = parse_time(row["los" if row["up"] else "aos"]) - parse_time(NOW)
        assert row["countdown_s"] == pytest.approx(due.total_seconds(), abs=1e-3)
    (ours,), (seen,) = (row for row in rows if row["doppler_hz"]), cli.json("look 27848 --link")
    for key in ("norad_id", "azimuth_deg", "elevation_deg", "range_km", "doppler_hz"):
        assert ours[key] == seen[key]
    assert all(row["doppler_hz"] for row in cli.json("watch --frequency 145.8MHz"))
    with open_home() as operations:
        assert [row["aos"] for row in operations.watch()] == [row["aos"] for row in rows]


def test_with_no_terminal_it_prints_once_in_80_columns(cli):
    cli("station add --lat 35 --lon 135", "a station with a name that is far too long")
    printed = cli("watch --frequency 10489.75MHz").stdout
    assert len(printed.splitlines()) == 81 and "\x1b" not in printed
    assert max(map(cell_len, printed.splitlines())) == 80
    cli("station set tokyo --horizon 89.99")
    assert "Nothing is up" in cli("watch 27848 --station tokyo").stderr


def test_it_follows_the_clock_and_the_database(cli, app):
    now = parse_time(NOW)
    outlook = watch(app, WatchRequest(), now).value
    first, later = next(iter(outlook)), now + timedelta(minutes=30)
    (again,) = (row for row in outlook.rows_at(later)[0] if row.norad_id == first.norad_id)
    assert first.up and again.aos > first.los
    rows, more = outlook.rows_at(now, 4)
    assert ([row.up for row in rows], more) == ([True, True, False, False], 36)

    cli("sat track 27848")
    outlook.renew(now + timedelta(seconds=11))
    assert [row.norad_id for row in outlook] == [27848]
    cli("station remove tokyo")
    outlook.renew(now + timedelta(seconds=22))
    assert len(list(outlook)) == 1 and "not up to date: there is no station" in outlook.warnings[0]
    cli("station add kyoto --lat 35 --lon 135")
    outlook.renew(now + timedelta(seconds=33))
    assert [row.station for row in outlook] == ["kyoto"] and not outlook.warnings


@pytest.mark.integration
def test_on_a_terminal_it_counts_down_fits_and_gives_the_screen_back():
    def countdown_s(text):
        minutes, seconds = re.search(
            r"XI-IV.*436\.84\d +[+-]\d+ .*in +(\d+)m (\d+)s", text
        ).groups()
        return 60 * int(minutes) + int(seconds)

    with terminal_running("watch") as terminal:
        lines = terminal.shows(lambda text: "Press q" in text)
        assert re.fullmatch(r"Mon 2021-02-08 06:00:\d\d JST, over tokyo", lines[0])
        assert lines[1].split() == ["Satellite", "Az", "El", "MHz", "Doppler", "Peak", "Next"]
        assert len(lines) == 24 and lines[-1] == "19 more. Press q to stop."
        assert all(re.search(r"° +[AL]OS in +\d+[mh] \d\d[sm]$", line) for line in lines[2:-1])
        assert any(line.startswith("[red]衛星[/red] :smile:") for line in lines)
        first_s = countdown_s("\n".join(lines))
        terminal.shows(lambda text: "Press q" in text and countdown_s(text) < first_s)

        terminal.tmux("resize-window", "-x", 64, "-y", 10)
        lines = terminal.shows(lambda text: text.endswith("33 more. Press q to stop."))
        assert len(lines) == 10 and lines[1].endswith("Next")
        terminal.tmux("send-keys", "q")
        terminal.shows(lambda text: text.strip() == "ended with 0")
        assert (terminal.value("alternate_on"), terminal.value("cursor_flag")) == ("0", "1")


@pytest.mark.integration
def test_on_a_terminal_it_shows_warnings_and_ends_at_ctrl_c():
    with terminal_running("--now", "2021-03-07", "watch", 27848, "--utc") as terminal:
        lines = terminal.shows(lambda text: "Press q" in text)
        assert "UTC" in lines[0] and lines[-2].startswith("Warning: CUBESAT XI-IV (CO-57): stale")
        terminal.tmux("send-keys", "C-c")
        assert "Traceback" not in "".join(terminal.shows(lambda text: "ended with 0" in text))


@pytest.mark.integration
def test_ctrl_z_gives_the_terminal_back_until_it_is_resumed():
    with terminal_running("watch", in_shell=True) as terminal:
        terminal.shows(lambda text: "Press q" in text)
        terminal.tmux("send-keys", "C-z")
        terminal.shows(lambda text: "Stopped" in text)
        assert (terminal.value("alternate_on"), terminal.value("cursor_flag")) == ("0", "1")
        terminal.tmux("send-keys", "fg; echo ended with $?", "Enter")
        terminal.shows(lambda text: "Press q" in text)
        terminal.tmux("send-keys", "q")
        terminal.shows(lambda text: "ended with 0" in text)
