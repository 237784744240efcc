"""`Operations`: every use case as a method, which is how Python and HTTP reach them."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from tracker.api.inputs import moment_s, wrong_type
from tracker.app import App
from tracker.clock import Clock
from tracker.errors import TrackerError
from tracker.operations.catalogue.groups import add_to_group, groups, remove_from_group
from tracker.operations.catalogue.identities import merge_satellites, remove_satellite
from tracker.operations.catalogue.satellite_settings import set_satellite, set_satellites
from tracker.operations.catalogue.satellites import orbits, satellite, satellite_ids, satellites
from tracker.operations.catalogue.station_import import import_stations
from tracker.operations.catalogue.stations import add_station, remove_station, set_station, stations
from tracker.operations.catalogue.transmitter_import import import_transmitters
from tracker.operations.catalogue.transmitters import (
    add_transmitter,
    add_transmitters,
    choose_transmitters,
    remove_transmitter,
    set_transmitter,
    transmitters,
)
from tracker.operations.contacts.booking import book, cancel, release
from tracker.operations.contacts.log import add_note, contact, contact_file
from tracker.operations.contacts.networks.sending import book_network
from tracker.operations.contacts.outages import add_outage, outages, remove_outage
from tracker.operations.contacts.plan import plan
from tracker.operations.contacts.reasons import verdicts, why
from tracker.operations.contacts.report import report
from tracker.operations.contacts.reports import contact_summary, contacts
from tracker.operations.determination.doppler import doppler
from tracker.operations.determination.fit import fit
from tracker.operations.determination.history import history
from tracker.operations.determination.identify import identify
from tracker.operations.determination.lifetime import lifetime
from tracker.operations.elements.designs import add_design
from tracker.operations.elements.fetch import fetch
from tracker.operations.elements.ingest import ingest
from tracker.operations.elements.slip import slip
from tracker.operations.elements.typed_states import add_state
from tracker.operations.export.calendars import contacts_calendar, passes_calendar
from tracker.operations.export.element_sets import export_elements
from tracker.operations.export.oem import oem
from tracker.operations.export.pass_files import export_passes
from tracker.operations.export.plots.heard import plot_heard
from tracker.operations.export.plots.pictures import (
    plot_doppler,
    plot_ground_track,
    plot_sky,
    plot_timeline,
)
from tracker.operations.frames import frames
from tracker.operations.hardware.check import check_hardware
from tracker.operations.hardware.follow import follow
from tracker.operations.hardware.pointing import pointing
from tracker.operations.home.database import back_up_database, restore_database, upgrade_database
from tracker.operations.home.gpredict import import_gpredict
from tracker.operations.home.plugins import plugins
from tracker.operations.home.setup import init
from tracker.operations.methods import Description, as_json, method
from tracker.operations.monitoring.activity import activity
from tracker.operations.monitoring.events import events, events_after
from tracker.operations.monitoring.pulse import pulse
from tracker.operations.monitoring.stale import stale_satellites
from tracker.operations.monitoring.status import status
from tracker.operations.monitoring.trial import send_trial_event
from tracker.operations.network_sync import sync_network
from tracker.operations.prediction.compare import compare
from tracker.operations.prediction.eclipses import eclipses
from tracker.operations.prediction.ground_tracks import world_map
from tracker.operations.prediction.look import look
from tracker.operations.prediction.mutual import mutual_passes
from tracker.operations.prediction.outside_inputs import outside_inputs_digest
from tracker.operations.prediction.passes import passes
from tracker.operations.prediction.states import ephemeris
from tracker.operations.prediction.watch import watch
from tracker.operations.requests import UseCase
from tracker.operations.sequence_of_events import timeline
from tracker.sky.earth.time import parse_moment, to_datetime


class Operations:
    """The commands of one home, as methods.

    Each method takes its command's options as keywords and returns its JSON, as a list or a dict
    with the attribute `warnings`. A bad argument raises a RequestError that names it.

    Any thread may call it. Unpickled in another process, it opens the same home, with the same
    clock and settings. `max_integrated_days` refuses work that would take a numerical propagator
    further than that from the epochs. With `follows_settings`, each call first picks up changes to
    the settings file. While that file has an error, the last good settings stay in use.
    """

    def __init__(
        self, app: App, *, max_integrated_days: float | None = None, follows_settings: bool = False
    ) -> None:
        self._app, self._max_integrated_days = app, max_integrated_days
        self._follows_settings, self._owns_app = follows_settings, False

    # Satellites, groups, transmitters and stations.
    satellites = method(satellites)
    satellite = method(satellite, "sat")
    satellite_ids = method(satellite_ids)
    orbits = method(orbits, "sat")
    set_satellite = method(set_satellite, "sat")
    set_satellites = method(set_satellites)
    merge_satellites = method(merge_satellites, "temporary", "final")
    remove_satellite = method(remove_satellite, "sat")
    groups = method(groups)
    add_to_group = method(add_to_group, "name")
    remove_from_group = method(remove_from_group, "name")
    transmitters = method(transmitters)
    add_transmitter = method(add_transmitter, "sat", "name")
    add_transmitters = method(add_transmitters, "name")
    choose_transmitters = method(choose_transmitters, "sat")
    set_transmitter = method(set_transmitter, "sat", "transmitter")
    remove_transmitter = method(remove_transmitter, "sat", "transmitter")
    import_transmitters = method(import_transmitters, "file")
    stations = method(stations)
    add_station = method(add_station, "name")
    set_station = method(set_station, "station")
    remove_station = method(remove_station, "station")
    import_stations = method(import_stations, "file")

    # Getting orbits.
    ingest = method(ingest, "files")
    fetch = method(fetch)
    add_state = method(add_state, "sat")
    add_design = method(add_design, "name")
    slip = method(slip, "sat")

    # Prediction.
    passes = method(passes)
    mutual_passes = method(mutual_passes)
    watch = method(watch)
    look = method(look, "sat")
    ephemeris = method(ephemeris, "sat")
    eclipses = method(eclipses)
    timeline = method(timeline)
    map = method(world_map)
    compare = method(compare, "sat")

    # Contacts.
    plan = method(plan)
    contacts = method(contacts)
    contact_summary = method(contact_summary)
    contact = method(contact, "id")
    contact_file = method(contact_file, "id", "name")
    add_note = method(add_note, "id", "text")
    report = method(report)
    why = method(why, "sat")
    verdicts = method(verdicts)
    book = method(book, "sat")
    cancel = method(cancel, "sat")
    release = method(release, "sat")
    outages = method(outages)
    add_outage = method(add_outage, "station")
    remove_outage = method(remove_outage, "id")
    book_network = method(book_network, "network")
    sync_network = method(sync_network, "network")

    # Antenna and radio.
    pointing = method(pointing, "sat")
    follow = method(follow, "sat")
    check_hardware = method(check_hardware)
    frames = method(frames)

    # After launch.
    doppler = method(doppler, "recording")
    identify = method(identify, "files")
    fit = method(fit, "files")
    history = method(history, "sat")
    lifetime = method(lifetime, "sat")

    # Files and pictures.
    export_passes = method(export_passes, "output")
    passes_calendar = method(passes_calendar)
    contacts_calendar = method(contacts_calendar)
    oem = method(oem, "sat")
    export_elements = method(export_elements, "sat")
    plot_sky = method(plot_sky, "sat", "output")
    plot_doppler = method(plot_doppler, "sat", "output")
    plot_ground_track = method(plot_ground_track, "output")
    plot_timeline = method(plot_timeline, "output")
    plot_heard = method(plot_heard, "output")

    # How the station is doing.
    status = method(status)
    activity = method(activity, "station")
    stale_satellites = method(stale_satellites)
    pulse = method(pulse)
    events = method(events)
    events_after = method(events_after, "event_id")
    send_trial_event = method(send_trial_event)

    # The home.
    init = method(init)
    import_gpredict = method(import_gpredict, "folder")
    back_up_database = method(back_up_database)
    restore_database = method(restore_database, "file")
    upgrade_database = method(upgrade_database)
    plugins = method(plugins)

    def revision(self) -> int:
        """Return a number that differs after any process has changed the database."""
        return self._app.db.revision()

    def outside_inputs(self) -> str:
        """Return a text that differs once a file that a propagator's settings name has changed."""
        return outside_inputs_digest(self._current_app())

    @classmethod
    def describe(cls, name: str) -> Description:
        """Say what the method of this name takes and gives. Raises LookupError if there is none."""
        if not (use_case := getattr(vars(Operations).get(name), "use_case", None)):
            raise LookupError(f"no operation is named {name!r}")
        return Description._of(use_case)

    def close(self) -> None:
        """Close the database, unless it is that of a given app, which is its owner's to close."""
        if self._owns_app:
            self._app.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self, use_case: UseCase[Any, Any], values: Mapping[str, Any]) -> Any:
        now, limit = self._app.clock.now(), self._max_integrated_days
        request = use_case.request_type.of(values, now, max_integrated_days=limit)
        return as_json(use_case(self._current_app(), request, now))

    def _current_app(self) -> App:
        if self._follows_settings and (fresh := self._app.as_on_disk()) is not self._app:
            with suppress(TrackerError):  # `status` says what is wrong with the file.
                _ = fresh.settings
                self._app = fresh
        return self._app

    def __reduce__(self) -> tuple[Any, ...]:
        app = self._app
        parts = app.home, app.db_url, app.clock, app.settings.text
        return self._reopened, (parts, self._max_integrated_days)

    @classmethod
    def _reopened(cls, parts: tuple[Any, ...], max_integrated_days: float | None) -> Self:
        reopened = cls(App(*parts), max_integrated_days=max_integrated_days)
        reopened._owns_app = True
        return reopened


