"""A client of rotctld."""

from functools import partial

from tracker.kit import TrackerError
from tracker.kit.hardware import RotatorLimits

from .link import Link, ReportedError, SilenceError, unexpected

_CANNOT = (-4, -11)
_OUT_OF_RANGE = (-1, -21)  # Before and from Hamlib 4.6.
_WIDEST_DEG = 1000
_STATE_WAIT_S = 1.5  # rotctld needs no device for it, and a look-alike may never answer.
_UNREAD_HINT = ". If this rotator cannot be read, set feedback = false"
_END_OF_BANDS = "0 0 0 0 0 0 0"  # Only a radio's state has this line.
_FAMILIES = {2: "EasyComm", 6: "GS-232", 9: "SPID"}  # By the hundreds of the model's number.


class Rotctl:
    """A `Rotator` behind rotctld."""

    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        self._connect = partial(Link, host, port, timeout_s)
        self._link = self._connect()

    def read_limits(self) -> RotatorLimits | None:
        """Ask for the back end's model and limits, or return None if the server gives none."""
        lines, is_whole = self._link.survey("\\dump_state", _STATE_WAIT_S)
        if _END_OF_BANDS in lines:
            raise TrackerError("this is the port of rigctld, a radio's server, and not of rotctld")
        if not is_whole:
            self._link.close()
            self._link = self._connect()
        return _limits_in(lines)

    def point(self, azimuth_deg: float, elevation_deg: float) -> None:
        """Start moving to these angles."""
        try:
            self._link.set(f"P {azimuth_deg:f} {elevation_deg:f}", "move")
        except ReportedError as error:
            if error.code not in _OUT_OF_RANGE:
                raise
            hint = ": rotctld's limits may be narrower than the settings' ranges"
            raise ReportedError("move", error.code, hint) from None

    def position(self) -> tuple[float, float] | None:
        """Read the azimuth and the elevation, or return None if this rotator cannot tell."""
        try:
            lines = self._link.get("p", "give its position", lines=2)
        except ReportedError as error:
            if error.code in _CANNOT:
                return None
            raise ReportedError("give its position", error.code, _UNREAD_HINT) from None
        except SilenceError as error:
            raise SilenceError(f"{error}{_UNREAD_HINT}") from None
        try:
            azimuth_deg, elevation_deg = (float(line.replace(",", ".")) for line in lines)
        except ValueError:
            raise unexpected(" ".join(lines)) from None
        if not (abs(azimuth_deg) < _WIDEST_DEG and abs(elevation_deg) < _WIDEST_DEG):
            raise unexpected(" ".join(lines))
        return azimuth_deg, elevation_deg

    def stop(self) -> None:
        """Stop moving."""
        self._link.set("S", "stop")

    def close(self) -> None:
        """Close the connection."""
        self._link.close()


def _limits_in(lines: list[str]) -> RotatorLimits | None:
    """Read the answer to dump_state. Older versions of Hamlib give its values without names."""
    numbered = [*lines[:6], *(line for line in lines[6:7] if line[-1:].isdigit())]
    try:
        values = [float(line.rpartition("=")[2].replace(",", ".")) for line in numbered]
        _, model, min_az, max_az, min_el, max_el, *south_zero = values
        family = _FAMILIES.get(int(model) // 100)
    except (ValueError, OverflowError):
        return None
    # With south_zero, the limits apply only after rotctld has turned the azimuth about.
    if any(south_zero) or not (min_az < max_az and min_el <= max_el):
        return None
    if not all(abs(angle_deg) < _WIDEST_DEG for angle_deg in (min_az, max_az, min_el, max_el)):
        return None
    name = f"Hamlib model {model:g}" + (f" ({family})" if family else "")
    if family == "GS-232" and max_az > 0:
        # These back ends offer negative azimuths, which the protocol has no way to send.
        return RotatorLimits(name, (max(min_az, 0), max_az), (min_el, max_el), True)
    return RotatorLimits(name, (min_az, max_az), (min_el, max_el))
