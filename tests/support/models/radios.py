"""Models of satellite radios, written from their command sets.

Each has `receiver` and `sender`: the VFOs on which it would hear and send just now.
"""

from dataclasses import dataclass

from tests.support.models.serial_line import SerialDevice

# The standard CTCSS tones, in the order in which Kenwood numbers them from 1.
TONES_HZ = [67.0, 71.9, 74.4, 77.0, 79.7, 82.5, 85.4, 88.5, 91.5, 94.8, 97.4, 100.0, 103.5]
TONES_HZ += [107.2, 110.9, 114.8, 118.8, 123.0, 127.3, 131.8, 136.5, 141.3, 146.2, 151.4]


@dataclass
class Vfo:
    hz: int
    mode: str = "AM"
    data: bool = False
    tone_hz: float = 88.5
    tone_on: bool = False

    @property
    def tone(self):
        return self.tone_hz if self.tone_on else None


class Radio(SerialDevice):
    """`switches` counts changes of the selected VFO. A `deaf` radio says OK and changes nothing."""

    program = "rigctld"
    is_split = in_satellite_mode = is_keyed = deaf = False
    switches = 0

    @property
    def is_plain(self):
        return not (self.is_split or self.in_satellite_mode)

    def turn(self, by_hz):
        with self.lock:
            self.receiver.hz += by_hz


def _packed(number, size, order):
    """Binary-coded decimal, with the highest or the lowest pair of digits first."""
    digits = bytes.fromhex(str(number).zfill(2 * size))
    return digits if order == "high" else digits[::-1]


def _unpacked(digits, order):
    return int((digits if order == "high" else digits[::-1]).hex())


def _named(table, value):
    return next(code for code, name in table.items() if name == value)


class Ic9700(Radio):
    """Main and Sub have two VFOs each, and satellite mode has a pair of its own."""

    model, baud, satellite_command, has_commands_25_and_26 = 3081, 115200, b"\x16\x5a", True
    MODES = {0: "LSB", 1: "USB", 2: "AM", 3: "CW", 5: "FM"}  # noqa: RUF012
    _OK, _NO = b"\xfb", b"\xfa"

    def __init__(self, *options):
        super().__init__(*options)
        self.bands = [[Vfo(144_300_000), Vfo(144_400_000)], [Vfo(432_100_000), Vfo(432_200_000)]]
        self.satellite = [Vfo(145_500_000), Vfo(433_500_000)]
        self.on_sub, self.on_b = False, [False, False]

    @property
    def receiver(self):
        return self._side(False)

    @property
    def sender(self):
        if self.in_satellite_mode:
            return self.satellite[1]
        return self.bands[0][self.on_b[0] ^ self.is_split]

    def turn(self, by_hz):
        with self.lock:
            self._side(self.on_sub).hz += by_hz

    def split(self, received):
        frame, end, rest = received.partition(b"\xfd")
        return (frame, rest) if end else (None, received)

    def reply(self, command):
        addresses, body = command.lstrip(b"\xfe")[:2], command.lstrip(b"\xfe")[2:]
        if not body:
            return None
        answer = self._read(body)
        if answer is not None:
            answer = body + answer
        else:
            is_taken = self.deaf or self._write(body)
            answer = self._OK if is_taken else self._NO
        return b"\xfe\xfe" + addresses[::-1] + answer + b"\xfd"

    def _side(self, sub):
        return self.satellite[sub] if self.in_satellite_mode else self.bands[sub][self.on_b[sub]]

    def _of_main(self, unselected):
        if self.has_commands_25_and_26 and not self.in_satellite_mode:
            return self.bands[0][self.on_b[0] ^ unselected]
        return None

    def _read(self, body):
        vfo = self._side(self.on_sub)
        if body[0] in (0x25, 0x26) and len(body) == 2 and (vfo := self._of_main(body[1])):
            mode = bytes([_named(self.MODES, vfo.mode), vfo.data, 1])
            return _packed(vfo.hz, 5, "low") if body[0] == 0x25 else mode
        vfo = self._side(self.on_sub)
        return {
            b"\x03": _packed(vfo.hz, 5, "low"),
            b"\x04": bytes([_named(self.MODES, vfo.mode), 1]),
            b"\x07\xd2": bytes([self.on_sub]),
            b"\x0f": bytes([self.is_split]),
            b"\x16\x42": bytes([vfo.tone_on]),
            b"\x1a\x03": b"\x28",
            b"\x1a\x06": bytes([vfo.data, vfo.data]),
            b"\x1b\x00": _packed(round(vfo.tone_hz * 10), 3, "high"),
            b"\x1c\x00": bytes([self.is_keyed]),
            self.satellite_command: bytes([self.in_satellite_mode]),
        }.get(body)

    def _write(self, body):
        vfo = self._side(self.on_sub)
        assert body[:2] != b"\x1c\x00", "it was keyed"
        match list(body):
            case [0x05, *digits]:
                return self._tune(vfo, self.on_sub, digits)
            case [0x25, which, *digits] if self._of_main(which):
                return self._tune(self._of_main(which), False, digits)
            case [0x06, code, *_]:
                vfo.mode, vfo.data = self.MODES[code], False
            case [0x26, which, code, data, *_] if vfo := self._of_main(which):
                vfo.mode, vfo.data = self.MODES[code], bool(data)
            case [0x07, which]:
                return self._select(which)
            case [0x0F, is_on] if not self.in_satellite_mode:
                self.is_split = bool(is_on)
            case [0x16, 0x42, is_on]:
                vfo.tone_on = bool(is_on)
            case [0x1A, 0x03, _]:
                pass
            case [0x1A, 0x06, is_on, *_] if not (is_on and vfo.mode == "CW"):
                vfo.data = bool(is_on)
            case [0x1B, 0x00, *digits]:
                vfo.tone_hz = _unpacked(bytes(digits), "high") / 10
            case [*command, is_on] if bytes(command) == self.satellite_command:
                self.in_satellite_mode = bool(is_on)
            case _:
                return False
        return True

    def _tune(self, vfo, sub, digits):
        hz = _unpacked(bytes(digits), "low")
        is_others_band = abs(hz - self._side(not sub).hz) < 50e6
        vfo.hz = vfo.hz if is_others_band else hz
        return not is_others_band

    def _select(self, which):
        before = self._side(self.on_sub)
        if which in (0xD0, 0xD1):
            self.on_sub = which == 0xD1
        elif which == 0xB0:
            for pair in [self.satellite] if self.in_satellite_mode else [self.bands, self.on_b]:
                pair.reverse()
        elif which in (0, 1) and not self.in_satellite_mode:
            self.on_b[self.on_sub] = bool(which)
        else:
            return False
        self.switches += before is not self._side(self.on_sub)
        return True


