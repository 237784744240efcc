"""What the readers share in reading a record, and in telling of a bad one."""

from tracker.kit import Rejected, TrackerError, clean_name

SGP4_XP = "this is an SGP4-XP set (type 4), for which SGP4 gives wrong positions"
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def rejected(line: int | None, name: object, error: TrackerError) -> Rejected:
    """Return the report of a bad record, with the record's name if it has one."""
    name = clean_name(name)
    return Rejected(line, f"{name}: {error}" if name else str(error))


def parse_truth(value: object, what: str) -> bool:
    """Read true, false, yes, no, 1 or 0."""
    if (truth := _TRUTHS.get(str(value).lower())) is None:
        raise TrackerError(f"{what} {str(value)[:20]!r} is neither true nor false")
    return truth
