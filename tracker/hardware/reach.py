"""Fits a mount's ranges to the angles that its controller takes."""

from dataclasses import dataclass, replace

from tracker.hardware.mount import Mount

_CLEAR_DEG = 0.6  # Rounded to a whole degree, this is still short of the stop.
_SLACK_DEG = 1.0  # Some controllers end at 359.9, which is as good as 360.

Range = tuple[float, float]


@dataclass(frozen=True)
class RotatorLimits:
    """The lowest and highest angles that a controller takes.

    With `counts_from_stop`, a mast that turns further than a circle has one of its stops at 0.
    """

    model: str
    azimuth_deg: Range
    elevation_deg: Range
    counts_from_stop: bool = False


@dataclass(frozen=True)
class Reach:
    """The part of a mount that a controller can drive, and how to tell it an azimuth.

    With `circle_deg`, an azimuth is sent as a bearing in that range. Otherwise `shift_deg`, a whole
    number of turns, is added. `misfit` says what the settings ask for in vain, and how to mend
    them. If `is_empty`, the controller takes none of the mount's positions.
    """

    mount: Mount
    shift_deg: float = 0.0
    circle_deg: Range | None = None
    misfit: str | None = None
    is_empty: bool = False

    @property
    def seam_deg(self) -> float | None:
        """The azimuth between the stops at which the bearings jump by a turn, if there is one."""
        if self.circle_deg is None:
            return None
        low_deg, high_deg = self.mount.azimuth_deg
        seam_deg = low_deg + (self.circle_deg[0] - low_deg) % 360
        return seam_deg if low_deg < seam_deg < high_deg else None

    def sent_deg(self, azimuth_deg: float) -> float:
        """Return the number to send for an azimuth of the mount."""
        if self.circle_deg is None:
            return azimuth_deg + self.shift_deg
        (from_deg, to_deg), (low_deg, high_deg) = self.circle_deg, self.mount.azimuth_deg
        # Both ends of a circle have one bearing, and a controller might go to the wrong one.
        if (high_deg - from_deg) % 360 == 0:
            azimuth_deg = min(azimuth_deg, high_deg - _CLEAR_DEG)
        elif self.seam_deg is not None:
            clear_deg = high_deg - 360 + _CLEAR_DEG, low_deg + 360 - _CLEAR_DEG
            azimuth_deg = _clip(azimuth_deg, clear_deg)
        return min(from_deg + (azimuth_deg - from_deg) % 360, to_deg)

    def nearest_deg(self, azimuth_deg: float, elevation_deg: float) -> tuple[float, float]:
        """Return the position in the mount's ranges that is nearest to this direction."""
        low_deg, high_deg = self.mount.azimuth_deg
        turns_deg = [azimuth_deg + turn_deg for turn_deg in (0, 360, -360, 720, -720)]
        azimuth_deg = min(turns_deg, key=lambda deg: max(low_deg - deg, deg - high_deg, 0))
        return (
            _clip(azimuth_deg, self.mount.azimuth_deg),
            _clip(elevation_deg, self.mount.elevation_deg),
        )

    def stopped_at_seam(self) -> "Reach":
        """Return what is left of it for a controller that will not turn through the seam."""
        from_deg = self.circle_deg[0] if self.circle_deg else 0.0
        low_deg, high_deg = self.mount.azimuth_deg
        if high_deg - low_deg < 360:
            # The long way round leads through azimuths that the settings forbid.
            high_deg = from_deg + (high_deg - from_deg) % 360
        else:
            high_deg = from_deg + 360
        azimuth_deg = from_deg, high_deg
        misfit = (
            f"it will not turn through {from_deg:g}, so that is where its stop is: "
            f"set azimuth_deg = {range_text(azimuth_deg)}"
        )
        return replace(self, mount=replace(self.mount, azimuth_deg=azimuth_deg), misfit=misfit)


