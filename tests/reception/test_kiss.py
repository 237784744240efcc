import random
import tracemalloc
from itertools import pairwise

import pytest

from tests.support.kiss_reference import read_kiss
from tracker.reception.kiss import LONGEST_FRAME_BYTES, KissReader, as_kiss

STAMP = "c0 09 000001a2a8eb23a5 c0"  # As gr-satellites 4.4 sent it.
STAMP_S = 1798130312.101


@pytest.mark.parametrize(
    ("stream", "frames", "garbled"),
    [
        ("c0 00 41 dbdc dbdd dc c0", [(b"A\xc0\xdb\xdc", None)], 0),
        ("c0 c0 c0 00 41 c0 50 42 c0 dbdc 43 c0", [(b"A", None), (b"B", None), (b"C", None)], 0),
        (f"{STAMP} c0 00 41 c0 c0 00 42 c0", [(b"A", STAMP_S), (b"B", None)], 0),
        ("c0 09 000000000000dbdcdbdd c0 00 41 c0", [(b"A", 49.371)], 0),
        ("c0 01 32 c0 16 00 c0 ff c0 00 c0", [], 0),
        ("00 41 c0 00 42 c0", [(b"B", None)], 1),
        (f"{STAMP} 00 db 41 c0 00 db c0 00 42 c0", [(b"B", None)], 2),
        ("c0 07 41 c0 09 01 c0 09 ffffffffffffffff c0 00 41 c0", [(b"A", None)], 3),
    ],
)
def test_a_stream_gives_its_frames(stream, frames, garbled):
    reader = KissReader()
    assert (reader.feed(bytes.fromhex(stream)), reader.garbled) == (frames, garbled)


@pytest.mark.parametrize("byte", [b"A", b"\xc0"])
def test_the_longest_frame_is_taken_and_no_longer(byte):
    reader, longest = KissReader(), byte * LONGEST_FRAME_BYTES
    assert reader.feed(as_kiss(longest + byte) + as_kiss(longest)) == [(longest, None)]
    assert reader.garbled == 1


def test_an_endless_frame_is_counted_once_and_not_kept():
    reader, piece = KissReader(), b"A" * 4096
    reader.feed(b"\xc0\x00")
    tracemalloc.start()
    for _ in range(10_000):
        reader.feed(piece)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 100_000
    assert (reader.garbled, reader.pending_bytes) == (1, 0)
    assert reader.feed(as_kiss(b"B")) == [(b"B", None)]


def test_frames_are_written_as_gr_satellites_writes_them():
    assert as_kiss(b"\xdb\xdc\xc0", STAMP_S) == bytes.fromhex(f"{STAMP} c0 00 dbdd dc dbdc c0")


@pytest.mark.parametrize(
    ("name", "count"),
    [("ao27.direwolf", 3), ("tigrisat.direwolf", 4), ("tigrisat.grsat", 1), ("by02-frames", None)],
)
def test_real_streams_are_read_and_written_back(data, name, count):
    stream, reader = (data / "reception" / f"{name}.kiss").read_bytes(), KissReader()
    frames = reader.feed(stream)
    assert (len(frames), reader.garbled) == (count or stream.count(0xC0) // 2, 0)
    assert b"".join(as_kiss(*frame) for frame in frames) == stream


def _stream(rng):
    def noise(most):
        return bytes(rng.choices(b"\xc0\xdb\xdc\xdd\x00\x09\x01\xffAB", k=rng.randrange(most)))

    makers = [
        lambda: noise(12),
        lambda: as_kiss(noise(30)),
        lambda: as_kiss(noise(30))[1:],
        lambda: as_kiss(noise(30), rng.choice([49.371, STAMP_S])),
        lambda: bytes.fromhex(STAMP),
        lambda: as_kiss(rng.choice([b"A", b"\xdb"]) * (LONGEST_FRAME_BYTES + rng.randrange(2))),
    ]
    return b"".join(make() for make in rng.choices(makers, [30, 30, 10, 30, 10, 1], k=10))


def test_any_split_gives_the_same_frames_even_to_a_new_reader_for_each_piece():
    rng = random.Random(1)
    for _ in range(500):
        stream = _stream(rng)
        cuts = sorted(rng.choices(range(len(stream)), k=rng.choice([0, 3, 30, 200])))
        reader, frames, resumed, place = KissReader(), [], [], 0
        for start, end in pairwise([0, *cuts, len(stream)]):
            frames += reader.feed(stream[start:end])
            successor = KissReader()
            resumed += successor.feed(stream[place:end])
            place = end - successor.pending_bytes
            assert successor.pending_bytes == reader.pending_bytes
        assert (frames, reader.garbled) == read_kiss(stream)
        assert resumed == frames