class Ic9100(Ic9700):
    model, has_commands_25_and_26 = 3068, False


class Ic910(Ic9100):
    model, satellite_command = 3044, b"\x1a\x07"


class _Yaesu(Radio):
    """Every command is four bytes and an opcode, and frequencies go in tens of hertz."""

    baud = 38400
    MODES = {0: "LSB", 1: "USB", 2: "CW", 4: "AM", 8: "FM"}  # noqa: RUF012

    def split(self, received):
        return (received[:5], received[5:]) if len(received) >= 5 else (None, received)

    def _obey(self, vfo, opcode, data):
        """Does what both radios do alike to one VFO, and returns any answer."""
        if opcode == 0x3:
            return _packed(vfo.hz // 10, 4, "high") + bytes([_named(self.MODES, vfo.mode)])
        if self.deaf:
            return None
        if opcode == 0x1:
            vfo.hz = _unpacked(data, "high") * 10
        elif opcode == 0x7:
            vfo.mode = self.MODES[data[0]]
        elif opcode == 0xA:
            vfo.tone_on = data[0] == 0x4A
        return None


class Ft847(_Yaesu):
    """The opcode's high digit says which VFO: the main one, or those of satellite mode."""

    model = 1001
    _TONES_HZ = {0x3F: 67.0, 0x08: 141.3}  # noqa: RUF012

    def __init__(self, *options):
        super().__init__(*options)
        self.vfos = [Vfo(144_300_000), Vfo(145_500_000), Vfo(433_500_000)]

    @property
    def receiver(self):
        return self.vfos[1 if self.in_satellite_mode else 0]

    @property
    def sender(self):
        return self.vfos[2 if self.in_satellite_mode else 0]

    def reply(self, command):
        data, opcode = command[:4], command[4]
        assert opcode != 0x08, "it was keyed"
        which, operation = divmod(opcode, 16)
        if opcode == 0xF7:
            return b"\x00" if self.is_keyed else b"\x80"
        if opcode in (0x4E, 0x8E):
            self.in_satellite_mode = opcode == 0x4E
        elif which < 3 and operation == 0xB:
            self.vfos[which].tone_hz = self._TONES_HZ[data[0]]
        elif which < 3:
            return self._obey(self.vfos[which], operation, data)
        return None


class Ft817(_Yaesu):
    """It can only toggle between its VFOs."""

    model = 1020

    def __init__(self, *options):
        super().__init__(*options)
        self.vfos, self.on_b = [Vfo(144_300_000), Vfo(433_500_000)], False
        self.toggles_on_air = 0

    @property
    def receiver(self):
        return self.vfos[self.on_b]

    @property
    def sender(self):
        return self.vfos[self.on_b ^ self.is_split]

    def reply(self, command):
        data, opcode = command[:4], command[4]
        assert opcode != 0x08, "it was keyed"
        vfo = self.sender if self.is_keyed else self.receiver
        if opcode == 0xF7:
            return bytes([(not self.is_split) << 5]) if self.is_keyed else b"\xff"
        if opcode == 0xBB:
            memory = {0x55: 0x80 | self.on_b, 0x7A: self.is_split << 7}
            return bytes(memory.get(int.from_bytes(data[:2]) + step, 0) for step in (0, 1))
        if opcode == 0x81:
            self._toggle()
        elif opcode in (0x02, 0x82):
            self.is_split = opcode == 0x02
        elif opcode == 0x0B:
            vfo.tone_hz = _unpacked(data[:2], "high") / 10
        else:
            return self._obey(vfo, opcode, data) or b"\x00"
        return b"\x00"

    def _toggle(self):
        self.on_b, self.switches = not self.on_b, self.switches + 1
        self.toggles_on_air += self.is_keyed


class Ts2000(Radio):
    """FR chooses the VFO for both ways, and FT then the one that sends. Not in satellite mode."""

    model, baud = 2014, 57600
    MODES = {"1": "LSB", "2": "USB", "3": "CW", "4": "FM", "5": "AM"}  # noqa: RUF012
    _FIXED = {"ID": "019", "PS": "1", "AI": "0", "FW": "0000", "SH": "05", "SL": "05"}  # noqa: RUF012

    def __init__(self, *options):
        super().__init__(*options)
        self.vfos, self.receives_on, self.sends_on = [Vfo(144_300_000), Vfo(433_500_000)], 0, 0

    @property
    def receiver(self):
        return self.vfos[self.receives_on]

    @property
    def sender(self):
        return self.vfos[self.sends_on]

    @property
    def is_split(self):
        return self.receives_on != self.sends_on

    def split(self, received):
        text, end, rest = received.partition(b";")
        return (text, rest) if end else (None, received)

    def reply(self, command):
        key, value = command[:2].decode(), command[2:].decode()
        assert key != "TX", "it was keyed"
        if value:
            return None if self._write(key, value) else b"?;"
        value = self._values().get(key)
        return f"{key}{value};".encode() if value else b"?;"

    def _values(self):
        vfo = self.receiver
        mode, tone = _named(self.MODES, vfo.mode), f"{TONES_HZ.index(vfo.tone_hz) + 1:02}"
        state = f"{self.is_keyed:d}{mode}{self.receives_on}0{self.is_split:d}{vfo.tone_on:d}{tone}0"
        return self._FIXED | {
            "FA": f"{self.vfos[0].hz:011}",
            "FB": f"{self.vfos[1].hz:011}",
            "FR": str(self.receives_on),
            "FT": str(self.sends_on),
            "IF": f"{vfo.hz:011}     +000000000{state}",
            "MD": mode,
            "SA": f"{self.in_satellite_mode:d}000000        ",
            "TN": tone,
            "TO": f"{vfo.tone_on:d}",
        }

    def _write(self, key, value):
        if key in ("FA", "FB"):
            self.vfos[key == "FB"].hz = int(value)
        elif key in ("FR", "FT") and not self.in_satellite_mode:
            self.switches += key == "FR" and self.receives_on != int(value)
            self.receives_on = int(value) if key == "FR" else self.receives_on
            self.sends_on = int(value)
        elif key == "MD":
            self.receiver.mode = self.MODES[value]
        elif key == "TN":
            self.receiver.tone_hz = TONES_HZ[int(value) - 1]
        elif key == "TO":
            self.receiver.tone_on = value == "1"
        else:
            return key in self._FIXED
        return True
