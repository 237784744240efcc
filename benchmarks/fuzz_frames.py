"""Fuzzes the KISS or the AX.25 reader. It needs atheris, which tracker does not depend on.

python -m benchmarks.fuzz_frames kiss -max_total_time=120 -max_len=40000 -rss_limit_mb=512
python -m benchmarks.fuzz_frames ax25 -max_total_time=120 -max_len=100 -rss_limit_mb=512

Inputs stay short unless it also gets -len_control=0 and a folder with some long frames.
"""

import sys

import atheris

from tests.support.kiss_reference import read_kiss

with atheris.instrument_imports(include=["tracker.reception"]):
    from tracker.reception.ax25 import addresses_of, is_one_of
    from tracker.reception.kiss import KissReader, as_kiss


def kiss(given: bytes) -> None:
    """Compare with the reference, across a cut and a resumption that the first two bytes place."""
    stream, reader = given[2:], KissReader()
    cut = int.from_bytes(given[:2]) % (len(stream) + 1)
    before = reader.feed(stream[:cut])
    resumed = KissReader().feed(stream[cut - reader.pending_bytes :])
    after = reader.feed(stream[cut:])
    assert (before + after, reader.garbled) == read_kiss(stream)
    assert resumed == after
    assert KissReader().feed(b"".join(as_kiss(*frame) for frame in after)) == after


def ax25(given: bytes) -> None:
    """Check that addresses are short and printable, and that a source matches itself."""
    if addresses := addresses_of(given):
        assert all(address.isprintable() and len(address) <= 9 for address in addresses)
        assert is_one_of(addresses[0], [addresses[0].lower()])


if __name__ == "__main__":
    target = {"kiss": kiss, "ax25": ax25}[sys.argv.pop(1)]
    atheris.Setup(sys.argv, target)
    atheris.Fuzz()
