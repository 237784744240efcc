"""Forwarding our own frames. The server counts what arrives, as SatNOGS DB would store it."""

import socket
import threading
from datetime import timedelta
from urllib.parse import parse_qsl

import pytest

from tests.support.daemons import RECORDER
from tests.support.dummies import until
from tests.support.frames import BEACON, beacon, store_frames
from tests.support.inputs import EPOCH, omm_json
from tests.support.live_station import LiveStation
from tests.support.modems import Modem
from tests.support.satnogs import TOKEN
from tracker.reception.kiss import as_kiss
from tracker.store.frame_events import announce_frames
from tracker.store.frames import FrameOrigin, insert_frames

RECEIVED_S = (EPOCH - timedelta(seconds=1.5)).timestamp()
REPLAY = """
from tracker.kit.daemon import Service

@hookimpl
def wanted_events():
    return ["frame.received"]

@hookimpl
def register_services():
    return [Service("replay", lambda c: (c.emit("frame.received", {!r}), c.wait()))]
"""


def table(url, more=""):
    return f'[[notifiers]]\nkind = "sids"\ncallsign = "N0 & CALL"\nurl = "{url}/sids"\n{more}\n'


def forms(server):
    return [dict(parse_qsl(request.body.decode())) for request in server.requests]


def arrived(server):
    return [bytes.fromhex(form["frame"]) for form in forms(server)]


def receive(app, *contents, satellite_id=1, contact_id=None, **changes):
    frames = [beacon(RECEIVED_S, data=data, **changes) for data in contents]
    ids = store_frames(app, frames, satellite_id, contact_id=contact_id)
    with app.db.write() as connection:
        announce_frames(connection, ids)


@pytest.fixture
def db(site, providers):
    providers.always(201, "")
    site.settings(table(providers.url))
    return providers


def test_the_form(app, site, db):
    site.cli("station set tokyo --lat -33.5 --lon -70")
    receive(app, BEACON)
    site.start().until(lambda: db.requests)
    assert forms(db) == [
        {
            "noradID": "27848",
            "source": "N0 & CALL",
            "timestamp": "2021-02-07T23:59:58.500Z",
            "frame": BEACON.hex().upper(),
            "locator": "longLat",
            "longitude": "70.0W",
            "latitude": "33.5S",
        }
    ]
    assert "Authorization" not in db.requests[0].headers


def test_nothing_is_sent_of_a_satellite_whose_identity_is_in_doubt(app, site, db):
    others = [
        {"NORAD_CAT_ID": number, "OBJECT_NAME": f"SAT {number}", "OBJECT_ID": None}
        for number in (99999, 98765, 7)
    ]
    site.cli("ingest -", input=omm_json(*others))
    ids = {row["norad_id"]: row["satellite_id"] for row in site.json("sat list")}
    site.cli("sat set 7 --elements-of 27848")
    contact = site.json("contact book 7")[0]
    for number in (99999, 98765, 7):
        receive(app, b"doubtful", satellite_id=ids[number])
    with app.db.write() as connection:  # As for a contact that had begun before the change.
        connection.exec_driver_sql("UPDATE contacts SET elements_of = NULL")
    receive(app, b"in mid-contact", satellite_id=ids[7], contact_id=contact["id"])
    site.cli("sat set 7 --elements-of ''")
    with app.db.write() as connection:  # As for a contact that had begun by then.
        connection.exec_driver_sql("UPDATE contacts SET elements_of = '27848'")
    receive(app, b"on a candidate", satellite_id=ids[7], contact_id=contact["id"])
    receive(app, b"a neighbour's", from_satellite=False)
    receive(app, b"at no known time", azimuth_deg=None, elevation_deg=None)
    receive(app, b"ours")
    site.start().until(lambda: db.requests)
    assert arrived(db) == [b"ours"]


def test_one_reception_is_sent_once_however_often_it_is_stored(app, database, site, db):
    stored = [("a", 0), ("b", 0.4), ("a", 0), ("a", 1), ("b", 1.4), ("b", 10)]
    with app.db.write() as connection:
        for recorder, after_s in stored:
            origin, frame = FrameOrigin(1, 1, None, recorder), beacon(RECEIVED_S - 20 + after_s)
            announce_frames(connection, insert_frames(connection, origin, [frame]))
    site.start().until(lambda: len(db.requests) >= 3)
    assert [form["timestamp"][17:] for form in forms(db)] == ["38.500Z", "39.500Z", "48.500Z"]


def test_nothing_is_sent_in_a_rehearsal_or_a_trial(app, site, db):
    receive(app, BEACON)
    site.plugin("recorder", RECORDER + REPLAY.format(site.json("events --kind frame.*")[0]["data"]))
    daemon = site.start(live=False)
    daemon.until(lambda: site.heard("frame."))
    daemon.stop()
    assert "forwards no invented frame" in site.cli("events test").stderr
    assert db.requests == []


def test_a_frame_that_may_have_arrived_is_never_sent_again(app, site, db, monkeypatch):
    monkeypatch.setenv("KEY", TOKEN)
    site.settings(table(db.url, 'timeout_s = 1\ntoken = { env = "KEY" }'))
    is_over = threading.Event()

    def answer(request):
        status = int(arrived(db)[-1])
        if not status:
            is_over.wait(60)
        return status, request.headers["Authorization"]

    db.answer = answer
    receive(app, *(sent := [b"500", b"0", b"400", b"503", b"201"]))
    daemon = site.start()
    daemon.until(
        lambda: len(db.requests) == 5 and not site.json("events --kind frame.*")[-1]["waiting_for"]
    )
    lost = daemon.until(lambda: [w for w in site.status()["warnings"] if "may have lost" in w][3:])
    is_over.set()
    daemon.stop()
    site.start().stop()
    assert arrived(db) == sent and "Token ***" in lost[0] and TOKEN not in daemon.log()


@pytest.mark.parametrize("status", [429, 401, 404, 301])
def test_a_frame_that_was_turned_away_is_sent_again(app, site, db, status):
    db.answer = lambda request: (status if len(db.requests) == 1 else 201, "")
    receive(app, b"a", b"b")
    daemon = site.start()
    daemon.until(lambda: len(db.requests) == 3)
    daemon.stop()
    assert sorted(arrived(db)) == [b"a", b"a", b"b"]


def test_a_frame_waits_for_its_server_through_a_restart(app, database, site, db):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        site.settings(table(f"http://127.0.0.1:{closed.getsockname()[1]}"))
        receive(app, BEACON)
        site.start().says("cannot reach").stop()
    site.settings(table(db.url))
    daemon = site.start()
    daemon.until(lambda: db.requests)
    daemon.stop()
    assert arrived(db) == [BEACON]


def test_a_kill_between_request_and_reply_doubles_nothing(app, site, db):
    is_dead = threading.Event()
    db.answer = lambda request: (is_dead.wait(60) and 201, "")
    receive(app, b"first", b"second")
    daemon = site.start()
    daemon.until(lambda: db.requests)
    daemon.kill()
    is_dead.set()
    site.start().says("an earlier try was cut off").until(lambda: len(db.requests) > 1)
    assert arrived(db) == [b"first", b"second"]


def test_a_frame_goes_from_the_modem_to_the_server(home, providers):
    providers.always(201, "")
    with Modem() as modem:
        recorder = f'[[recorders]]\nstation = "roof"\nkiss = "{modem.address}"'
        with LiveStation(home, table(providers.url) + recorder, aside_deg=3) as station:
            station.book(0, 60)
            station.start()
            modem.send(as_kiss(BEACON))
            until(lambda: providers.requests)
    assert arrived(providers) == [BEACON]
