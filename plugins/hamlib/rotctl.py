"""A client of rotctld."""

from .link import Link, ReportedError, unexpected

_CANNOT = (-4, -11)
_OUT_OF_RANGE = (-1, -21)  # Before and from Hamlib 4.6.
_WIDEST_DEG = 1000


class Rotctl:
    """A `Rotator` behind rotctld."""

    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        self._link = Link(host, port, timeout_s)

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
            raise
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
