"""Recorders with real programs, through short contacts and without a daemon."""

import json
import sys
import time
from contextlib import contextmanager
from dataclasses import replace

from tests.support.dummies import until
from tests.support.rotator_work import sweep
from tracker.operations.equipment import equipment_of
from tracker.operations.hardware.controllers import controller_for
from tracker.operations.hardware.harvesting import Harvester
from tracker.reception.records import Assignment
from tracker.store.frames import frames_where
from tracker.store.recordings import recordings_of

TELL = "print(json.dumps([sys.argv[1:], dict(os.environ)]), flush=True); time.sleep(100)"


def python(code, *arguments):
    return [sys.executable, "-c", f"import json, os, signal, sys, time\n{code}", *arguments]


class Station:
    """One station's recorders, and the stored contact 1, whose times the test gives."""

    def __init__(self, app):
        self.app, self.home = app, app.home

    @contextmanager
    def running(self, *tables, **reception):
        lines = ["[reception]", *(f"{key} = {value}" for key, value in reception.items())]
        for table in tables:
            lines += ["[[recorders]]", 'station = "roof"']
            lines += [f"{key} = {json.dumps(value)}" for key, value in table.items()]
        self.app.settings_path.write_text("\n".join(lines))
        self.app.forget_settings()
        harvester = Harvester(lambda: self.app)
        self.controller = controller_for(
            self.app, equipment_of(self.app, "roof"), harvester.harvest
        )
        with harvester.storing(), self.controller:
            yield self.controller.recorders[0]

    def begin(self, from_s=0, to_s=100, **changes):
        start_s = time.time() + from_s
        names = [table.label for table in self.app.settings.core.recorders]
        known = Assignment(1, 1, 27848, "XI-IV", 1, "roof", start_s, time.time() + to_s, names)
        self.assignment = replace(known, **changes)
        self.folder = self.controller.aftercare._studio.folders.of(self.assignment)
        self.controller.follow(replace(sweep(40, 140, start_s, 100), assignment=self.assignment))

    def end(self):
        self.controller.follow(None)
        until(lambda: not self.controller.aftercare.is_busy)

    def file(self, name):
        return until(lambda: (self.folder / name).exists() and (self.folder / name).read_text())

    def frames(self):
        with self.app.db.read() as connection:
            return frames_where(connection)

    def account(self):
        with self.app.db.read() as connection:
            return recordings_of(connection, [1])[1][0]
