"""A state's manoeuvres, by age: the seconds since its epoch."""

import math
from collections.abc import Sequence

import numpy as np

from tracker.kit import Flight, Floats, Manoeuvre

_SHORTEST_S = 1e-3  # A shorter burn is an impulse.


class Burns:
    """The manoeuvres of one state vector.

    The state includes every burn before its epoch, so going backwards undoes those.
    """

    def __init__(self, given: Sequence[Manoeuvre], start_s: Floats, mass_kg: float | None) -> None:
        self._mass_kg = float(mass_kg or math.nan)
        self._burns = sorted(
            (
                (start, start + _duration_s(burn), burn)
                for start, burn in zip(start_s.round(6).tolist(), given, strict=True)
            ),
            key=lambda timed: timed[0],
        )

    def next_edge_s(self, age_s: float, direction: int) -> float:
        """Return the age of the next start or end of a burn, which no arc may cross."""
        ahead = [direction * edge_s for *edges_s, _ in self._burns for edge_s in edges_s]
        return direction * min((s for s in ahead if s > direction * age_s), default=math.inf)

    def mass_kg(self, age_s: Floats) -> Floats:
        """Return the mass at the nodes of one arc, or NaN if it is not known."""
        mass_kg, middle_s = np.full(len(age_s), self._mass_kg), (age_s[0] + age_s[-1]) / 2
        for start_s, end_s, burn in self._burns:
            if end_s > start_s:
                burnt_s = age_s.clip(start_s, end_s) - min(max(0, start_s), end_s)
                mass_kg += burn.delta_mass_kg * burnt_s / (end_s - start_s)
            else:
                mass_kg += burn.delta_mass_kg * (int(middle_s > start_s) - int(start_s < 0))
        return mass_kg

    def thrust_km_s2(self, age_s: Floats, flight: Flight) -> Floats | float:
        """Return the acceleration along one arc. It grows as steady thrust uses up the mass."""
        total_km_s2: Floats | float = 0.0
        for start_s, end_s, burn in self._burns:
            if start_s < (age_s[0] + age_s[-1]) / 2 < end_s:
                rate = np.full(len(age_s), 1 / (end_s - start_s))
                first_kg, last_kg = self.mass_kg(np.array([start_s, end_s]))
                if first_kg > last_kg * (1 + 1e-9):
                    rate *= (first_kg - last_kg) / math.log(first_kg / last_kg) / flight.mass_kg
                push_km_s = _delta_v_gcrf_km_s(burn, flight.r_gcrf_km, flight.v_gcrf_km_s)
                total_km_s2 = total_km_s2 + rate[:, None] * push_km_s
        return total_km_s2

    def kicked(self, age_s: float, direction: int, r_km: Floats, v_km_s: Floats) -> Floats:
        """Return the velocity on the far side of any impulses at this age."""
        for start_s, end_s, burn in self._burns[::direction]:
            if start_s == end_s == age_s and direction > 0:
                v_km_s = v_km_s + _delta_v_gcrf_km_s(burn, r_km, v_km_s)
            elif start_s == end_s == age_s < 0:
                # Its axes are those of the velocity before it, which is the one sought.
                after_km_s = v_km_s
                for _ in range(60):
                    v_km_s = after_km_s - _delta_v_gcrf_km_s(burn, r_km, v_km_s)
        return v_km_s


def _duration_s(burn: Manoeuvre) -> float:
    return burn.duration_s if burn.duration_s >= _SHORTEST_S else 0.0


def _delta_v_gcrf_km_s(burn: Manoeuvre, r_km: Floats, v_km_s: Floats) -> Floats:
    if burn.frame == "gcrf":
        return np.array(burn.delta_v_km_s)
    first, normal = (
        vector / np.linalg.norm(vector, axis=-1, keepdims=True)
        for vector in (r_km if burn.frame == "rtn" else v_km_s, np.cross(r_km, v_km_s))
    )
    x, y, z = burn.delta_v_km_s
    delta_v_km_s: Floats = x * first + y * np.cross(normal, first) + z * normal
    return delta_v_km_s
