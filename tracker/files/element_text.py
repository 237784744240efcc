"""Writes element sets as TLEs or OMMs."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

from tracker.errors import TrackerError
from tracker.sky.orbits.kinds import ElementSet

UNNUMBERED = 99999
_LAST_ALPHA5 = 339_999
_LAST_YEAR = 2056


def as_tle(elements: ElementSet) -> str:
    """Write a set as a TLE, with a name line if it has a name.

    A set with no catalogue number gets `UNNUMBERED`.
    """
    from sgp4.alpha5 import to_alpha5
    from sgp4.io import fix_checksum

    epoch = elements.epoch.astimezone(UTC)
    if (elements.norad_id or 0) > _LAST_ALPHA5:
        raise TrackerError(f"a TLE cannot hold a number over {_LAST_ALPHA5}: write an OMM")
    if epoch.year > _LAST_YEAR:
        raise TrackerError(f"a TLE cannot hold a year after {_LAST_YEAR}: write an OMM")
    number = to_alpha5(elements.norad_id or UNNUMBERED)
    day = 1 + (epoch - datetime(epoch.year, 1, 1, tzinfo=UTC)) / timedelta(1)
    designator = (elements.cospar_id or "")[2:].replace("-", "")
    rate = f"{min(max(elements.mean_motion_dot_rev_day2, -0.99999999), 0.99999999): .8f}"
    raan, argp, anomaly = (
        f"{round(angle_deg, 4) % 360:8.4f}"
        for angle_deg in (elements.raan_deg, elements.argp_deg, elements.mean_anomaly_deg)
    )
    lines = (
        f"1 {number}{elements.classification[:1]} {designator:8} {epoch:%y}{day:012.8f}"
        f" {rate[0]}{rate[2:]} {_with_exponent(elements.mean_motion_ddot_rev_day3)}"
        f" {_with_exponent(elements.bstar_per_earth_radius)} 0"
        f" {(elements.element_set_number or 999) % 10_000:4}",
        f"2 {number} {elements.inclination_deg:8.4f} {raan} {round(elements.eccentricity * 1e7):07}"
        f" {argp} {anomaly} {elements.mean_motion_rev_day:11.8f}"
        f"{(elements.revolution_number or 0) % 100_000:5}",
    )
    return "".join(f"{line}\n" for line in (elements.name, *map(fix_checksum, lines)) if line)


def _with_exponent(value: float) -> str:
    """Write a number in a TLE's short form: -0.11606e-4 becomes -11606-4."""
    if abs(value) < 1e-10:
        return " 00000+0"
    digits, exponent = f"{value: .4e}".split("e")
    return f"{digits.replace('.', '')}{int(exponent) + 1:+}"


def as_omms(sets: Sequence[ElementSet], encoding: str, created: datetime) -> str:
    """Write sets as OMMs. `encoding` is json, xml or kvn."""
    header: dict[str, object] = {
        "CREATION_DATE": f"{created.astimezone(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR": "TRACKER",
    }
    if encoding == "xml":
        messages = [_omm_xml(elements, header) for elements in sets]
        (container := ElementTree.Element("ndm")).extend(messages)
        ElementTree.indent(root := messages[0] if len(messages) == 1 else container)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
    records = [{"CCSDS_OMM_VERS": "2.0", **header, **omm_fields(elements)} for elements in sets]
    if encoding == "json":
        return json.dumps(records, indent=2) + "\n"
    return "\n".join("".join(f"{k} = {v}\n" for k, v in record.items()) for record in records)


def omm_fields(elements: ElementSet) -> dict[str, object]:
    """Return the keywords and values of a set's OMM, without its header."""
    return {key: value for block in _omm_blocks(elements) for key, value in block.items()}


def _omm_xml(elements: ElementSet, header: dict[str, object]) -> ElementTree.Element:
    metadata, mean, tle = _omm_blocks(elements)
    root = ElementTree.Element("omm", id="CCSDS_OMM_VERS", version="2.0")
    for path, block in {
        "header": header,
        "body/segment/metadata": metadata,
        "body/segment/data/meanElements": mean,
        "body/segment/data/tleParameters": tle,
    }.items():
        parent = root
        for tag in path.split("/"):
            found = parent.find(tag)
            parent = ElementTree.SubElement(parent, tag) if found is None else found
        for key, value in block.items():
            ElementTree.SubElement(parent, key).text = str(value)
    return root


def _omm_blocks(elements: ElementSet) -> list[dict[str, object]]:
    return [
        {
            "OBJECT_NAME": elements.label,
            "OBJECT_ID": elements.cospar_id or "UNKNOWN",
            "CENTER_NAME": "EARTH",
            "REF_FRAME": "TEME",
            "TIME_SYSTEM": "UTC",
            "MEAN_ELEMENT_THEORY": "SGP4",
        },
        {
            "EPOCH": f"{elements.epoch.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}",
            "MEAN_MOTION": round(elements.mean_motion_rev_day, 10),
            "ECCENTRICITY": round(elements.eccentricity, 10),
            "INCLINATION": round(elements.inclination_deg, 8),
            "RA_OF_ASC_NODE": round(elements.raan_deg, 8),
            "ARG_OF_PERICENTER": round(elements.argp_deg, 8),
            "MEAN_ANOMALY": round(elements.mean_anomaly_deg, 8),
        },
        {
            "EPHEMERIS_TYPE": 0,
            "CLASSIFICATION_TYPE": elements.classification,
            **({"NORAD_CAT_ID": elements.norad_id} if elements.norad_id else {}),
            "ELEMENT_SET_NO": elements.element_set_number or 999,
            "REV_AT_EPOCH": elements.revolution_number or 0,
            "BSTAR": round(elements.bstar_per_earth_radius, 12),
            "MEAN_MOTION_DOT": elements.mean_motion_dot_rev_day2,
            "MEAN_MOTION_DDOT": elements.mean_motion_ddot_rev_day3,
        },
    ]
