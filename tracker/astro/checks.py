"""Turns bad input into a TrackerError that names the first offending value."""

import numpy as np

from tracker.astro.arrays import Floats, Numbers, floats, norm
from tracker.errors import TrackerError

# Between these, no formula here overflows.
_SMALLEST, _LARGEST = 1e-30, 1e30


def require(holds: Numbers, message: str, *values: Numbers) -> None:
    """Raise TrackerError unless `holds` is true everywhere.

    `message` is formatted with the `values` at the first place where it is false.
    """
    if np.asarray(holds).all():
        return
    ok, *columns = np.broadcast_arrays(holds, *values)
    first = np.argmin(ok)
    raise TrackerError(message.format(*(column.flat[first] for column in columns)))


def finite(values: Numbers, what: str) -> Floats:
    """Return the values as floats, if all are finite and of a sane size. `what` names them."""
    values = floats(values)
    require(np.abs(values) <= _LARGEST, what + " must be a number within ±1e30, not {:g}", values)
    return values


def positive(values: Numbers, what: str) -> Floats:
    """Return the values, if all are above zero."""
    values = finite(values, what)
    require(values > 0, what + " must be above zero, not {:g}", values)
    require(values >= _SMALLEST, what + " must be at least 1e-30, not {:g}", values)
    return values


def not_negative(values: Numbers, what: str) -> Floats:
    """Return the values, if all are zero or more."""
    values = finite(values, what)
    require(values >= 0, what + " must be zero or more, not {:g}", values)
    return values


def counted(values: Numbers, what: str, least: int = 1) -> Floats:
    """Return the values, if all are whole numbers from `least` up."""
    values = finite(values, what)
    whole = (values >= least) & (values == np.round(values))
    require(whole, f"{what} must be a whole number from {least}, not {{:g}}", values)
    return values


def in_radians(values_rad: Numbers, what: str) -> Floats:
    """Return angles that never pass a turn, refusing more as probably degrees. NaN passes."""
    values_rad = floats(values_rad)
    require(~(np.abs(values_rad) > 2 * np.pi), what + " is in radians, so not {:g}", values_rad)
    return values_rad


def angle(values_rad: Numbers, what: str, low_deg: float = 0, high_deg: float = 180) -> Floats:
    """Return the angles, if all lie between these limits."""
    values_rad = in_radians(values_rad, what)
    values_deg = np.degrees(values_rad)
    inside = (values_deg >= low_deg - 1e-12) & (values_deg <= high_deg + 1e-12)
    require(inside, f"{what} must be {low_deg:g}° to {high_deg:g}°, not {{:g}}°", values_deg)
    return values_rad


def gravity(mu_km3_s2: Numbers) -> Floats:
    """Return a gravitational parameter, if it is above zero."""
    return positive(mu_km3_s2, "the gravitational parameter")


def elliptic(e: Numbers) -> Floats:
    """Return eccentricities, if all are those of closed orbits."""
    e = not_negative(e, "the eccentricity")
    require(e < 1, "a closed orbit needs an eccentricity below 1, not {:g}", e)
    return e


def vectors(values: Numbers, what: str, length: int = 3) -> Floats:
    """Return the values, if they are finite vectors of this length."""
    values = finite(values, what)
    require(values.shape[-1:] == (length,), f"{what} must have {length} components")
    return values


def position(r_km: Numbers, what: str = "the position") -> Floats:
    """Return positions, if none is at the centre of the body."""
    r_km = vectors(r_km, what)
    require(norm(r_km) >= _SMALLEST, f"{what} is at the centre of the body")
    return r_km


def orbiting(r_km: Numbers, v_km_s: Numbers) -> tuple[Floats, Floats]:
    """Return a position and a velocity, if together they define a plane."""
    r_km, v_km_s = position(r_km), vectors(v_km_s, "the velocity")
    require(
        norm(np.cross(r_km, v_km_s)) > 1e-12 * norm(r_km) * norm(v_km_s) + _SMALLEST,
        "the velocity is zero or along the position, so the path is a straight line with no plane",
    )
    return r_km, v_km_s


def require_on_conic(e: Floats, true_anomaly_rad: Floats) -> None:
    """Raise TrackerError for a true anomaly that an open orbit never reaches.

    NaN passes, since a propagator marks its own invalid rows.
    """
    require(~(e < 0), "the eccentricity must be zero or more, not {:g}", e)
    if (e >= 1).any():
        require(
            ~(1 + e * np.cos(true_anomaly_rad) <= 0),
            "with an eccentricity of {:g} the true anomaly stays within ±{:.6g}°, never {:g}°",
            e,
            np.degrees(np.arccos(-1 / np.maximum(e, 1))),
            np.degrees(true_anomaly_rad),
        )
