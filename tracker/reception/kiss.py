"""KISS, the framing in which modems and decoders hand over what they receive.

A frame is a delimiter, a type byte, data and a delimiter. The type's low nibble is 0 for data, and
its high nibble is the port. gr-satellites adds type 09, which holds the time of the next frame.
"""

from typing import NamedTuple

LONGEST_FRAME_BYTES = 16_384

_END, _ESCAPE = b"\xc0", b"\xdb"
_ESCAPED_END, _ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"
_LONGEST_ESCAPED_BYTES = 2 * (1 + LONGEST_FRAME_BYTES)
_DATA, _LAST_COMMAND, _STAMP, _LEAVE = 0x00, 0x06, 0x09, 0xFF
_STAMP_BYTES = 8
_YEAR_9999_MS = 253_370_764_800_000  # A later stamp is noise, and may not fit in a datetime.


class KissFrame(NamedTuple):
    """A data frame. `stamp_s` is the decoder's time for it in POSIX seconds, if it gave one."""

    data: bytes
    stamp_s: float | None = None


class KissReader:
    """Finds the frames in a stream that arrives in pieces of any size.

    `garbled` counts each stretch that was no frame: bytes before the first delimiter, a bad escape,
    a frame that is too long or never ends, and an unknown type.
    """

    def __init__(self) -> None:
        self.garbled = 0
        self._escaped = bytearray()
        self._in_frame = False
        self._skipping = False
        self._stamp_s: float | None = None
        self._since_stamp_bytes = 0

    @property
    def pending_bytes(self) -> int:
        """How many of the last bytes a new reader must be fed again, so as to lose nothing.

        They are the unfinished frame with its opening delimiter, and any stamp that waits for it.
        """
        if not self._in_frame:
            return 0
        return self._since_stamp_bytes + len(_END) + len(self._escaped)

    def feed(self, data: bytes) -> list[KissFrame]:
        """Take the next bytes of the stream, and return the data frames that they complete."""
        first, *others = data.split(_END)
        self._extend(first)
        frames = []
        for piece in others:
            if frame := self._close():
                frames.append(frame)
            self._extend(piece)
        return frames

    def _extend(self, piece: bytes) -> None:
        if not piece or self._skipping:
            return
        if self._in_frame and len(self._escaped) + len(piece) <= _LONGEST_ESCAPED_BYTES:
            self._escaped += piece
            return
        self.garbled += 1
        self._in_frame, self._skipping = False, True
        self._escaped.clear()
        self._take_stamp()

    def _close(self) -> KissFrame | None:
        """Deal with what a delimiter ends. The same delimiter opens the next frame."""
        self._in_frame, self._skipping = True, False
        if not self._escaped:
            if self._stamp_s is not None:
                self._since_stamp_bytes += len(_END)
            return None
        escaped = bytes(self._escaped)
        self._escaped.clear()
        # A stamp is for the very next frame, so it goes with one that is garbled.
        stamp_s, whole = self._take_stamp(), _unescape(escaped)
        kind, data = whole[0], whole[1:]
        if _has_bad_escape(escaped) or len(data) > LONGEST_FRAME_BYTES:
            self.garbled += 1
        elif kind & 0x0F == _DATA:
            return KissFrame(data, stamp_s) if data else None
        elif kind == _STAMP and len(data) == _STAMP_BYTES and int.from_bytes(data) < _YEAR_9999_MS:
            self._stamp_s = int.from_bytes(data) / 1000
            self._since_stamp_bytes = len(_END) + len(escaped)
        elif kind & 0x0F > _LAST_COMMAND and kind != _LEAVE:
            self.garbled += 1
        return None

    def _take_stamp(self) -> float | None:
        stamp_s, self._stamp_s, self._since_stamp_bytes = self._stamp_s, None, 0
        return stamp_s


def as_kiss(data: bytes, stamp_s: float | None = None) -> bytes:
    """Frame data for port 0, after a stamp like those of gr-satellites if a time is given."""
    if stamp_s is None:
        return _framed(_DATA, data)
    stamp = round(stamp_s * 1000).to_bytes(_STAMP_BYTES)
    return _framed(_STAMP, stamp) + _framed(_DATA, data)


def _framed(kind: int, data: bytes) -> bytes:
    escaped = data.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END)
    return _END + bytes([kind]) + escaped + _END


def _unescape(escaped: bytes) -> bytes:
    return escaped.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)


def _has_bad_escape(escaped: bytes) -> bool:
    return escaped.count(_ESCAPE) != escaped.count(_ESCAPED_END) + escaped.count(_ESCAPED_ESCAPE)
