"""Brings over a Gpredict profile. A bad file is named and skipped, and the rest still comes."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.document import Document, load_document
from tracker.files.gpredict_hardware import radio_table, rotator_table
from tracker.files.identifiers import parse_norad_id
from tracker.files.key_file import key_file_sections
from tracker.files.reading import Reading, read_document
from tracker.operations.catalogue.stations import add_station, station_rows
from tracker.operations.catalogue.transmitters import store_document
from tracker.operations.elements.ingest import read_orbits, store_readings
from tracker.operations.home.hardware_tables import add_disabled_table
from tracker.store.engine.database import DatabaseError
from tracker.store.groups import add_to_group, group_sizes
from tracker.store.satellites import find_satellite
from tracker.text import clean_name, fold, summarise

log = logging.getLogger(__name__)

_KINDS = ("stations", "element_sets", "groups", "transmitters", "rotators", "radios", "rejected")
_PARTS = ("*.qth", "satdata/*.sat", "modules/*.mod", "trsp/*.trsp", "hwconf/*.rot", "hwconf/*.rig")


def import_gpredict(app: App, folder: Path, encoding: str | None = None) -> dict[str, int]:
    """Counts what is new. Doing it again adds nothing twice, and undoes no later change."""
    if not any(any(folder.glob(pattern)) for pattern in _PARTS):
        raise TrackerError(f"{folder} is not a Gpredict profile, such as ~/.config/Gpredict")
    _ = app.settings
    work = _Import(app, folder, encoding)
    work.each("*.qth", work.station)
    work.each("satdata/*.sat", work.satellite)
    with app.db.write() as connection:
        work.counts["element_sets"] = store_readings(app, connection, work.readings).added
        work.each("modules/*.mod", lambda document: work.module(connection, document))
        work.each("trsp/*.trsp", lambda document: work.transponders(connection, document))
    work.each("hwconf/*.rot", work.device)
    work.each("hwconf/*.rig", work.device)
    return work.counts


class _Import:
    def __init__(self, app: App, folder: Path, encoding: str | None) -> None:
        self.counts = dict.fromkeys(_KINDS, 0)
        self.readings: list[tuple[str, Reading]] = []
        self._app, self._folder, self._encoding = app, folder, encoding
        self._station_names: list[str] = []

    def each(self, pattern: str, take: Callable[[Document], None]) -> None:
        for path in sorted(self._folder.glob(pattern)):
            try:
                take(load_document(path, encoding=self._encoding))
            except DatabaseError:
                raise
            except TrackerError as error:
                log.warning("%s", error if str(path) in str(error) else f"{path}: {error}")
                self.counts["rejected"] += 1

    def station(self, document: Document) -> None:
        reading = read_document(document, self._app.registry.readers, "stations")
        reading.require_clean()
        new = reading.records[0]
        self._station_names.append(new.name)
        stored = {fold(row["name"]): row for row in station_rows(self._app)}
        if (old := stored.get(fold(new.name))) is None:
            add_station(self._app, new)
            self.counts["stations"] += 1
        elif any(old[key] != getattr(new, key) for key in ("lat_deg", "lon_deg", "alt_m")):
            raise TrackerError(
                f"the station {new.name} is stored at another place, and stays there. "
                "To move it, use tracker station import --update"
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
        members, unknown = [], []
        for number in [parse_norad_id(text.strip()) for text in listed if text.strip()]:
            try:
                members.append(find_satellite(connection, str(number)).id)
            except TrackerError:
                unknown.append(str(number))
        if unknown:
            log.warning(
                "the group %s lacks %s, which have no elements: fetch some, and import again",
                name,
                summarise(unknown),
            )
        before = len(group_sizes(connection))
        add_to_group(connection, name, members)
        self.counts["groups"] += len(group_sizes(connection)) - before

    def transponders(self, connection: Connection, document: Document) -> None:
        if document.text.strip():
            counts = store_document(self._app, connection, document)
            self.counts["transmitters"] += counts["added"]
            self.counts["rejected"] += counts["rejected"]

    def device(self, document: Document) -> None:
        path = Path(document.name)
        if path.suffix == ".rot":
            kind, table = "rotators", rotator_table(_values(document, "Rotator"))
        else:
            kind, table = "radios", radio_table(_values(document, "Radio"))
        named = {"name": clean_name(path.stem), "station": self._default_station()}
        self.counts[kind] += add_disabled_table(self._app, kind, named | table)

    def _default_station(self) -> str:
        """Gpredict ties its hardware to no station."""
        names = self._station_names or [row["name"] for row in station_rows(self._app)]
        if not names:
            raise TrackerError("there is no station for it to belong to")
        path = self._folder / "gpredict.cfg"
        sections = key_file_sections(load_document(path)) if path.is_file() else []
        wanted = {fold(Path(one.values.get("DEFAULT_QTH", "")).stem) for one in sections}
        return next((name for name in names if fold(name) in wanted), names[0])


def _values(document: Document, section: str) -> dict[str, str]:
    for one in key_file_sections(document):
        if fold(one.name) == fold(section):
            return one.values
    raise TrackerError(f"it has no [{section}] section")
