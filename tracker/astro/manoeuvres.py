"""From one circular orbit to another, and the propellant that it takes."""

from dataclasses import dataclass

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats, stack
from tracker.astro.bodies import EARTH, Body
from tracker.astro.conics import circular_speed_km_s, orbital_speed_km_s, period_s
from tracker.astro.constants import EARTH_MU_KM3_S2, STANDARD_GRAVITY_KM_S2
from tracker.astro.solvers import bisect


@dataclass(frozen=True, eq=False)
class Transfer:
    """A transfer between two circular orbits.

    The sizes of its burns are in order along the last axis, as are their parts of a plane change.
    """

    delta_v_km_s: Floats
    time_s: Floats
    burns_km_s: Floats
    plane_changes_rad: Floats


@dataclass(frozen=True, eq=False)
class Phasing:
    """Two equal and opposite burns, into a waiting orbit and out of it."""

    delta_v_km_s: Floats
    time_s: Floats
    waiting_period_s: Floats
    other_apsis_radius_km: Floats


def impulse_delta_v_km_s(before_km_s: Numbers, after_km_s: Numbers, turn_rad: Numbers) -> Floats:
    """Return the size of one burn that changes the speed and turns the velocity."""
    before, after = (checks.not_negative(speed, "the speed") for speed in (before_km_s, after_km_s))
    across = 2 * np.sqrt(before * after) * np.sin(checks.finite(turn_rad, "the angle") / 2)
    return floats(np.hypot(after - before, across))[()]


def plane_change_delta_v_km_s(speed_km_s: Numbers, turn_rad: Numbers) -> Floats:
    """Return the burn that turns the plane. `speed_km_s` is the horizontal speed there."""
    return impulse_delta_v_km_s(speed_km_s, speed_km_s, turn_rad)


def _apsis_speed_km_s(here_km: Floats, opposite_km: Floats, mu_km3_s2: Numbers) -> Floats:
    return orbital_speed_km_s(here_km, (here_km + opposite_km) / 2, mu_km3_s2=mu_km3_s2)


def _transfer(
    speeds: list[tuple[Floats, Floats]], plane_changes_rad: Floats, time_s: Floats
) -> Transfer:
    burns = stack(
        *(impulse_delta_v_km_s(*pair, plane_changes_rad[..., k]) for k, pair in enumerate(speeds))
    )
    total = burns.sum(axis=-1)
    return Transfer(total, time_s + 0 * total, burns, plane_changes_rad + 0 * burns)


def hohmann(
    from_radius_km: Numbers,
    to_radius_km: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
    plane_change_rad: Numbers = 0.0,
) -> Transfer:
    """Work out a transfer by half an ellipse.

    A plane change is split between the two burns in the cheapest way.
    """
    r1_km, r2_km = (checks.positive(r, "the radius") for r in (from_radius_km, to_radius_km))
    turn_rad = checks.angle(plane_change_rad, "the plane change")
    speeds = [
        (
            circular_speed_km_s(r1_km, mu_km3_s2=mu_km3_s2),
            _apsis_speed_km_s(r1_km, r2_km, mu_km3_s2),
        ),
        (
            _apsis_speed_km_s(r2_km, r1_km, mu_km3_s2),
            circular_speed_km_s(r2_km, mu_km3_s2=mu_km3_s2),
        ),
    ]
    first_rad = _cheapest_first_turn_rad(speeds, turn_rad) if turn_rad.any() else turn_rad
    time_s = period_s((r1_km + r2_km) / 2, mu_km3_s2=mu_km3_s2) / 2
    return _transfer(speeds, stack(first_rad, turn_rad - first_rad), time_s)


def _cheapest_first_turn_rad(speeds: list[tuple[Floats, Floats]], turn_rad: Floats) -> Floats:
    def cost(first_rad: Floats) -> Floats:
        return impulse_delta_v_km_s(*speeds[0], first_rad) + impulse_delta_v_km_s(
            *speeds[1], turn_rad - first_rad
        )

    def marginal(pair: tuple[Floats, Floats], angle_rad: Floats) -> Floats:
        return floats(
            pair[0] * pair[1] * np.sin(angle_rad) / (impulse_delta_v_km_s(*pair, angle_rad) + 1e-99)
        )

    def slope(first_rad: Floats) -> Floats:
        return marginal(speeds[0], first_rad) - marginal(speeds[1], turn_rad - first_rad)

    # Between similar orbits the cost has a dip near each end, so a scan picks the deeper.
    step_rad = turn_rad / 64
    best_rad = step_rad * np.argmin([cost(k * step_rad) for k in range(65)], axis=0)
    return bisect(
        slope, np.maximum(best_rad - step_rad, 0), np.minimum(best_rad + step_rad, turn_rad)
    )


