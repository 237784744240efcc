"""Orbital mechanics on arrays. Lengths are in km, times in seconds and angles in radians.

Every command imports this package, so its names load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tracker.astro.anomalies import (
        eccentric_anomaly_from_mean_rad as eccentric_anomaly_from_mean_rad,
    )
    from tracker.astro.anomalies import (
        eccentric_anomaly_from_true_rad as eccentric_anomaly_from_true_rad,
    )
    from tracker.astro.anomalies import (
        mean_anomaly_from_eccentric_rad as mean_anomaly_from_eccentric_rad,
    )
    from tracker.astro.anomalies import mean_anomaly_from_true_rad as mean_anomaly_from_true_rad
    from tracker.astro.anomalies import time_of_flight_s as time_of_flight_s
    from tracker.astro.anomalies import time_since_periapsis_s as time_since_periapsis_s
    from tracker.astro.anomalies import true_anomaly_at_time_rad as true_anomaly_at_time_rad
    from tracker.astro.anomalies import (
        true_anomaly_from_eccentric_rad as true_anomaly_from_eccentric_rad,
    )
    from tracker.astro.anomalies import true_anomaly_from_mean_rad as true_anomaly_from_mean_rad
    from tracker.astro.bodies import BODIES as BODIES
    from tracker.astro.bodies import EARTH as EARTH
    from tracker.astro.bodies import MOON as MOON
    from tracker.astro.bodies import SUN as SUN
    from tracker.astro.bodies import Body as Body
    from tracker.astro.conics import CanonicalUnits as CanonicalUnits
    from tracker.astro.conics import angular_momentum_km2_s as angular_momentum_km2_s
    from tracker.astro.conics import apsides_km as apsides_km
    from tracker.astro.conics import canonical_units as canonical_units
    from tracker.astro.conics import circular_speed_km_s as circular_speed_km_s
    from tracker.astro.conics import conic_from_apsides as conic_from_apsides
    from tracker.astro.conics import conic_through_points as conic_through_points
    from tracker.astro.conics import escape_speed_km_s as escape_speed_km_s
    from tracker.astro.conics import excess_speed_km_s as excess_speed_km_s
    from tracker.astro.conics import flight_path_angle_rad as flight_path_angle_rad
    from tracker.astro.conics import orbital_speed_km_s as orbital_speed_km_s
    from tracker.astro.conics import period_s as period_s
    from tracker.astro.conics import radius_at_anomaly_km as radius_at_anomaly_km
    from tracker.astro.conics import semi_major_axis_km as semi_major_axis_km
    from tracker.astro.conics import specific_energy_km2_s2 as specific_energy_km2_s2
    from tracker.astro.conics import true_anomaly_at_radius_rad as true_anomaly_at_radius_rad
    from tracker.astro.constants import ASTRONOMICAL_UNIT_KM as ASTRONOMICAL_UNIT_KM
    from tracker.astro.constants import EARTH_J2 as EARTH_J2
    from tracker.astro.constants import EARTH_MU_KM3_S2 as EARTH_MU_KM3_S2
    from tracker.astro.constants import EARTH_RADIUS_KM as EARTH_RADIUS_KM
    from tracker.astro.constants import GRAVITATION_KM3_KG_S2 as GRAVITATION_KM3_KG_S2
    from tracker.astro.design import CRITICAL_INCLINATION_RAD as CRITICAL_INCLINATION_RAD
    from tracker.astro.design import Design as Design
    from tracker.astro.design import molniya as molniya
    from tracker.astro.design import quasi_zenith as quasi_zenith
    from tracker.astro.design import repeat_track as repeat_track
    from tracker.astro.design import revolutions_per_day as revolutions_per_day
    from tracker.astro.design import sun_synchronous as sun_synchronous
    from tracker.astro.design import (
        sun_synchronous_at_inclination as sun_synchronous_at_inclination,
    )
    from tracker.astro.design import synchronous_radius_km as synchronous_radius_km
    from tracker.astro.design import tundra as tundra
    from tracker.astro.elements import ClassicalElements as ClassicalElements
    from tracker.astro.elements import eccentricity_vector as eccentricity_vector
    from tracker.astro.elements import elements_from_state as elements_from_state
    from tracker.astro.elements import perifocal_axes as perifocal_axes
    from tracker.astro.elements import perifocal_state as perifocal_state
    from tracker.astro.elements import state_from_elements as state_from_elements
    from tracker.astro.forces import air_density_kg_m3 as air_density_kg_m3
    from tracker.astro.forces import decay_rate_km_s as decay_rate_km_s
    from tracker.astro.forces import decay_time_s as decay_time_s
    from tracker.astro.forces import drag_acceleration_km_s2 as drag_acceleration_km_s2
    from tracker.astro.forces import j2_acceleration_km_s2 as j2_acceleration_km_s2
    from tracker.astro.forces import third_body_acceleration_km_s2 as third_body_acceleration_km_s2
    from tracker.astro.gauss import ElementRates as ElementRates
    from tracker.astro.gauss import gauss_rates as gauss_rates
    from tracker.astro.gauss import integrate_gauss as integrate_gauss
    from tracker.astro.gauss import rsw_axes as rsw_axes
    from tracker.astro.gravity_assist import DeltaVega as DeltaVega
    from tracker.astro.gravity_assist import delta_vega as delta_vega
    from tracker.astro.ground import Coverage as Coverage
    from tracker.astro.ground import Launch as Launch
    from tracker.astro.ground import coverage as coverage
    from tracker.astro.ground import launch as launch
    from tracker.astro.ground import launch_inclination_rad as launch_inclination_rad
    from tracker.astro.hill import Rendezvous as Rendezvous
    from tracker.astro.hill import propagate_hill as propagate_hill
    from tracker.astro.hill import rendezvous as rendezvous
    from tracker.astro.j2 import j2_rates_rad_s as j2_rates_rad_s
    from tracker.astro.kepler import LagrangeCoefficients as LagrangeCoefficients
    from tracker.astro.kepler import lagrange_by_time as lagrange_by_time
    from tracker.astro.kepler import propagate_conic as propagate_conic
    from tracker.astro.lagrange import lagrange_by_angle as lagrange_by_angle
    from tracker.astro.lagrange import lagrange_series as lagrange_series
    from tracker.astro.lambert_problem import lambert as lambert
    from tracker.astro.manoeuvres import Phasing as Phasing
    from tracker.astro.manoeuvres import Transfer as Transfer
    from tracker.astro.manoeuvres import bi_elliptic as bi_elliptic
    from tracker.astro.manoeuvres import hohmann as hohmann
    from tracker.astro.manoeuvres import impulse_delta_v_km_s as impulse_delta_v_km_s
    from tracker.astro.manoeuvres import phasing as phasing
    from tracker.astro.manoeuvres import plane_change_delta_v_km_s as plane_change_delta_v_km_s
    from tracker.astro.manoeuvres import propellant_kg as propellant_kg
    from tracker.astro.manoeuvres import rocket_delta_v_km_s as rocket_delta_v_km_s
    from tracker.astro.manoeuvres import spiral_delta_v_km_s as spiral_delta_v_km_s
    from tracker.astro.n_bodies import integrate_n_bodies as integrate_n_bodies
    from tracker.astro.n_bodies import n_body_accelerations_km_s2 as n_body_accelerations_km_s2
    from tracker.astro.patched_conics import Hyperbola as Hyperbola
    from tracker.astro.patched_conics import LunarTransfer as LunarTransfer
    from tracker.astro.patched_conics import PlanetTransfer as PlanetTransfer
    from tracker.astro.patched_conics import hyperbola as hyperbola
    from tracker.astro.patched_conics import lunar_transfer as lunar_transfer
    from tracker.astro.patched_conics import periapsis_from_aim_km as periapsis_from_aim_km
    from tracker.astro.patched_conics import planet_transfer as planet_transfer
    from tracker.astro.patched_conics import sphere_of_influence_km as sphere_of_influence_km
    from tracker.astro.patched_conics import swing_by_velocity_km_s as swing_by_velocity_km_s
    from tracker.astro.periodic_orbits import PeriodicOrbit as PeriodicOrbit
    from tracker.astro.periodic_orbits import distant_retrograde_orbit as distant_retrograde_orbit
    from tracker.astro.periodic_orbits import halo_orbit as halo_orbit
    from tracker.astro.periodic_orbits import lyapunov_orbit as lyapunov_orbit
    from tracker.astro.three_bodies import ThreeBodySystem as ThreeBodySystem
    from tracker.astro.three_bodies import integrate_three_bodies as integrate_three_bodies
    from tracker.astro.three_bodies import jacobi_constant as jacobi_constant
    from tracker.astro.three_bodies import lagrange_points_km as lagrange_points_km
    from tracker.astro.three_bodies import speed_at_jacobi_km_s as speed_at_jacobi_km_s
    from tracker.astro.three_bodies import zero_velocity_points_km as zero_velocity_points_km

_NAMES = {
    "anomalies": (
        "eccentric_anomaly_from_mean_rad eccentric_anomaly_from_true_rad "
        "mean_anomaly_from_eccentric_rad mean_anomaly_from_true_rad time_of_flight_s "
        "time_since_periapsis_s true_anomaly_at_time_rad true_anomaly_from_eccentric_rad "
        "true_anomaly_from_mean_rad"
    ),
    "bodies": "BODIES Body EARTH MOON SUN",
    "conics": (
        "CanonicalUnits angular_momentum_km2_s apsides_km canonical_units circular_speed_km_s "
        "conic_from_apsides conic_through_points escape_speed_km_s excess_speed_km_s "
        "flight_path_angle_rad orbital_speed_km_s period_s radius_at_anomaly_km "
        "semi_major_axis_km specific_energy_km2_s2 true_anomaly_at_radius_rad"
    ),
    "constants": (
        "ASTRONOMICAL_UNIT_KM EARTH_J2 EARTH_MU_KM3_S2 EARTH_RADIUS_KM GRAVITATION_KM3_KG_S2"
    ),
    "design": (
        "CRITICAL_INCLINATION_RAD Design molniya quasi_zenith repeat_track revolutions_per_day "
        "sun_synchronous sun_synchronous_at_inclination synchronous_radius_km tundra"
    ),
    "elements": (
        "ClassicalElements eccentricity_vector elements_from_state perifocal_axes "
        "perifocal_state state_from_elements"
    ),
    "forces": (
        "air_density_kg_m3 decay_rate_km_s decay_time_s drag_acceleration_km_s2 "
        "j2_acceleration_km_s2 third_body_acceleration_km_s2"
    ),
    "gauss": "ElementRates gauss_rates integrate_gauss rsw_axes",
    "gravity_assist": "DeltaVega delta_vega",
    "ground": "Coverage Launch coverage launch launch_inclination_rad",
    "hill": "Rendezvous propagate_hill rendezvous",
    "j2": "j2_rates_rad_s",
    "kepler": "LagrangeCoefficients lagrange_by_time propagate_conic",
    "lagrange": "lagrange_by_angle lagrange_series",
    "lambert_problem": "lambert",
    "manoeuvres": (
        "Phasing Transfer bi_elliptic hohmann impulse_delta_v_km_s phasing "
        "plane_change_delta_v_km_s propellant_kg rocket_delta_v_km_s spiral_delta_v_km_s"
    ),
    "n_bodies": "integrate_n_bodies n_body_accelerations_km_s2",
    "patched_conics": (
        "Hyperbola LunarTransfer PlanetTransfer hyperbola lunar_transfer periapsis_from_aim_km "
        "planet_transfer sphere_of_influence_km swing_by_velocity_km_s"
    ),
    "periodic_orbits": "PeriodicOrbit distant_retrograde_orbit halo_orbit lyapunov_orbit",
    "three_bodies": (
        "ThreeBodySystem integrate_three_bodies jacobi_constant lagrange_points_km "
        "speed_at_jacobi_km_s zero_velocity_points_km"
    ),
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names.split()}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tracker.astro' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"tracker.astro.{_MODULES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
