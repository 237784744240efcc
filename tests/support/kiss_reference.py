"""A KISS reader that goes byte by byte, as the protocol's description does, to compare with."""

import struct


def read_kiss(stream, longest=16_384):
    """Return the stream's (data, stamp_s) pairs, and how many stretches were garbled."""
    frames, garbled, stamp_s = [], 0, None
    opened, escaping, bad, body, length = False, False, False, [], 0
    for byte in stream:
        if byte != 0xC0:
            length += 1
            if escaping:
                bad |= byte not in (0xDC, 0xDD)
                body.append(0xC0 if byte == 0xDC else 0xDB)
            elif byte != 0xDB:
                body.append(byte)
            escaping = byte == 0xDB and not escaping
            continue
        if length:
            waiting_s, stamp_s = stamp_s, None
            if not opened or bad or escaping or len(body) > 1 + longest:
                garbled += 1
            elif body[0] % 16 == 0:
                if body[1:]:
                    frames.append((bytes(body[1:]), waiting_s))
            elif body[0] == 9 and len(body) == 9:
                stamp_s = struct.unpack(">Q", bytes(body[1:]))[0] / 1000
                if stamp_s >= 253_370_764_800:
                    garbled, stamp_s = garbled + 1, None
            elif body[0] % 16 not in (1, 2, 3, 4, 5, 6) and body[0] != 255:
                garbled += 1
        opened, escaping, bad, body, length = True, False, False, [], 0
    if length > (2 + 2 * longest if opened else 0):
        garbled += 1
    return frames, garbled