def reach_of(mount: Mount, limits: RotatorLimits | None) -> Reach:
    """Work out how a controller drives a mount. With no limits known, it gets the mount's own."""
    if limits is None:
        return Reach(mount)
    reach = _azimuth_reach(mount, limits)
    elevation_deg, misfit = _cut("elevation_deg", mount.elevation_deg, limits.elevation_deg)
    return replace(
        reach,
        mount=replace(reach.mount, elevation_deg=elevation_deg),
        misfit="; ".join(filter(None, [reach.misfit, misfit])) or None,
        is_empty=reach.is_empty or _are_apart(mount.elevation_deg, limits.elevation_deg),
    )


def half_of(mount: Mount, azimuth_deg: float) -> Mount:
    """Return a mount that turns through only that half of its range in which this azimuth lies."""
    low_deg, high_deg = mount.azimuth_deg
    middle_deg = (low_deg + high_deg) / 2
    half_deg = (low_deg, middle_deg) if azimuth_deg < middle_deg else (middle_deg, high_deg)
    return replace(mount, azimuth_deg=half_deg)


def apart_deg(to_deg: float, from_deg: float) -> float:
    """Return the turn from one azimuth to another by the shorter way, positive if clockwise."""
    return (to_deg - from_deg + 180) % 360 - 180


def range_text(range_deg: Range) -> str:
    """Write a range as the settings have it."""
    return "[{:g}, {:g}]".format(*range_deg)


def _azimuth_reach(mount: Mount, limits: RotatorLimits) -> Reach:
    (low_deg, high_deg), (least_deg, most_deg) = mount.azimuth_deg, limits.azimuth_deg
    travel_deg, taken_deg = high_deg - low_deg, most_deg - least_deg

    def fits(shift_deg: float) -> bool:
        return least_deg <= low_deg + shift_deg and high_deg + shift_deg <= most_deg

    takes_bearings = taken_deg >= 360 - _SLACK_DEG and (least_deg == 0 or taken_deg <= 360)
    uses_overlap = fits(0) and high_deg > least_deg + 360
    if takes_bearings and travel_deg <= 360 and not uses_overlap:
        return Reach(mount, circle_deg=(least_deg, min(most_deg, least_deg + 360)))
    if limits.counts_from_stop and least_deg == 0 and low_deg < 0 and travel_deg > 360:
        # The overlap that the settings put below 0 lies above 360 on such a controller.
        return Reach(replace(mount, azimuth_deg=(0.0, min(travel_deg, most_deg))))
    for shift_deg in (0.0, 360.0, -360.0):
        if fits(shift_deg):
            return Reach(mount, shift_deg)
    azimuth_deg, misfit = _cut("azimuth_deg", mount.azimuth_deg, limits.azimuth_deg)
    is_empty = _are_apart(mount.azimuth_deg, limits.azimuth_deg)
    return Reach(replace(mount, azimuth_deg=azimuth_deg), misfit=misfit, is_empty=is_empty)


def _cut(setting: str, wanted_deg: Range, taken_deg: Range) -> tuple[Range, str | None]:
    """Return the part of a range that is taken, and a message if that is not all of it."""
    left_deg = _clip(wanted_deg[0], taken_deg), _clip(wanted_deg[1], taken_deg)
    if max(abs(left_deg[0] - wanted_deg[0]), abs(left_deg[1] - wanted_deg[1])) <= _SLACK_DEG:
        return left_deg, None
    return left_deg, (
        f"it takes only {range_text(taken_deg)}, but {setting} is {range_text(wanted_deg)}: "
        f"set {setting} within that, or widen the controller's limits"
    )


def _are_apart(wanted_deg: Range, taken_deg: Range) -> bool:
    return wanted_deg[0] > taken_deg[1] + _SLACK_DEG or wanted_deg[1] < taken_deg[0] - _SLACK_DEG


def _clip(angle_deg: float, range_deg: Range) -> float:
    return min(max(angle_deg, range_deg[0]), range_deg[1])
