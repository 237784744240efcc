"""Recognises formats that are not read, so that each is refused by its name, with what to do."""

import re
from typing import NoReturn

from tracker.kit import Document, TrackerError

_ASK = "ask for an OEM, an OPM or an element set"
_CCSDS = {
    "APM": "attitude",
    "AEM": "attitude",
    "ACM": "attitude",
    "TDM": "tracking data",
    "CDM": "a conjunction",
    "RDM": "a re-entry",
}
_FORMATS = {
    r"^.{60}RINEX VERSION / TYPE": "a RINEX file, which is not read: use the SP3 file of that day",
    r"^\*+ *Week +\d+ almanac": "a YUMA almanac, which is not read: use element sets or SP3",
    r"^H1 +CRD ": "an ILRS CRD file of ranges, with no orbit: use the satellite's CPF file",
    r"^\$\$SOE$": f"a table from JPL Horizons, which is not read: {_ASK}",
    r"\ADAF/SPK ": f"a SPICE SPK kernel, which is not read: {_ASK}",
    r"^<Earth_(Explorer|Observation)_File": f"an Earth Explorer file, which is not read: {_ASK}",
    r"^BEGIN\s+Attitude$": "an STK attitude file, with no orbit: export the ephemeris (.e)",
}
_PATTERNS = {re.compile(sign, re.MULTILINE | re.IGNORECASE): why for sign, why in _FORMATS.items()}


def ccsds_refusal(kind: str) -> str:
    """Say why a type of CCSDS message is not read, and what to do."""
    if kind == "OCM":
        return f"a CCSDS OCM (orbit comprehensive message) is not read: {_ASK}"
    subject = f", only {_CCSDS[kind]}" if kind in _CCSDS else ""
    return f"a CCSDS message of the type {kind} holds no orbit that can be read{subject}: {_ASK}"


def is_unread(document: Document) -> bool:
    """Return whether a document is in one of the other formats that are known but not read."""
    return any(pattern.search(document.head) for pattern in _PATTERNS)


def refuse(document: Document) -> NoReturn:
    """Raise the TrackerError that names the document's format."""
    what = next(why for pattern, why in _PATTERNS.items() if pattern.search(document.head))
    raise TrackerError(f"it is {what}")
