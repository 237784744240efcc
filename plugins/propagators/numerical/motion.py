"""Puts together the forces on each orbit, and answers for many orbits at once."""

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path

import numpy as np

from tracker.astro import air_density_kg_m3, elements_from_state
from tracker.kit import (
    Floats,
    Force,
    Ints,
    Motion,
    Orbit,
    States,
    StateVector,
    TrackerError,
    format_time,
    gcrf_to_teme,
    load_document,
    runs,
    warn,
)
from tracker.kit import dynamics as earth
from tracker.kit.frames import to_datetime, utc_to_tai_s

from ..initial_state import initial_states_gcrf
from . import forces
from .arcs import Dynamics
from .burns import Burns
from .gravity import BUILT_IN, read_icgem
from .settings import NumericalSettings
from .trajectory import Trajectory

REENTRY_KM = 80.0
_KEPT_ORBITS = 64
_DRAG_MATTERS_KM = 7400.0  # Drag matters to an orbit whose perigee has a smaller radius.


class Integrator:
    """The numerical propagator with one choice of settings and forces."""

    def __init__(self, settings: NumericalSettings, plugin_forces: Sequence[Force]) -> None:
        self._settings = settings
        self._plugin_forces = [f for f in plugin_forces if settings.plugin_forces.get(f.name, True)]
        for name in settings.plugin_forces.keys() - {force.name for force in plugin_forces}:
            warn(f"propagators.numerical.plugin_forces: no plugin has a force named {name!r}")
        model = load_document(settings.gravity_model or BUILT_IN)
        self._field = read_icgem(model, settings.gravity_degree, settings.gravity_order)
        # Tracking loads the same orbit again and again, and must not integrate it each time.
        self._trajectories = lru_cache(_KEPT_ORBITS)(self._start)

    def load(self, orbits: Sequence[Orbit]) -> Motion:
        """Return the `Motion` of these orbits. Each is integrated only as far as it is asked."""
        started: dict[int, tuple[Trajectory, Trajectory] | None] = {}
        epoch_tai_s = utc_to_tai_s(np.array([orbit.epoch.timestamp() for orbit in orbits]))
        limit_days = self._settings.max_days

        def motion(index: Ints, time_s: Floats) -> States:
            age_s = utc_to_tai_s(time_s) - epoch_tai_s[index]
            near = np.abs(age_s) <= limit_days * 86400
            states = np.full((len(time_s), 6), np.nan)
            for k, start, stop in runs(index):
                rows = start + np.flatnonzero(near[start:stop])
                if not len(rows):
                    raise TrackerError(
                        f"that is over the limit of {limit_days:g} days (max_days) from the "
                        f"orbit's epoch, {format_time(orbits[k].epoch)}"
                    )
                if k not in started:
                    started[k] = self._trajectories(orbits[k])
                sides = rows[age_s[rows] < 0], rows[age_s[rows] >= 0]
                for trajectory, side in zip(started[k] or (), sides, strict=False):
                    if len(side):
                        states[side] = trajectory.states(np.abs(age_s[side]))
            valid = ~np.isnan(states[:, 0])
            return States(*gcrf_to_teme(time_s, states[:, :3], states[:, 3:]), valid)

        return motion

    def _start(self, orbit: Orbit) -> tuple[Trajectory, Trajectory] | None:
        """Return an orbit's backward and forward paths, or None if it is not in flight."""
        epoch_s, r_km, v_km_s = initial_states_gcrf([orbit])
        if np.isnan(r_km).any():
            return None
        dynamics = self._dynamics(orbit, float(utc_to_tai_s(epoch_s)[0]))
        r_itrf_km = r_km @ earth.surroundings(epoch_s)[0][0].T
        if earth.geodetic(r_itrf_km)[2][0] <= dynamics.floor_km:
            return None
        if self._settings.drag and forces.drag_m2_kg(orbit) is None:
            with np.errstate(all="ignore"):  # A straight fall has no plane.
                p_km, e, *_ = elements_from_state(r_km, v_km_s)
            if p_km[0] / (1 + e[0]) < _DRAG_MATTERS_KM:
                warn(
                    f"{orbit.label}: drag is left out; give it a mass and a drag area with sat set"
                )
        state = np.append(r_km, v_km_s)
        return Trajectory(dynamics, state, -1), Trajectory(dynamics, state, 1)

    def _dynamics(self, orbit: Orbit, epoch_tai_s: float) -> Dynamics:
        settings = self._settings
        drag_m2_kg = settings.drag and forces.drag_m2_kg(orbit)
        light_m2_kg = settings.radiation_pressure and forces.radiation_m2_kg(orbit)
        own = [
            (self._field.terms.shape[1] > 1, Force("gravity", self._field.acceleration)),
            (settings.sun, Force("sun", forces.sun)),
            (settings.moon, Force("moon", forces.moon)),
            (light_m2_kg, Force("radiation", partial(forces.radiation_pressure, light_m2_kg or 0))),
        ]
        burns = orbit.manoeuvres if settings.manoeuvres and isinstance(orbit, StateVector) else ()
        start_s = utc_to_tai_s(np.array([burn.start.timestamp() for burn in burns])) - epoch_tai_s
        return Dynamics(
            orbit,
            epoch_tai_s,
            self._field,
            [*(force for wanted, force in own if wanted), *self._plugin_forces],
            partial(forces.drag, self._density, drag_m2_kg) if drag_m2_kg else None,
            Burns(burns, start_s, orbit.spacecraft.mass_kg if orbit.spacecraft else None),
            feels_shadow=bool(light_m2_kg),
            floor_km=REENTRY_KM if settings.drag else 0.0,
            tolerance_km_s=settings.tolerance_m_s / 1e3,
        )

    @cached_property
    def _density(self) -> forces.Density:
        settings = self._settings
        if settings.atmosphere == "exponential":
            return lambda _, r_km: air_density_kg_m3(earth.geodetic(r_km)[2])
        if not settings.space_weather:
            fixed = earth.SpaceWeather.fixed(settings.f107_sfu, settings.ap)
            return partial(earth.nrlmsis_density_kg_m3, weather=fixed)
        weather = earth.read_space_weather(load_document(settings.space_weather))
        first_s, last_s = weather.day_s[0], weather.day_s[-1] + 86400
        name = Path(settings.space_weather).name

        @cache
        def warn_once() -> None:
            first, last = (f"{to_datetime(day_s):%F}" for day_s in weather.day_s[[0, -1]])
            warn(f"{name} covers only {first} to {last}, so its nearest day stands for the others")

        def density_kg_m3(time_s: Floats, r_itrf_km: Floats) -> Floats:
            if not first_s <= time_s[0] <= last_s:
                warn_once()
            return earth.nrlmsis_density_kg_m3(time_s, r_itrf_km, weather)

        return density_kg_m3
