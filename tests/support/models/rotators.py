"""Models of rotator controllers, which know where their mast really is. None is a real device."""

import re
import time

from tests.support.models.serial_line import SerialDevice


class Axis:
    """A motor that turns at one speed, on a line between two stops."""

    def __init__(self, at_deg, stops_deg, speed_deg_s, clock=time.monotonic):
        self.stops_deg, self.speed_deg_s, self._clock = stops_deg, speed_deg_s, clock
        # When it set off, from where, to where, and how far it had gone before. Being one tuple, it
        # can be read from any thread.
        self._leg = clock(), at_deg, at_deg, 0.0

    @property
    def at_deg(self):
        return self._state()[0]

    @property
    def travel_deg(self):
        return self._state()[1]

    @property
    def is_still(self):
        return self.at_deg == self._leg[2]

    def go(self, goal_deg):
        at_deg, travel_deg = self._state()
        low_deg, high_deg = self.stops_deg
        self._leg = self._clock(), at_deg, min(max(goal_deg, low_deg), high_deg), travel_deg

    def _state(self):
        since_s, from_deg, to_deg, before_deg = self._leg
        reach_deg = self.speed_deg_s * (self._clock() - since_s)
        at_deg = min(max(to_deg, from_deg - reach_deg), from_deg + reach_deg)
        return at_deg, before_deg + abs(at_deg - from_deg)


class Controller(SerialDevice):
    """A controller and its mast.

    With stops just a turn apart, it takes and gives bearings, and takes that of its stop for the
    lower end. Otherwise it counts along its travel, though with `reads_bearings` it gives 40 for
    400. A `mute` one has no wire for its answers. `orders` counts the moves and stops.
    """

    program = "rotctld"
    stops_deg = (0, 450)

    def __init__(
        self,
        *options,
        at_deg=(0, 0),
        stops_deg=None,
        speed_deg_s=6.0,
        reads_bearings=False,
        mute=False,
        clock=time.monotonic,
    ):
        super().__init__(*options)
        self.azimuth = Axis(at_deg[0], stops_deg or self.stops_deg, speed_deg_s, clock)
        self.elevation = Axis(at_deg[1], (0, 180), speed_deg_s, clock)
        low_deg, high_deg = self.azimuth.stops_deg
        self._takes_bearings = high_deg - low_deg == 360
        self._reads_bearings = reads_bearings or self._takes_bearings
        self.mute, self.orders = mute, 0

    @property
    def at_deg(self):
        return self.azimuth.at_deg, self.elevation.at_deg

    def go(self, azimuth_deg, elevation_deg):
        self.orders += 1
        if self._takes_bearings:
            stop_deg = self.azimuth.stops_deg[0]
            azimuth_deg = stop_deg + (azimuth_deg - stop_deg) % 360
        self.azimuth.go(azimuth_deg)
        self.elevation.go(elevation_deg)

    def halt(self):
        self.orders += 1
        for axis in (self.azimuth, self.elevation):
            axis.go(axis.at_deg)

    def reading_deg(self, digits):
        azimuth_deg, elevation_deg = (round(angle_deg, digits) for angle_deg in self.at_deg)
        return azimuth_deg % 360 if self._reads_bearings else azimuth_deg, elevation_deg

    def split(self, received):
        line = re.match(rb"[^\r\n]*[\r\n]", received)
        return (line[0], received[line.end() :]) if line else (None, received)

    def reply(self, command):
        answer = self.obey(command)
        return None if self.mute else answer

    def obey(self, command):
        raise NotImplementedError


class Gs232a(Controller):
    """Yaesu's interface, which works in whole degrees."""

    model, baud = 601, 9600
    position_format = "+0{:03.0f}+0{:03.0f}\r\n"

    def obey(self, command):
        word = command.decode().strip()
        if word == "C2":
            return self.position_format.format(*self.reading_deg(0)).encode()
        if word == "S":
            self.halt()
        elif re.fullmatch(r"W\d{3} \d{3}", word):
            self.go(int(word[1:4]), int(word[5:]))
        elif word:
            return b"?>\r\n"
        return None


class Gs232b(Gs232a):
    model = 603
    position_format = "AZ={:03.0f}  EL={:03.0f}\r\n"


class EasyComm2(Controller):
    """A word with a number sets an axis, and one without asks for it."""

    model, stops_deg = 202, (0, 360)

    def obey(self, command):
        words = {word[:2]: word[2:] for word in command.decode().split()}
        if "SA" in words:
            self.halt()
        elif words.get("AZ"):
            self.go(float(words["AZ"]), float(words["EL"]))
        elif "AZ" in words:
            return "AZ{:.1f} EL{:.1f}\n".format(*self.reading_deg(1)).encode()
        return None


class Rot2Prog(Controller):
    """SPID's controller. Its angles have 360 added, and are set in pulses of half a degree."""

    model, baud, stops_deg = 901, 600, (-180, 540)
    _LENGTH, _PULSES, _STOP, _SET = 13, 2, 0x0F, 0x2F

    def split(self, received):
        if len(received) < self._LENGTH:
            return None, received
        return received[: self._LENGTH], received[self._LENGTH :]

    def obey(self, command):
        if command[-2] == self._SET:
            self.go(*(int(command[at : at + 4]) / self._PULSES - 360 for at in (1, 6)))
            return None
        if command[-2] == self._STOP:
            self.halt()
        frame = [ord("W")]
        for angle_deg in self.reading_deg(1):
            tenths = round(10 * angle_deg) + 3600
            frame += [*(tenths // unit % 10 for unit in (1000, 100, 10, 1)), self._PULSES]
        return bytes([*frame, ord(" ")])
