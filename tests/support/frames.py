"""Frames to store, without a recorder."""

from tracker.reception.records import ReceivedFrame
from tracker.store.frames import FrameOrigin, insert_frames

BEACON = bytes.fromhex("86a240404040e09c6086829898ef03f0") + b"hello"  # N0CALL-7>CQ


def beacon(time_s, **changes):
    return ReceivedFrame(time_s, BEACON, "N0CALL-7", "CQ", 120.0, 45.0)._replace(**changes)


def store_frames(app, frames, satellite_id=1, station_id=1, contact_id=None):
    with app.db.write() as connection:
        origin = FrameOrigin(satellite_id, station_id, contact_id, "packets")
        return insert_frames(connection, origin, frames)
