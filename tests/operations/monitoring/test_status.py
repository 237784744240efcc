"""What `status` tells from the database alone."""

import pytest

from tests.support.daemons import shifted
from tests.support.inputs import EPOCH, omm_json
from tracker.clock import Clock
from tracker.daemon.dispatch import Dispatcher
from tracker.daemon.jobs import discover
from tracker.operations.monitoring.clock_checks import clock_is_behind, early_announcements
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.sky.earth.time import parse_time
from tracker.store.deliveries import Remit
from tracker.text import format_time


def lines(site, kind):
    return " | ".join(site.status()[kind])


def test_a_booked_contact_whose_pass_is_gone_is_named(site):
    low = min(site.passes, key=lambda row: row["max_elevation_deg"])
    site.cli("contact book 27848 --at", low["tca"])
    assert "no longer give" not in lines(site, "problems")
    site.cli("station set tokyo --horizon", low["max_elevation_deg"] + 1)
    start = low["aos"][:19]
    assert f"XI-IV (CO-57) at tokyo from {start}" in lines(site, "problems")
    assert "is booked, but the elements no longer give that pass" in lines(site, "problems")


def test_a_contact_with_no_orbit_is_a_problem(site):
    site.cli("plan --commit")
    site.cli("sat set 27848 --source typo")
    assert "cannot be worked: no orbit is enabled, or none is from" in lines(site, "problems")
    assert "no position for CUBESAT XI-IV (CO-57) (27848): no orbit" in lines(site, "warnings")
    site.cli("sat set 27848 --source ''")
    assert "XI-IV" not in lines(site, "problems") + lines(site, "warnings")


def test_a_tracked_satellite_that_has_decayed_is_named(site):
    falling = {"NORAD_CAT_ID": 5, "OBJECT_NAME": "FALLEN", "MEAN_MOTION": 16.3, "BSTAR": 0.01}
    site.cli("ingest -", input=omm_json(falling | {"EPOCH": "2021-02-03T00:00:00"}))
    assert "FALLEN" not in lines(site, "warnings")
    site.cli("sat track 5")
    assert "no position for FALLEN (5): it has decayed" in lines(site, "warnings")


@pytest.mark.parametrize(("days", "is_behind"), [(-18_000, True), (-10, True), (-1, False)])
def test_a_clock_from_before_the_elements_is_behind(site, app, days, is_behind):
    with app.db.read() as connection:
        now = parse_time(shifted(format_time(EPOCH), days * 86400))
        assert bool(clock_is_behind(connection, now)) == is_behind


def test_elements_for_a_launch_to_come_do_not_put_the_clock_in_doubt(site, app):
    site.cli("ingest -", input=omm_json({"NORAD_CAT_ID": 99001, "EPOCH": "2021-02-20T00:00:00"}))
    site.cli("sat track 99001")
    with app.db.read() as connection:
        assert clock_is_behind(connection, EPOCH) is None


@pytest.mark.parametrize("offset", [0, 4096], ids=["header", "tables"])
def test_a_damaged_database_points_to_its_backup(site, offset):
    site.cli("db backup", site.home / "good.db")
    path = site.home / "tracker.db"
    whole = path.read_bytes()
    path.write_bytes(whole[:offset].ljust(len(whole), b"\xa5"))
    assert "tracker db restore" in site.cli("status", status=1).output
    site.cli("db restore", site.home / "good.db", "--yes")
    assert site.status()["tracked"] == 1


def test_contacts_outlast_a_propagator_that_fails_and_status_names_it(site):
    site.cli("plan --commit")
    planned = site.json("contact list")
    site.settings('[propagators.numerical]\ngravity_model = "lost.gfc"')
    site.cli("sat set 27848 --propagator numerical")
    assert site.json("contact list") == planned
    assert "cannot be worked: the numerical propagator failed" in lines(site, "problems")


def test_a_contact_that_was_announced_too_early_is_named_and_its_pass_is_still_next(site, app):
    site.cli("plan --commit")
    app.clock = Clock(EPOCH)
    refresh_passes(app)
    app.clock = Clock(parse_time(site.passes[0]["tca"]))
    Dispatcher(app, discover()[1]).step(app, Remit((1,)), changed=True)
    with app.db.read() as connection:
        ((contact, _),) = early_announcements(connection, EPOCH)
    for aos in (format_time(contact.aos), site.status()["next_pass"]["aos"]):
        assert aos[:19] == site.passes[0]["aos"][:19]