def open_home(
    home: str | os.PathLike[str] | None = None, *, db: str | None = None, now: Any = None
) -> Operations:
    """Open a home, with its settings and its plugins, and return its commands as methods.

    The arguments are the command line's three of the same names. As there, the environment's
    TRACKER_HOME, TRACKER_DB and TRACKER_NOW stand in for them. Close the result, or use `with`.
    """
    for what, value in (("home", home), ("db", db)):
        if not isinstance(value, str | os.PathLike | None):
            raise wrong_type(what, "text or a path", value)
    home, db = home or os.environ.get("TRACKER_HOME"), db or os.environ.get("TRACKER_DB")
    if home and Path(home).expanduser().is_file():
        raise TrackerError(f"{home} is a file: a home is the folder that holds tracker.toml")
    start = (os.environ.get("TRACKER_NOW") or None) if now is None else now
    if isinstance(start, str):
        start = parse_moment(start, Clock().now())
    clock = Clock(None if start is None else to_datetime(moment_s(start)))
    return Operations._reopened((Path(home) if home else None, db and os.fspath(db), clock), None)


def plugin_routers(operations: Operations) -> list[tuple[str, Any]]:
    """Return each FastAPI router that a plugin adds with `register_routes`, with the plugin's name.

    It is for the server that serves them. A plugin whose hook fails is warned of and skipped.
    """
    from fastapi import APIRouter

    return list(
        operations._app.registry.provided("register_routes", APIRouter, operations=operations)
    )
