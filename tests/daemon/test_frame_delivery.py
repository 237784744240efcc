"""A flood of frames neither holds up a subscriber's other events nor fills the memory."""

import threading
import time
from datetime import timedelta

from tests.support.dummies import until
from tracker.daemon import delivery
from tracker.events import Event
from tracker.operations.monitoring.subscribers import Subscriber


def test_other_events_go_first_and_the_queue_is_bounded(app, monkeypatch, caplog):
    monkeypatch.setattr(delivery, "_MOST_OWED", 100)
    taken, is_back = [], threading.Event()

    def send(event):
        taken.append(event.id)
        is_back.wait()

    worker, now = (
        delivery.DeliveryWorker(Subscriber("plugin", "slow", send), app.clock),
        app.clock.now(),
    )
    frames = [Event(key, "frame.received", now - timedelta(seconds=9), {}) for key in range(1, 501)]
    worker.add(worker.within_room(frames))
    until(lambda: taken)
    worker.add(worker.within_room([frames[-1], Event(999, "contact.end", now, {})]))
    is_back.set()
    worker.stop()
    worker.join(time.monotonic() + 60)
    assert taken == [1, 999, *range(2, 101)] and "cannot keep up" in caplog.text
