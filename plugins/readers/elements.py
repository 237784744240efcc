"""Registers the readers of element sets."""

from tracker import hookimpl
from tracker.kit import Reader, looks_like_json

from . import omm, tle


@hookimpl
def register_readers() -> list[Reader]:
    # TLE comes last: it can lie in any text, and Space-Track's OMMs quote it.
    return [
        Reader("json", "orbits", looks_like_json, omm.read_json),
        Reader("omm-xml", "orbits", omm.is_xml, omm.read_xml),
        Reader("omm-kvn", "orbits", omm.is_kvn, omm.read_kvn),
        Reader("omm-csv", "orbits", omm.is_csv, omm.read_csv),
        Reader("tle", "orbits", tle.is_tle, tle.read_tle),
    ]
