"""What the readers share in reading a record, and in telling of a bad one."""

from pathlib import PurePath

from tracker.kit import Document, Rejected, TrackerError, clean_name

SGP4_XP = "this is an SGP4-XP set (type 4), for which SGP4 gives wrong positions"
_SGP4_TYPES = (0, 1, 2, 3)  # Catalogues write 0. Older sets have 1, 2 or 3 for SGP, SGP4 or SDP4.
_XP_TYPE = 4
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def rejected(line: int | None, name: object, error: TrackerError) -> Rejected:
    """Return the report of a bad record, with the record's name if it has one."""
    name = clean_name(name)
    return Rejected(line, f"{name}: {error}" if name else str(error))


def numbered_lines(document: Document) -> list[tuple[int, str]]:
    """Return the lines that are not empty, stripped, each after its number."""
    return [(k, text) for k, line in enumerate(document.lines, start=1) if (text := line.strip())]


def name_of_file(document: Document) -> str:
    """Return a name for a satellite that its file does not name: the file's, with no ending."""
    return clean_name(PurePath(document.name.removesuffix(".gz")).stem) or "UNKNOWN"


def require_sgp4_type(ephemeris_type: int) -> None:
    """Refuse a set whose ephemeris type says that it was fitted with another theory."""
    if ephemeris_type == _XP_TYPE:
        raise TrackerError(SGP4_XP)
    if ephemeris_type not in _SGP4_TYPES:
        raise TrackerError(
            f"this set has the ephemeris type {ephemeris_type}, which is not SGP4's, "
            "so SGP4 would give wrong positions"
        )


def parse_truth(value: object, what: str) -> bool:
    """Read true, false, yes, no, 1 or 0."""
    if (truth := _TRUTHS.get(str(value).lower())) is None:
        raise TrackerError(f"{what} {str(value)[:20]!r} is neither true nor false")
    return truth
