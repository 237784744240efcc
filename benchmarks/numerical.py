"""A day of Sentinel-3A beside brahe, and what each model costs against its precise orbit."""

import sys
from dataclasses import replace
from statistics import median

import astropy_iers_data
import brahe
import numpy as np

from benchmarks.common import DATA, cpu_seconds, describe_machine
from tests.support.truth import DAYS, miss_m, numerical, precise, sentinel_day, weather
from tracker import Ephemeris, Segment, read_elements
from tracker.kit import installed_propagator
from tracker.sky.earth.celestial import _hourly, _knots
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.earth.time import to_datetime

MODELS = {
    "all forces, degree 70": {},
    "fixed indices": {"space_weather": None},
    "exponential atmosphere": {"atmosphere": "exponential"},
    "no drag": {"drag": False},
    "no radiation pressure": {"radiation_pressure": False},
    "no Sun or Moon": {"sun": False, "moon": False},
    "degree 20": {"gravity_degree": 20},
    "degree 4": {"gravity_degree": 4},
}
# Its quickest integrators, around the loosest tolerance that keeps their accuracy.
BRAHE = [("RKF78", 1e-10), ("RKF78", 1e-11), ("RKN1210", 1e-8), ("RKN1210", 1e-9)]


def brahe_miss_m(method, tolerance, state, _, r_itrf_km):
    craft, value = state.spacecraft, brahe.ParameterSource.value
    forces = brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.spherical_harmonic(
            70, 70, brahe.GravityModelType.EGM2008_120
        ),
        drag=brahe.DragConfiguration(
            brahe.AtmosphericModel.NRLMSISE00,
            value(craft.drag_area_m2),
            value(craft.drag_coefficient),
        ),
        srp=brahe.SolarRadiationPressureConfiguration(
            value(craft.radiation_area_m2),
            value(craft.radiation_coefficient),
            brahe.EclipseModel.CONICAL,
        ),
        # Its other sources of the Sun and Moon are downloads.
        third_body=[
            brahe.ThirdBodyConfiguration(body, brahe.EphemerisSource.LowPrecision)
            for body in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
        ],
        mass=value(craft.mass_kg),
    )
    config = brahe.NumericalPropagationConfig.with_method(getattr(brahe.IntegrationMethod, method))
    config = config.with_rel_tol(tolerance).with_abs_tol(tolerance * 100)
    epoch = brahe.Epoch.from_datetime(
        *state.epoch.timetuple()[:5], state.epoch.second, 0, brahe.UTC
    )
    start = np.array([*state.r_gcrf_km, *state.v_gcrf_km_s]) * 1e3
    propagator = brahe.NumericalOrbitPropagator(epoch, start, config, forces, None)
    propagator.propagate_to(epoch + 86400.0)
    return float(np.linalg.norm(propagator.state_itrf(epoch + 86400.0)[:3] - r_itrf_km * 1e3))


def our_miss_m(propagator, *day):
    _hourly.cache_clear()  # Each day pays for its own Sun, Moon and nutation.
    _knots.cache_clear()
    return miss_m(propagator, *day)


def report(name, results):
    cpu_s, misses_m = zip(*results, strict=True)
    print(
        f"{name:32} {median(cpu_s):6.3f} s   misses by {min(misses_m):11,.1f} to "
        f"{max(misses_m):11,.1f} m, median {median(misses_m):11,.1f}"
    )
    sys.stdout.flush()
    return median(cpu_s), max(misses_m)


def main():
    describe_machine()
    brahe.set_global_eop_provider(
        brahe.FileEOPProvider.from_standard_file(astropy_iers_data.IERS_A_FILE, True, "Hold")
    )
    brahe.set_global_space_weather_provider(
        brahe.FileSpaceWeatherProvider.from_file(weather(DATA), "Hold")
    )
    days = [sentinel_day(DATA, day) for day in DAYS]
    print(f"Median CPU time for 24 hours, and the error then, over {len(days)} days")

    # They take turns day by day, so that a busy machine slows all alike.
    ours = numerical(space_weather=weather(DATA))
    runs = {"tracker": lambda *day: our_miss_m(ours, *day)}
    for peer in BRAHE:
        runs[f"brahe {peer[0]} {peer[1]}"] = lambda *d, p=peer: brahe_miss_m(*p, *d)
    first_s, _ = cpu_seconds(warm, ours, days)
    brahe_miss_m(*BRAHE[0], *days[0])
    timed = [{name: cpu_seconds(run, *day) for name, run in runs.items()} for day in days]
    (our_s, _), *peers = (report(name, [day[name] for day in timed]) for name in runs)
    best_s = min(cpu_s for cpu_s, worst_m in peers if worst_m < 30)
    print(f"tracker is {best_s / our_s:.1f} times as fast as brahe's quickest within 30 m.")
    print(f"The first call, with imports and any compiling, took {first_s:.1f} s.\n")

    for name, settings in MODELS.items():
        model = numerical(**{"space_weather": weather(DATA)} | settings)
        warm(model, days)
        report(name, [cpu_seconds(our_miss_m, model, *day) for day in days])
    report("two-body", [cpu_seconds(miss_m, installed_propagator("two-body"), *d) for d in days])
    sets = read_elements(DATA / "history" / "Sentinel-3A.tle")
    latest = [max((s for s in sets if s.epoch <= d[0].epoch), key=lambda s: s.epoch) for d in days]
    for name, model in [
        *((name, installed_propagator(name)) for name in ("sgp4", "j2", "two-body")),
        ("numerical", ours),
    ]:
        results = [
            cpu_seconds(miss_m, model, one, *day[1:]) for one, day in zip(latest, days, strict=True)
        ]
        report(f"{name}, from the last TLE", results)
    interpolation()


def interpolation():
    """Every other state of the precise orbit is kept, and the rest are interpolated."""
    table = precise(DATA)
    time_s, hidden = table.time_s[::2], slice(1, len(table.time_s) - 1, 2)
    for name, v_km_s in (("with", table.v_km_s[::2]), ("without", None)):
        segment = Segment("itrf", time_s[0], time_s[-1], time_s, table.r_km[::2], v_km_s)
        orbit = Ephemeris(epoch=to_datetime(time_s[0]), segments=(segment,))
        at_s = table.time_s[hidden]
        states = installed_propagator("ephemeris").load([orbit])(np.zeros(len(at_s), int), at_s)
        miss_km = teme_to_itrf(at_s, *states[:2])[0] - table.r_km[hidden]
        worst_mm = np.linalg.norm(miss_km, axis=1).max() * 1e6
        print(f"ephemeris, {name} velocities: within {worst_mm:.1f} mm")


def warm(propagator, days):
    """Loads its files on an orbit that is not timed, since it remembers those it has integrated."""
    state = days[0][0]
    other = replace(state, name="warm-up")
    miss_m(propagator, other, state.epoch.timestamp() + 600, np.zeros(3))


if __name__ == "__main__":
    main()
