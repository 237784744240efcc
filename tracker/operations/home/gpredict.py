"""Brings over a Gpredict profile. A bad file is named and skipped, and the rest still comes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import DatabaseError, RequestError, TrackerError
from tracker.feedback import warn
from tracker.files.document import Document, load_document
from tracker.files.gpredict_hardware import radio_table, rotator_table
from tracker.files.identifiers import parse_norad_id
from tracker.files.key_file import key_file_sections
from tracker.files.reading import Reading, read_document
from tracker.operations.catalogue.groups import warn_of_awaited
from tracker.operations.catalogue.stations import store_station
from tracker.operations.catalogue.transmitter_import import store_published
from tracker.operations.elements.ingest import store_readings
from tracker.operations.elements.sources import ConfiguredSource, configured_sources
from tracker.operations.home.gpredict_sources import source_lines
from tracker.operations.home.hardware_tables import add_disabled_table
from tracker.operations.home.setup import write_default_settings
from tracker.operations.orbit_files import read_orbits
from tracker.operations.requests import Request, use_case
from tracker.operations.scope import Encoding
from tracker.sky.site.station import Station
from tracker.store.groups import group_sizes, import_members
from tracker.store.stations import list_stations
from tracker.text import clean_name, fold

_PARTS = ("*.qth", "satdata/*.sat", "modules/*.mod", "trsp/*.trsp", "hwconf/*.rot", "hwconf/*.rig")


class GpredictImport(Request):
    """A Gpredict profile."""

    folder: Annotated[Path, About("Like ~/.config/Gpredict.", "DIR", local=True)]
    encoding: Encoding = None


@dataclass
class ImportedProfile:
    """How many things of each kind were new, and how many files or records were bad."""

    stations: int = 0
    element_sets: int = 0
    groups: int = 0
    transmitters: int = 0
    rotators: int = 0
    radios: int = 0
    rejected: int = 0


@use_case
def import_gpredict(app: App, request: GpredictImport, now: datetime) -> ImportedProfile:
    """Bring over a Gpredict profile. Doing it again adds nothing twice, and undoes no change.

    A home with no tracker.toml gets one, with sources for the modules' satellites. Rotators and
    radios are added to it, switched off.
    """
    folder = request.folder.expanduser()
    if not any(any(folder.glob(pattern)) for pattern in _PARTS):
        reason = f"{folder} is not a Gpredict profile, such as ~/.config/Gpredict"
        raise RequestError("folder", reason)
    # Settings that do not load must stop it before anything is stored.
    sources = configured_sources(app)
    work = _Import(app, folder, request.encoding)
    work.each("*.qth", work.station)
    work.each("satdata/*.sat", work.satellite)
    with app.db.write() as connection:
        work.counts.element_sets = store_readings(app, connection, work.readings).added
        work.each("modules/*.mod", lambda document: work.module(connection, document))
        work.each("trsp/*.trsp", lambda document: work.transponders(connection, document))
        warn_of_awaited(connection)
    if not write_default_settings(app, source_lines(folder, work.modules)):
        _warn_of_own_sources(app, sources, work.modules)
    work.each("hwconf/*.rot", work.rotator)
    work.each("hwconf/*.rig", work.radio)
    app.forget_settings()
    return work.counts


def _warn_of_own_sources(
    app: App, sources: Sequence[ConfiguredSource], modules: Iterable[str]
) -> None:
    """Say where the sources that the user has set up do not suit the modules."""
    if not sources:
        warn(f"no source is set up: add a [[sources]] table to {app.settings_path}")
    names = set(map(fold, modules))
    for source in sources:
        if fold(source.feed.group or "") in names:
            warn(
                f"the source {source.feed.name} adds all its satellites to the group "
                f"{source.feed.group}: to keep the module apart, give that source an add_to_group"
            )


class _Import:
    def __init__(self, app: App, folder: Path, encoding: str | None) -> None:
        self.counts = ImportedProfile()
        self.readings: list[tuple[str, Reading]] = []
        self.modules: dict[str, set[int]] = {}
        self._app, self._folder, self._encoding = app, folder, encoding
        self._station_names: list[str] = []

    def each(self, pattern: str, take: Callable[[Document], None]) -> None:
        for path in sorted(self._folder.glob(pattern)):
            try:
                take(load_document(path, encoding=self._encoding))
            except DatabaseError:
                raise
            except TrackerError as error:
                warn(str(error) if str(path) in str(error) else f"{path}: {error}")
                self.counts.rejected += 1

    def station(self, document: Document) -> None:
        reading = read_document(document, self._app.registry.readers, "stations")
        reading.require_clean()
        new = reading.records[0]
        self._station_names.append(new.name)
        stored = {fold(station.name): station for station in self._stored_stations()}
        if (old := stored.get(fold(new.name))) is None:
            store_station(self._app, new)
            self.counts.stations += 1
        elif (old.lat_deg, old.lon_deg, old.alt_m) != (new.lat_deg, new.lon_deg, new.alt_m):
            raise TrackerError(
                f"the station {new.name} is stored at another place, and stays there. "
                "To move it, update it with tracker station import"
            )

    def satellite(self, document: Document) -> None:
        values = _values(document, "Satellite")
        if "TLE1" not in values or "TLE2" not in values:
            raise TrackerError("TLE1 or TLE2 is missing")
        lines = [values.get("NAME") or values.get("NICKNAME", ""), values["TLE1"], values["TLE2"]]
        reading = read_orbits(self._app, replace(document, text="\n".join(lines)))
        self.readings.append(("gpredict", reading))

    def module(self, connection: Connection, document: Document) -> None:
        name = clean_name(Path(document.name).stem) or "module"
        listed = _values(document, "GLOBAL").get("SATELLITES", "").split(";")
        self.modules[name] = {parse_norad_id(text.strip()) for text in listed if text.strip()}
        before = len(group_sizes(connection))
        import_members(connection, name, self.modules[name])
        self.counts.groups += len(group_sizes(connection)) - before

    def transponders(self, connection: Connection, document: Document) -> None:
        if document.text.strip():
            counts = store_published(self._app, connection, document)
            self.counts.transmitters += counts.added
            self.counts.rejected += counts.rejected

    def rotator(self, document: Document) -> None:
        table = rotator_table(_values(document, "Rotator"))
        self.counts.rotators += self._add_device("rotators", document, table)

    def radio(self, document: Document) -> None:
        table = radio_table(_values(document, "Radio"))
        self.counts.radios += self._add_device("radios", document, table)

    def _add_device(self, kind: str, document: Document, table: Mapping[str, Any]) -> bool:
        named = {"name": clean_name(Path(document.name).stem), "station": self._default_station()}
        return add_disabled_table(self._app, kind, {**named, **table})

    def _stored_stations(self) -> list[Station]:
        with self._app.db.read() as connection:
            return list_stations(connection)

    def _default_station(self) -> str:
        """Choose a station for imported hardware, since Gpredict ties it to none."""
        names = self._station_names or [station.name for station in self._stored_stations()]
        if not names:
            raise TrackerError("there is no station for it to belong to")
        path = self._folder / "gpredict.cfg"
        sections = key_file_sections(load_document(path)) if path.is_file() else []
        wanted = {fold(Path(section.values.get("DEFAULT_QTH", "")).stem) for section in sections}
        return next((name for name in names if fold(name) in wanted), names[0])


def _values(document: Document, section: str) -> dict[str, str]:
    for found in key_file_sections(document):
        if fold(found.name) == fold(section):
            return found.values
    raise TrackerError(f"it has no [{section}] section")
