"""The command `tracker station`."""

from collections.abc import Mapping
from typing import Any

import click

from tracker.app import App
from tracker.cli.options.common import format_option
from tracker.cli.options.networks import with_network_flags
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.names import describe_station
from tracker.cli.render.output import note, print_record, print_rows
from tracker.hardware.abilities import Abilities
from tracker.operations.catalogue.station_import import import_stations
from tracker.operations.catalogue.stations import (
    StationRow,
    add_station,
    remove_station,
    set_station,
    stations,
)
from tracker.records import header_of, to_row
from tracker.store.members import Membership
from tracker.text import count


class _Stations(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        found = super().get_command(ctx, cmd_name)
        if found and cmd_name in ("import", "set") and (app := ctx.find_object(App)):
            return with_network_flags(found, app.registry.networks.values(), cmd_name == "set")
        return found


@click.group("station", cls=_Stations)
def command() -> None:
    """Add, import and change ground stations."""


@command.command()
@options_of(add_station, "name")
def add(**given: Any) -> None:
    """Add a station. By default its horizon is 0, its zone UTC and its turnaround 60 s.

    \b
      tracker station add delft --lat 52.0 --lon 4.4 --horizon 5
      tracker station add club --locator JO22ea --timezone Europe/Amsterdam
    """
    note(f"Added {_describe(run(add_station, given), given)}.")


@command.command("set")
@options_of(set_station, "station", without=["network", "network_id"])
@click.option("--no-mask", is_flag=True, help="Drop its mask.")
def set_(no_mask: bool, **given: Any) -> None:
    """Change a station. What is not given stays as it is, and --staffed "" means always."""
    if no_mask:
        if given["mask"]:
            raise click.UsageError("give --mask or --no-mask, not both")
        given["mask"] = ""
    note(f"Changed {_describe(run(set_station, given), given)}.")


def _describe(row: StationRow, given: Mapping[str, Any]) -> str:
    """Describe a station, with those of the planner's settings that the user gave."""
    parts = [describe_station(row.station)]
    if given["turnaround"] is not None:
        parts.append(f"turnaround {row.station.turnaround_s:g} s")
    if given["widen"] is not None:
        parts.append(f"widening up to {row.station.widen_s:g} s")
    if given["staffed"] is not None:
        parts.append(f"staffed {row.staffed_hours}" if row.staffed_hours else "always staffed")
    able, own = row.abilities, row.membership
    described = {
        "bands_mhz": f"{_bands(row)} MHz" if able.bands_mhz else "no bands of its own",
        "receive_only": "receive-only" if able.receive_only else "it may send",
        "uplink_hours": f"uplinks {able.uplink_hours or 'at any hour'}",
        "g_over_t_db_k": "no G/T" if able.g_over_t_db_k is None else f"{able.g_over_t_db_k:g} dB/K",
        "losses_db": f"losses {able.losses_db or 0:g} dB",
        "min_peak_deg": "any peak"
        if able.min_peak_deg is None
        else f"peaks from {able.min_peak_deg:g}°",
        "network_id": f"booked as {own.network_id} on {own.network}" if own.network else "our own",
    }
    parts += [text for name, text in described.items() if given.get(name) is not None]
    return ", ".join(parts)


def _bands(row: StationRow) -> str | None:
    bands_mhz = row.abilities.bands_mhz
    return ",".join(f"{low:.12g}-{high:.12g}" for low, high in bands_mhz) if bands_mhz else None


@command.command("list")
@format_option()
def list_(format_: str) -> None:
    """List the stations."""
    found, header = run(stations, {}), header_of(StationRow)
    rows = [to_row(row) for row in found]
    if format_ != "json":  # As they are typed.
        rows = [row | {"bands_mhz": _bands(each)} for row, each in zip(rows, found, strict=True)]
    if format_ == "table":
        rows = [row | {"mask": row["mask"] and count(len(row["mask"]), "point")} for row in rows]
        blank = to_row(Abilities()) | to_row(Membership())
        header = [k for k in header if k not in blank or any(row[k] != blank[k] for row in rows)]
    print_rows(rows, format_, header)


@command.command()
@options_of(remove_station, "station")
def remove(**given: Any) -> None:
    """Delete a station, with its passes and contacts."""
    note(f"Removed {describe_station(run(remove_station, given).station)}.")


@command.command("import")
@options_of(import_stations, "file", without=["network"])
@format_option()
def import_(format_: str, **given: Any) -> None:
    """Add stations from GeoJSON, CSV, a .qth file or a SatNOGS list."""
    print_record(run(import_stations, given), format_)
