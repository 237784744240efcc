"""Tells what kind of recording some files are."""

from collections.abc import Sequence
from pathlib import Path

from tracker.errors import TrackerError
from tracker.files.recordings.base import BandRecording
from tracker.files.recordings.iq import Capture, IqRecording, samples_in
from tracker.files.recordings.sigmf import DATA, META, IqFacts, read_sigmf
from tracker.files.recordings.strf import StrfRecording, holds_spectra, series_of
from tracker.text import listed

_PARAMETERS = ("`rate`", "`centre`", "`start`", "`datatype`")


def open_recording(paths: Sequence[Path], given: IqFacts) -> BandRecording:
    """Open SigMF, raw IQ or STRF's spectra. One file of STRF's stands for all those of its run."""
    first = paths[0]
    if first.suffix == ".sigmf":
        raise TrackerError(f"{first} is an archive: unpack it with tar, and give its {META}")
    if all(metas := [_meta_of(path) for path in paths]):
        return _sigmf(list(dict.fromkeys(filter(None, metas))), given)
    series = series_of(first) if len(paths) == 1 else []
    if holds_spectra(series[0] if series else first):
        if any(fact is not None for fact in given):
            raise TrackerError(f"STRF's spectra have their own {listed(_PARAMETERS[:3])}")
        return StrfRecording(series or list(dict.fromkeys(paths)))
    if len(paths) > 1:
        raise TrackerError("only SigMF or STRF's spectra can be given as several files")
    rate_hz, centre_hz, start_s, datatype = given
    if rate_hz is None or centre_hz is None or start_s is None or datatype is None:
        missing = [name for name, fact in zip(_PARAMETERS, given, strict=True) if fact is None]
        raise TrackerError(
            f"{first} has no {META} beside it, and is not STRF's. "
            f"For raw IQ, give {listed(missing)}"
        )
    capture = Capture(first, 0, samples_in(first, datatype), start_s, centre_hz)
    return IqRecording([capture], rate_hz, datatype)


def _meta_of(path: Path) -> Path | None:
    if path.suffix.lower() == META:
        return path
    if not path.name:
        return None
    # SigMF's own tools take the name that the pair shares.
    meta = path.with_suffix(META) if path.suffix == DATA else path.with_name(path.name + META)
    return meta if meta.exists() else None


def _sigmf(metas: Sequence[Path], given: IqFacts) -> IqRecording:
    if len(metas) > 1 and given.start_s is not None:
        raise TrackerError("`start` can be that of only one recording")
    read = [read_sigmf(meta, given) for meta in metas]
    if len({(rate_hz, datatype) for _, rate_hz, datatype in read}) > 1:
        raise TrackerError("these recordings differ in rate or datatype: give one at a time")
    return IqRecording([capture for captures, _, _ in read for capture in captures], *read[0][1:])
