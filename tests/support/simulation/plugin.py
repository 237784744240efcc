"""The daemon meets the simulated world through a driver, a subscriber and a service."""

from types import SimpleNamespace

from tracker import hookimpl
from tracker.kit.daemon import Service
from tracker.kit.hardware import Driver

running = SimpleNamespace(world=None)


@hookimpl
def register_drivers():
    return [Driver("simulated", rotator=lambda _: running.world.mast.connect())]


@hookimpl
def register_services():
    running.world.reach("loading")
    return [Service("weather", _weather)]


@hookimpl
def on_event(event):
    running.world.hear(event)


def _weather(context):
    while not context.wait(5):
        if running.world.springs("service"):
            return
        running.world.reach("weather")
