"""The demo's data: one real CubeSat and three designed orbits, over Tokyo."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from tracker.app import App
from tracker.clock import Clock
from tracker.files.document import Document
from tracker.operations.catalogue.stations import store_station
from tracker.operations.elements.ingest import store_documents
from tracker.sky.site.station import Station

DEMO_TIME = datetime(2021, 2, 7, 14, tzinfo=UTC)

_XI_IV = """\
CUBESAT XI-IV (CO-57)
1 27848U 03031J   21038.56791106  .00000056  00000-0  45308-4 0  9990
2 27848  98.6882  49.3064 0010811 106.4206 253.8161 14.21866761913357
"""
_EXAMPLES = """\
OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR
Example: 420 km,2021-02-05T12:00:00,15.49,0.0005,51.6,250,0,100,0
Example: sun-sync,2021-02-05T12:00:00,15.05,0.001,97.6,120,90,0,0
Example: Molniya,2021-02-05T12:00:00,2.006,0.72,63.4,200,270,60,0
"""


@contextmanager
def demo_app(clock: Clock | None = None, settings: str = "") -> Iterator[App]:
    """Yield a temporary home with the demo's data, and its clock on the day of XI-IV's elements."""
    with (
        TemporaryDirectory(prefix="tracker-demo-") as home,
        closing(App(Path(home), clock=clock or Clock(DEMO_TIME))) as app,
    ):
        app.settings_path.write_text(settings, encoding="utf-8")
        store_documents(app, [("demo", Document("demo", text)) for text in (_XI_IV, _EXAMPLES)])
        store_station(app, Station("tokyo", 35.71, 139.76, 60, 5, timezone="Asia/Tokyo"))
        yield app