def bi_elliptic(
    from_radius_km: Numbers,
    to_radius_km: Numbers,
    via_radius_km: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
    plane_change_rad: Numbers = 0.0,
) -> Transfer:
    """Work out a transfer by two half ellipses that meet at `via_radius_km`.

    Any plane change is made there.
    """
    r1_km, r2_km, via_km = (
        checks.positive(r, "the radius") for r in (from_radius_km, to_radius_km, via_radius_km)
    )
    stops = [r1_km, r1_km, via_km, r2_km, r2_km]
    speeds = [
        (_apsis_speed_km_s(here, before, mu_km3_s2), _apsis_speed_km_s(here, after, mu_km3_s2))
        for before, here, after in zip(stops, stops[1:], stops[2:], strict=False)
    ]
    out_s, back_s = (period_s((r + via_km) / 2, mu_km3_s2=mu_km3_s2) / 2 for r in (r1_km, r2_km))
    plane_changes_rad = stack(0, checks.angle(plane_change_rad, "the plane change"), 0)
    return _transfer(speeds, plane_changes_rad, out_s + back_s)


def spiral_delta_v_km_s(
    from_radius_km: Numbers,
    to_radius_km: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
    plane_change_rad: Numbers = 0.0,
) -> Floats:
    """Return the delta-v of low thrust between circular orbits, by Edelbaum's formula."""
    turn_rad = checks.angle(plane_change_rad, "a spiral's plane change", 0, 114.59)
    before, after = (
        circular_speed_km_s(r, mu_km3_s2=mu_km3_s2) for r in (from_radius_km, to_radius_km)
    )
    return impulse_delta_v_km_s(before, after, np.pi / 2 * turn_rad)


def phasing(
    radius_km: Numbers,
    ahead_rad: Numbers,
    *,
    revolutions: Numbers = 1,
    body: Body = EARTH,
) -> Phasing:
    """Work out a move ahead along a circular orbit, or back if the angle is negative."""
    radius_km = checks.positive(radius_km, "the radius")
    revolutions = checks.counted(revolutions, "the number of revolutions")
    ratio = 1 - checks.finite(ahead_rad, "the angle") / (2 * np.pi * revolutions)
    other_km = radius_km * (2 * np.maximum(ratio, 0) ** (2 / 3) - 1)
    checks.require(
        other_km > body.radius_km,
        "the waiting orbit would dip {:,.0f} km below the surface: allow more revolutions",
        body.radius_km - other_km,
    )
    mu_km3_s2 = body.mu_km3_s2
    waiting_km_s = _apsis_speed_km_s(radius_km, other_km, mu_km3_s2)
    burn_km_s = np.abs(waiting_km_s - circular_speed_km_s(radius_km, mu_km3_s2=mu_km3_s2))
    waiting_s = ratio * period_s(radius_km, mu_km3_s2=mu_km3_s2)
    return Phasing(2 * burn_km_s, revolutions * waiting_s, waiting_s, other_km)


def exhaust_speed_km_s(isp_s: Numbers) -> Floats:
    """Return the effective exhaust speed of a specific impulse."""
    return STANDARD_GRAVITY_KM_S2 * checks.positive(isp_s, "the specific impulse")


def rocket_delta_v_km_s(mass_kg: Numbers, propellant_kg: Numbers, isp_s: Numbers) -> Floats:
    """Return the delta-v of a burn, by Tsiolkovsky's equation.

    The mass is that before the burn, propellant included.
    """
    mass_kg = checks.positive(mass_kg, "the mass")
    propellant_kg = checks.not_negative(propellant_kg, "the propellant")
    checks.require(
        propellant_kg < mass_kg,
        "{:g} kg of propellant leaves nothing of a total mass of {:g} kg",
        propellant_kg,
        mass_kg,
    )
    return -exhaust_speed_km_s(isp_s) * np.log1p(-propellant_kg / mass_kg)


def propellant_kg(mass_kg: Numbers, delta_v_km_s: Numbers, isp_s: Numbers) -> Floats:
    """Return the propellant that a delta-v takes.

    The mass is that before the burn, propellant included.
    """
    ratio = checks.not_negative(delta_v_km_s, "the delta-v") / exhaust_speed_km_s(isp_s)
    return -checks.positive(mass_kg, "the mass") * np.expm1(-ratio)
