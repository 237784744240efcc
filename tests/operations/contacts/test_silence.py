"""When a satellite was last heard, `satellite.silent`, and what may delete frames."""

from datetime import timedelta

from tracker.store.pruning import prune_events
from tracker.store.silence import announce_silence
from tracker.text import format_time


def finish(log, contact, **recording):
    """End a contact as the daemon does, and say whether the event came."""
    log.record(contact, **recording)
    with log.app.db.write() as connection:
        return announce_silence(connection, contact.id, contact.end, 2)


def alarms(cli):
    return [event["data"] for event in cli.json("events --kind satellite.silent")]


def last_heard(cli, sat=1):
    return cli.json(f"sat show {sat}")[0]["last_heard"]


def frame_time(contact):
    return format_time(contact.start + timedelta(seconds=10))


def test_last_heard_goes_by_frames_and_notes(database, log, cli):
    first, second, third = log.ones[:3]
    log.go_to_the_end()
    log.hear(third, from_satellite=False)
    assert last_heard(cli) is None
    log.hear(first, is_followed=True)
    assert (last_heard(cli), last_heard(cli, 2)) == (frame_time(first), None)
    cli(f"contact note {second.id} --reception heard")
    assert last_heard(cli) == format_time(second.end)
    log.hear(third)
    assert last_heard(cli) == frame_time(third)
    for contact in (second, third):
        cli(f"contact note {contact.id} --reception silent")
    assert last_heard(cli) == frame_time(first)


def test_each_spell_of_silence_has_one_event(database, log, cli):
    heard, first, failed, _, second, third, back, *later = log.ones
    log.hear(log.twos[0], from_satellite=False)
    log.hear(heard)
    assert not finish(log, heard)
    assert not finish(log, first)
    assert not finish(log, failed, ran_s=0)
    assert finish(log, second)
    assert alarms(cli) == [
        {"satellite_id": 1, "norad_id": 1, "name": "ONE", "station": "delft", "contacts": 2}
        | {"last_heard": frame_time(heard), "others_heard": False}
    ]
    prune_events(log.app.db, third.end)
    assert not finish(log, third) and not finish(log, second) and not alarms(cli)

    log.hear(back)
    log.hear(next(contact for contact in log.twos if contact.start > back.end))
    assert [finish(log, contact) for contact in (back, *later[:2])] == [False, False, True]
    assert alarms(cli)[0]["others_heard"]


def test_a_satellite_that_was_never_heard_has_not_fallen_silent(log):
    assert not any(finish(log, contact) for contact in log.ones)


def test_notes_alone_raise_it(log, cli):
    heard, *silent = log.ones[:5]
    log.go_to_the_end()
    cli(f"contact note {heard.id} --reception heard")
    cli(f"contact note {log.twos[2].id} --reception heard")
    for contact, expected in zip(reversed(silent), [0, 0, 1, 1], strict=True):
        cli(f"contact note {contact.id} --reception silent")
        assert len(alarms(cli)) == expected
    assert (alarms(cli)[0]["contacts"], alarms(cli)[0]["others_heard"]) == (3, True)


def test_a_merge_keeps_frames_and_notes(database, log, cli):
    log.hear(log.ones[0], 2)
    log.hear(log.twos[0], 3)
    log.go_to_the_end()
    cli(f"contact note {log.twos[0].id} kept")
    cli("sat merge 1 2 --force")
    assert [row["frames"] for row in cli.json("report")] == [5]
    shown = cli.json(f"contact show {log.twos[0].id}")
    assert (shown["frames"], len(shown["notes"])) == (3, 1)


def test_frames_are_not_deleted_unasked(log, cli):
    log.hear(log.ones[0], 2)
    log.go_to_the_end()
    cli(f"contact note {log.ones[0].id} kept")
    assert "its 1 orbit, 2 frames and 1 note?" in cli.error("sat remove 1", input="n\n")
    assert "2 frames and 1 note, which would be lost" in cli.error("station remove delft")
    assert cli.json("report 1")[0]["frames"] == 2
    assert "2 frames and 1 note are removed" in cli("station remove delft --force").stderr
