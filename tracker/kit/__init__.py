"""All that a plugin needs beyond `tracker.hookimpl` and `tracker.astro`.

The built-in plugins import nothing else of the core.
"""

from tracker.api.installed import installed_propagator
from tracker.astro.arrays import Bools, Floats, Ints
from tracker.determination.placeholders import is_catalogued
from tracker.errors import TrackerError
from tracker.extras import install_command
from tracker.feedback import warn
from tracker.files.dates import restore_iso
from tracker.files.document import Document, Rejected, load_document
from tracker.files.identifiers import full_year, parse_cospar_id, parse_norad_id
from tracker.files.json_records import json_records, looks_like_json
from tracker.files.key_file import key_file_sections
from tracker.files.numbers import parse_degrees, parse_integer, parse_number
from tracker.files.reading import Reader
from tracker.files.table import Table, column_key, find_table
from tracker.planning.slots import Veto
from tracker.sky.earth.celestial import gcrf_to_teme, teme_to_gcrf
from tracker.sky.earth.geodesy import locator_centre_deg
from tracker.sky.earth.time import parse_time
from tracker.sky.orbits.ephemeris import Ephemeris, Segment
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.sky.orbits.propagation import Flight, Force, Motion, Propagator, States, runs
from tracker.sky.orbits.spacecraft import Manoeuvre, Spacecraft
from tracker.sky.passes.results import Pass
from tracker.sky.site.mask import Mask
from tracker.sky.site.station import Station
from tracker.text import clean_name, format_time

__all__ = [
    "Bools",
    "Document",
    "ElementSet",
    "Ephemeris",
    "Flight",
    "Floats",
    "Force",
    "Ints",
    "Manoeuvre",
    "Mask",
    "Motion",
    "Orbit",
    "Pass",
    "Propagator",
    "Reader",
    "Rejected",
    "Segment",
    "Spacecraft",
    "StateVector",
    "States",
    "Station",
    "Table",
    "TrackerError",
    "Veto",
    "clean_name",
    "column_key",
    "find_table",
    "format_time",
    "full_year",
    "gcrf_to_teme",
    "install_command",
    "installed_propagator",
    "is_catalogued",
    "json_records",
    "key_file_sections",
    "load_document",
    "locator_centre_deg",
    "looks_like_json",
    "parse_cospar_id",
    "parse_degrees",
    "parse_integer",
    "parse_norad_id",
    "parse_number",
    "parse_time",
    "restore_iso",
    "runs",
    "teme_to_gcrf",
    "warn",
]
