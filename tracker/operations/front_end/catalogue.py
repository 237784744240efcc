"""What is stored: satellites, their transmitters, and stations."""

from typing import Any, TypedDict, Unpack

from tracker.operations.catalogue.satellites import (
    change_satellites,
    describe_satellite,
    satellite_rows,
)
from tracker.operations.catalogue.stations import station_rows
from tracker.operations.catalogue.transmitters import transmitter_rows
from tracker.operations.front_end.base import Base
from tracker.operations.front_end.options import (
    Names,
    RequestError,
    Row,
    Satellites,
    blaming,
    check,
    names_of,
    selection_of,
)
from tracker.operations.selection import Selection, select_stations

_NEVER_NONE = ("tracked", "priority", "sunlit_only", "broadcasting")


class SatelliteSettings(TypedDict, total=False):
    tracked: bool
    priority: float
    propagator: str | None
    source: str | None
    min_contacts_per_day: int | None
    max_contacts_per_day: int | None
    max_gap_s: float | None
    min_peak_deg: float | None
    sunlit_only: bool
    broadcasting: bool
    data_rate_bit_s: float | None
    stations: Names | None


class Catalogue(Base):
    def satellites(
        self, *, search: str | None = None, group: str | None = None, tracked: bool = False
    ) -> list[Row]:
        with blaming("group"):
            return satellite_rows(self._app, search, () if group is None else [group], tracked)

    def satellite(self, sat: str | int) -> Row:
        with blaming("sat"):
            return describe_satellite(self._app, str(sat))

    def satellite_ids(self, **options: Unpack[Satellites]) -> list[int]:
        """Those that these options mean to `passes`."""
        check(options, Satellites)
        return self._ids(selection_of(options))

    def set_satellite(self, sat: str | int, **settings: Unpack[SatelliteSettings]) -> Row:
        """The settings are fields of `satellite`, which it returns. None lifts a rule."""
        check(settings, SatelliteSettings)
        changes: dict[str, Any] = {k: None if v == "" else v for k, v in settings.items()}
        for name in _NEVER_NONE:
            if changes.get(name, True) is None:
                raise RequestError(name, "it must have a value")
        selection = Selection([str(sat)])
        self._ids(selection)
        if propagator := settings.get("propagator"):
            with blaming("propagator"):
                self._app.registry.propagator(propagator)
        if "stations" in changes:
            changes["station_names"] = names = names_of(changes.pop("stations") or ())
            if names:
                with blaming("stations"):
                    select_stations(self._app, names)
        if changes:
            # All that is left to refuse is a minimum over the maximum.
            with blaming(
                f"{'min' if 'min_contacts_per_day' in changes else 'max'}_contacts_per_day"
            ):
                change_satellites(self._app, selection, **changes)
        return self.satellite(sat)

    def transmitters(self, **options: Unpack[Satellites]) -> list[Row]:
        self.satellite_ids(**options)
        return transmitter_rows(self._app, selection_of(options))

    def stations(self) -> list[Row]:
        return station_rows(self._app)
