"""The Earth's gravity field, from a file in ICGEM's format."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tracker.kit import Document, Flight, Floats, TrackerError

from .kernels import harmonics

BUILT_IN = Path(__file__).with_name("egm2008.gfc")
_DEFAULT_DEGREE = 70
_STATIC_KEYS, _VARYING_KEYS = ("gfc", "gfct"), ("dot", "trnd", "acos", "asin")


@dataclass(frozen=True, eq=False)
class GravityField:
    """A spherical-harmonic model of gravity. `terms` is laid out for `kernels.harmonics`."""

    mu_km3_s2: float
    radius_km: float
    terms: Floats

    @property
    def j2_km5_s2(self) -> float:
        """The strength of the J2 term, as 1.5 J2 GM R²."""
        c20 = self.terms[0, 2, 0] if self.terms.shape[1] > 2 else 0.0
        return float(-1.5 * math.sqrt(5) * c20 * self.mu_km3_s2 * self.radius_km**2)

    def acceleration(self, flight: Flight) -> Floats:
        """Return the acceleration by all terms but the central one."""
        r_km = np.einsum("nij,nj->in", flight.itrf_from_gcrf, flight.r_gcrf_km, order="C")
        radius_km = np.sqrt((r_km * r_km).sum(axis=0))
        a_itrf = np.empty_like(r_km)
        harmonics(r_km / radius_km, self.radius_km / radius_km, self.terms, a_itrf)
        a_itrf *= self.mu_km3_s2 / radius_km**2
        a_km_s2: Floats = np.einsum("nji,jn->ni", flight.itrf_from_gcrf, a_itrf)
        return a_km_s2


def read_icgem(document: Document, degree: int | None, order: int | None) -> GravityField:
    """Read a gravity model, by default to degree 70. Terms that vary in time are left out."""
    ends = (k for k, line in enumerate(document.lines) if "end_of_head" in line.lower())
    if (end := next(ends, None)) is None:
        raise TrackerError(f"{document.name} is not an ICGEM file: it has no end_of_head")
    head = {w[0].lower(): w[1] for line in document.lines[:end] if len(w := line.split()) > 1}
    try:
        mu_m3_s2 = _number(head.get("earth_gravity_constant") or head["gravity_constant"])
        radius_m, highest = _number(head["radius"]), int(head["max_degree"])
    except (KeyError, ValueError):
        raise TrackerError(
            f"{document.name} needs earth_gravity_constant, radius and max_degree in its head"
        ) from None
    if abs(mu_m3_s2 / 3.986e14 - 1) > 0.01 or abs(radius_m / 6.378e6 - 1) > 0.01:
        raise TrackerError(f"{document.name} is not a model of the Earth in SI units")
    degree = max(0, min(_DEFAULT_DEGREE, highest)) if degree is None else degree
    if degree > highest:
        raise TrackerError(
            f"gravity_degree is {degree}, but {Path(document.name).name} ends at {highest}: "
            "set gravity_model to a larger ICGEM file"
        )

    terms = _recursion(degree, degree if order is None else min(order, degree))
    seen = np.zeros(terms.shape[:2], bool)
    for number, line in enumerate(document.lines[end + 1 :], start=end + 2):
        if not (words := line.lower().split()) or words[0] in _VARYING_KEYS or words[0][0] == "#":
            continue
        try:
            n, m = int(words[1]), int(words[2])
            if words[0] not in _STATIC_KEYS or not 0 <= m <= n:
                raise ValueError
            if 0 < n <= degree and m < len(terms):
                terms[m, n, :2], seen[m, n] = (_number(words[3]), _number(words[4])), True
        except (IndexError, ValueError):
            raise TrackerError(f"{document.name}:{number}: this is not a coefficient") from None
    # Files run by degree or by order, so one that was cut short lacks its very last term.
    if (
        degree >= 2
        and not seen[-1, -1]
        and not (len(terms) > 1 and seen[0, -1] and not seen[1:].any())
    ):
        raise TrackerError(f"{document.name} ends before degree {degree}: is it cut short?")
    if head.get("norm", "").lower() == "unnormalized":
        _normalise(terms)
    return GravityField(mu_m3_s2 / 1e9, radius_m / 1e3, terms)


def _number(text: str) -> float:
    if not math.isfinite(value := float(text.lower().replace("d", "e"))):  # Fortran writes 1.0D-3.
        raise ValueError
    return value


def _recursion(degree: int, order: int) -> Floats:
    """Return the factors that build normalised Legendre functions, with room for C and S."""
    terms = np.zeros((order + 1, degree + 1, 4))
    for m in range(order + 1):
        n = np.arange(m + 1.0, degree + 1)
        terms[m, m, 2] = math.sqrt((2 * m + 1) / (2 * m) if m > 1 else 2 * m + 1)
        terms[m, m + 1 :, 2] = np.sqrt((4 * n**2 - 1) / (n**2 - m**2))
        terms[m, m + 2 :, 3] = terms[m, m + 2 :, 2] / terms[m, m + 1 : -1, 2]
    return terms


def _normalise(terms: Floats) -> None:
    for m, n in zip(*np.nonzero(terms[..., :2].any(axis=-1)), strict=True):
        ratio = math.lgamma(n + m + 1) - math.lgamma(n - m + 1)
        terms[m, n, :2] *= np.exp((ratio - math.log((2 if m else 1) * (2 * n + 1))) / 2)
