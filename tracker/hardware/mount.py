"""An antenna mount: where it can turn, how fast, and how far off it then points."""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Floats


@dataclass(frozen=True)
class Mount:
    """An antenna mount's ranges, speeds and offsets.

    The ranges limit what is commanded, which is the true direction plus the offset. An elevation
    over 90 degrees looks back over the mast. An elevation range with equal ends describes a mount
    that turns in azimuth only.
    """

    azimuth_deg: tuple[float, float] = (0.0, 360.0)
    elevation_deg: tuple[float, float] = (0.0, 90.0)
    azimuth_speed_deg_s: float = 6.0
    elevation_speed_deg_s: float = 2.7
    azimuth_offset_deg: float = 0.0
    elevation_offset_deg: float = 0.0

    @property
    def tilts(self) -> bool:
        """Whether the mount has an elevation axis."""
        return self.elevation_deg[0] < self.elevation_deg[1]

    @property
    def worst_slew_s(self) -> float:
        """The time to go from one end of its ranges to the other, with both axes moving."""
        return max(
            (self.azimuth_deg[1] - self.azimuth_deg[0]) / self.azimuth_speed_deg_s,
            (self.elevation_deg[1] - self.elevation_deg[0]) / self.elevation_speed_deg_s,
        )

    def allows(self, azimuth_deg: float, elevation_deg: float) -> bool:
        """Return whether a position is within the ranges. NaN is not."""
        return (
            self.azimuth_deg[0] <= azimuth_deg <= self.azimuth_deg[1]
            and self.elevation_deg[0] <= elevation_deg <= self.elevation_deg[1]
        )

    def direction_deg(self, azimuth_deg: float, elevation_deg: float) -> tuple[float, float | None]:
        """Return the true azimuth of a position, and its elevation if the mount can tilt."""
        azimuth_deg -= self.azimuth_offset_deg
        elevation_deg -= self.elevation_offset_deg
        if self.tilts and elevation_deg > 90:
            azimuth_deg, elevation_deg = azimuth_deg + 180, 180 - elevation_deg
        return azimuth_deg % 360, elevation_deg if self.tilts else None

    def error_deg(
        self,
        azimuth_deg: Floats,
        elevation_deg: Floats,
        target_azimuth_deg: Floats,
        target_elevation_deg: Floats,
    ) -> Floats:
        """Return the angle between a position of the mount and a true direction.

        A mount that cannot tilt is taken to have the target's elevation.
        """
        own_deg = elevation_deg - self.elevation_offset_deg if self.tilts else target_elevation_deg
        own, target = np.radians(own_deg), np.radians(target_elevation_deg)
        turn = np.radians(azimuth_deg - self.azimuth_offset_deg - target_azimuth_deg)
        haversine = (
            np.sin((own - target) / 2) ** 2 + np.cos(own) * np.cos(target) * np.sin(turn / 2) ** 2
        )
        angle_deg: Floats = np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
        return angle_deg
