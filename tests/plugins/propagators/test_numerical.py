"""The numerical propagator, against a precise orbit, closed forms and SciPy's integrator."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import sph_legendre_p

from tests.support.inputs import EPOCH, element_set
from tests.support.truth import DAYS, miss_m, numerical, sentinel_day, weather
from tracker import (
    Manoeuvre,
    Spacecraft,
    StateVector,
    Station,
    TrackerError,
    astro,
    compiling,
    find_passes,
)
from tracker.kit import Document, Flight, Force, installed_propagator, load_document, teme_to_gcrf
from tracker.kit.dynamics import surroundings
from tracker_plugins.propagators.numerical import forces
from tracker_plugins.propagators.numerical.gravity import BUILT_IN, read_icgem

MU = astro.EARTH_MU_KM3_S2
DAY_S, EPOCH_S = 86400, EPOCH.timestamp()
OFF = {"gravity_degree": 0, "sun": False, "moon": False, "drag": False, "radiation_pressure": False}
KEPLER = numerical(**OFF)


def state(radius_km=7000.0, e=0.0, i_deg=50.0, **more):
    """At perigee."""
    speed, i_rad = np.sqrt(MU * (1 + e) / radius_km), np.radians(i_deg)
    v_km_s = (0, speed * np.cos(i_rad), speed * np.sin(i_rad))
    return StateVector(epoch=EPOCH, r_gcrf_km=(radius_km, 0, 0), v_gcrf_km_s=v_km_s, **more)


def gcrf(propagator, orbit, age_s):
    time_s = orbit.epoch.timestamp() + np.asarray(age_s, float)
    r_km, v_km_s, _ = propagator.load([orbit])(np.zeros(len(time_s), int), time_s)
    return teme_to_gcrf(time_s, r_km, v_km_s)


def a_km(r_km, v_km_s):
    return 1 / (2 / np.linalg.norm(r_km, axis=-1) - (v_km_s**2).sum(axis=-1) / MU)


@pytest.fixture(scope="module")
def full(data):
    return numerical(gravity_degree=70, space_weather=weather(data))


@pytest.mark.parametrize("day", DAYS)
def test_a_day_of_sentinel_is_within_30_m(data, full, day):
    assert miss_m(full, *sentinel_day(data, day)) < 30


def test_a_day_backwards_is_as_good(data, full):
    _, time_s, r_itrf_km = sentinel_day(data, 3)
    assert miss_m(full, sentinel_day(data, 5)[0], time_s, r_itrf_km) < 30


def test_another_model_replaces_the_built_in_one(data):
    path = str(data / "models" / "JGM3.gfc")
    jgm3, coarse = (
        miss_m(numerical(space_weather=weather(data), **more), *sentinel_day(data, 0))
        for more in ({"gravity_model": path}, {"gravity_model": path, "gravity_degree": 4})
    )
    assert jgm3 < 60 and 500 < coarse < 3000


@pytest.mark.parametrize("e", [0, 0.1, 0.74, 0.97, 1, 1.5, 20])
def test_with_forces_off_it_is_two_body(e):
    age_s = np.linspace(-DAY_S, DAY_S, 501)
    ours, true = (gcrf(p, state(e=e), age_s) for p in (KEPLER, installed_propagator("two-body")))
    assert np.linalg.norm(ours[0] - true[0], axis=1).max() < 1e-3
    assert np.linalg.norm(ours[1] - true[1], axis=1).max() < 1e-6


@pytest.mark.parametrize("inclination_deg", [28.5, 51.6, 98.0])
def test_with_j2_alone_the_node_drifts_as_j2_says(inclination_deg):
    elements = element_set(inclination_deg=inclination_deg)
    time_s = EPOCH_S + np.linspace(0, 3 * DAY_S, 2000)

    def drift(propagator):
        r_km, v_km_s, _ = propagator.load([elements])(np.zeros(len(time_s), int), time_s)
        node_rad = np.unwrap(astro.elements_from_state(r_km, v_km_s).raan_rad)
        return np.polyfit(time_s - EPOCH_S, node_rad, 1)[0]

    oblate = numerical(**OFF | {"gravity_degree": 2, "gravity_order": 0})
    # `j2` is of first order, so it is itself off by a few times J2.
    assert drift(oblate) == pytest.approx(drift(installed_propagator("j2")), rel=3e-3)


def test_gravity_is_the_gradient_of_the_potential_even_at_the_pole():
    document = load_document(BUILT_IN)
    n, m, c, s = np.array([w.split()[1:] for w in document.lines if w[:4] == "gfc "], float).T

    def potential(r_km):
        radius_km, lon_rad = np.linalg.norm(r_km), np.arctan2(r_km[1], r_km[0])
        legendre = sph_legendre_p(n.astype(int), m.astype(int), np.arccos(r_km[2] / radius_km))
        legendre = legendre.ravel() * (-1) ** m * np.sqrt(4 * np.pi * np.where(m, 2, 1))
        waves = c * np.cos(m * lon_rad) + s * np.sin(m * lon_rad)
        return MU / radius_km * ((6378.1363 / radius_km) ** n * legendre) @ waves

    r_km = np.array([[3000, -4000, 4300.0], [0, 0, 6600], [-6600, 10, 0]])
    flight = Flight(None, None, r_km, None, None, np.array([np.eye(3)] * 3), None, None)
    slopes = [[potential(r + d) - potential(r - d) for d in np.eye(3) / 2] for r in r_km]
    ours = read_icgem(document, 70, None).acceleration(flight)
    assert ours == pytest.approx(np.array(slopes), abs=2e-12)


def test_it_agrees_with_scipy_through_eclipses_of_a_sail():
    sail = state(e=0.3, i_deg=10, spacecraft=Spacecraft(mass_kg=1, radiation_area_m2=1))

    def rates(age_s, y):
        time_s = np.array([EPOCH_S + age_s])
        flight = Flight(sail, time_s, y[None, :3], y[None, 3:], np.ones(1), *surroundings(time_s))
        rest = forces.sun(flight) + forces.moon(flight) + forces.radiation_pressure(1.3, flight)
        return [*y[3:], *(rest[0] - MU * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    start = [*sail.r_gcrf_km, *sail.v_gcrf_km_s]
    true = solve_ivp(rates, (0, 12_000), start, "DOP853", rtol=1e-12, atol=1e-12, max_step=60)
    ours, _ = gcrf(numerical(gravity_degree=0, drag=False), sail, true.t)
    assert np.linalg.norm(ours - true.y[:3].T, axis=1).max() < 1e-4


def test_sunlight_pushes_outside_the_shadow_only():
    r_km = np.array([[7000.0, 0, 0], [-7000, 0, 0], [-7000, 6378.137, 0]])
    sun_km = np.array([[149_597_870.7, 0, 0]] * 3)
    flight = Flight(state(), None, r_km, None, None, None, sun_km, None)
    push_m_s2 = forces.radiation_pressure(1.0, flight)[:, 0] * 1e3
    assert push_m_s2 == pytest.approx([-4.54e-6, 0, -2.27e-6], rel=0.02)


def test_drag_lowers_a_circle_at_the_textbook_rate():
    craft = Spacecraft(mass_kg=100, drag_area_m2=1, drag_coefficient=2)
    circle = state(6778.137, i_deg=0, spacecraft=craft)
    propagator = numerical(**OFF | {"drag": True, "atmosphere": "exponential"})
    first_km, last_km = a_km(*gcrf(propagator, circle, [0, DAY_S]))
    with_the_air = (1 - 7.292115e-5 / np.sqrt(MU / first_km**3)) ** 2
    rate_km_s = 1e3 * 3.725e-12 * 0.02 * np.sqrt(MU * first_km) * with_the_air
    assert first_km - last_km == pytest.approx(rate_km_s * DAY_S, rel=0.01)
    assert astro.air_density_kg_m3(425) == pytest.approx(2.43e-12, rel=0.01)


def test_an_active_sun_means_more_drag():
    orbit = state(6778, spacecraft=Spacecraft(mass_kg=100, drag_area_m2=1))
    quiet_km, active_km = (
        6778 - a_km(*gcrf(numerical(**OFF | {"drag": True, "f107_sfu": f}), orbit, [20_000]))[0]
        for f in (70.0, 250.0)
    )
    assert 0 < 5 * quiet_km < active_km


@pytest.mark.parametrize("atmosphere", ["nrlmsis", "exponential"])
def test_it_stops_at_reentry(atmosphere):
    doomed = state(6378.137 + 160, i_deg=0, spacecraft=Spacecraft(mass_kg=4, drag_area_m2=0.03))
    propagator = numerical(gravity_degree=8, atmosphere=atmosphere)
    r_km, _ = gcrf(propagator, doomed, np.arange(0, DAY_S, 1.0))
    aloft = ~np.isnan(r_km[:, 0])
    (last,) = np.flatnonzero(np.diff(aloft))
    assert np.linalg.norm(r_km[last]) - 6378.137 == pytest.approx(80, abs=0.5)
    stations, end = [Station("s", 0, 0, horizon_deg=-20)], EPOCH + timedelta(days=1)
    passes = find_passes([doomed], stations, EPOCH, end, propagator=propagator)
    assert passes.problems and passes.los_s.max() <= EPOCH_S + last + 1


def hohmann():
    first_km_s = np.sqrt(MU / 7000) * (np.sqrt(2 * 9000 / 16000) - 1)
    second_km_s = np.sqrt(MU / 9000) * (1 - np.sqrt(2 * 7000 / 16000))
    arrival = EPOCH + timedelta(seconds=np.pi * np.sqrt(8000**3 / MU))
    return (
        Manoeuvre(start=EPOCH, delta_v_km_s=(0, first_km_s, 0)),
        Manoeuvre(start=arrival, delta_v_km_s=(second_km_s, 0, 0), frame="tnw"),
    )


def test_two_impulses_make_a_hohmann_transfer_unless_switched_off():
    orbit, age_s = state(manoeuvres=hohmann()), [-3000, -1, 4000, 9000, 20_000]
    radii_km = np.linalg.norm(gcrf(KEPLER, orbit, age_s)[0], axis=1)
    assert radii_km == pytest.approx([7000, 7000, 9000, 9000, 9000], abs=1e-4)
    unburnt_km = gcrf(numerical(**OFF, manoeuvres=False), orbit, age_s)[0]
    assert np.linalg.norm(unburnt_km, axis=1) == pytest.approx(7000)


def test_a_long_burn_obeys_the_rocket_equation_and_can_be_undone():
    burn = Manoeuvre(
        start=EPOCH + timedelta(seconds=100),
        delta_v_km_s=(0.5, 0, 0),
        frame="tnw",
        duration_s=900,
        delta_mass_kg=-30,
    )
    exhaust_km_s = 0.5 / np.log(100 / 70)

    def rates(age_s, y):
        push = exhaust_km_s * (30 / 900) / (100 - 30 * (age_s - 100) / 900)
        gravity = -MU * y[:3] / np.linalg.norm(y[:3]) ** 3
        return [*y[3:], *(gravity + push * y[3:] / np.linalg.norm(y[3:]))]

    kick = Manoeuvre(start=EPOCH + timedelta(seconds=1500), delta_v_km_s=(0.1, 0.2, 0.3))
    orbit = state(spacecraft=Spacecraft(mass_kg=100), manoeuvres=(burn, kick))
    r_km, v_km_s = gcrf(KEPLER, orbit, [100, 1000, 2000])
    true = solve_ivp(rates, (100, 1000), [*r_km[0], *v_km_s[0]], "DOP853", rtol=1e-12, atol=1e-12)
    assert r_km[1] == pytest.approx(true.y[:3, -1], abs=1e-4)
    after = replace(
        orbit,
        epoch=EPOCH + timedelta(seconds=2000),
        r_gcrf_km=tuple(r_km[2]),
        v_gcrf_km_s=tuple(v_km_s[2]),
        spacecraft=Spacecraft(mass_kg=70),
    )
    assert gcrf(KEPLER, after, [-2000])[0][0] == pytest.approx([7000, 0, 0], abs=1e-4)


def test_from_a_tle_it_starts_at_sgp4s_state():
    ours, sgp4 = (gcrf(installed_propagator(n), element_set(), [0]) for n in ("numerical", "sgp4"))
    assert np.array(ours) == pytest.approx(np.array(sgp4), abs=1e-6)


def test_it_flies_on_through_a_leap_second():
    orbit = replace(state(), epoch=datetime(2016, 12, 31, 23, 59, tzinfo=UTC))
    assert gcrf(KEPLER, orbit, [120])[0] == pytest.approx(gcrf(KEPLER, state(), [121])[0], abs=1e-5)


def test_states_do_not_depend_on_what_was_asked_before():
    one, other = numerical(gravity_degree=8), numerical(gravity_degree=8)
    gcrf(other, state(), [10, 30_000])
    assert np.array_equal(gcrf(one, state(), [20_000]), gcrf(other, state(), [20_000]))


def test_a_time_past_the_limit_is_refused_at_once():
    with pytest.raises(TrackerError, match="366 days"):
        gcrf(KEPLER, state(), [400 * DAY_S])


PUSH = """
import numpy as np
from tracker import hookimpl, kit

def push(flight):
    return 1e-8 * flight.v_gcrf_km_s / np.linalg.norm(flight.v_gcrf_km_s, axis=1, keepdims=True)

@hookimpl
def register_forces():
    return [kit.Force("push", push)]
"""


@pytest.mark.parametrize("on", [True, False])
def test_a_plugin_adds_a_force(cli, write, on):
    write(PUSH, "home/plugins/push.py")
    settings = [f"{k} = {str(v).lower()}" for k, v in (OFF | {"plugin_forces.push": on}).items()]
    write("\n".join(["[propagators.numerical]", *settings]), "home/tracker.toml")
    cli("sat add X --epoch 2021-02-08 --a 7000 --inclination 50")
    row = cli.json("ephemeris X --start 2021-02-08 --step 86400")[-1]
    r_km, v_km_s = (np.array([row[k.format(a)] for a in "xyz"]) for k in ("{}_km", "v{}_km_s"))
    gain_km = 2 * 1e-8 * DAY_S / np.sqrt(MU / 7000**3)  # Gauss's equation for a circle.
    assert a_km(r_km, v_km_s) - 7000 == pytest.approx(gain_km * on, abs=1e-3)


@pytest.mark.parametrize("bad", [lambda f: 1 / 0, lambda f: f.r_gcrf_km * np.nan, lambda f: [1]])
def test_a_broken_force_is_named(bad):
    with pytest.raises(TrackerError, match="the force odd"):
        gcrf(numerical([Force("odd", bad)], **OFF), state(), [60])


HEAD = "earth_gravity_constant 3.986004415D+14\nradius 6378136.3\nmax_degree 2\n{}end_of_head\n"


def test_unnormalised_coefficients_in_fortrans_notation():
    text = HEAD.format("norm unnormalized\n") + "gfc 2 0 -1.08263D-3 0\ngfc 2 2 1.5745D-6 0"
    terms = read_icgem(Document("m", text), None, None).terms
    assert terms[[0, 2], 2, 0] == pytest.approx([-4.84167e-4, 2.4392e-6], rel=1e-4)


@pytest.mark.parametrize(
    ("text", "degree", "cause"),
    [
        ("hello", 2, "not an ICGEM file"),
        (HEAD.format(""), 8, "ends at 2"),
        (HEAD.format("") + "gfc 2 0 1e-3 0\ngfc 2 1 0 0", 2, "cut short"),
        (HEAD.format("") + "gfc 2 0 x 0", 2, "m:5"),
        (HEAD.format("radius 1738000\n"), 2, "not a model of the Earth"),
    ],
)
def test_bad_gravity_files(text, degree, cause):
    with pytest.raises(TrackerError, match=cause):
        read_icgem(Document("m", text), degree, None)


def doubled(x):
    return 2 * x


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
def test_a_cache_that_was_cut_short_is_made_again(tmp_path, monkeypatch, damaged):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    compiling.compiled(doubled)(1)
    (path,) = tmp_path.rglob(damaged)
    path.write_bytes(path.read_bytes()[:40])
    first, second = compiling.compiled(doubled), compiling.compiled(doubled)
    assert (first(2), second(3)) == (4, 6)
    assert second.stats.cache_hits and not first.stats.cache_hits


def test_a_cache_that_cannot_be_saved_does_no_harm(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    function = compiling.compiled(doubled)
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").touch()
    assert function(2) == 4


@pytest.mark.parametrize("has_home", [True, False])
@pytest.mark.integration
def test_compiled_code_is_cached_when_the_install_is_read_only(tmp_path, write, has_home):
    # A file in a folder's place stops even root from writing there.
    blocked = write("", "install/__pycache__")
    write("from compiling import compiled\n@compiled\ndef f(x):\n    return x + 1", "install/k.py")
    shutil.copy(Path(compiling.__file__), blocked.parent)
    cache = str(tmp_path / "user" if has_home else blocked / "nowhere")
    environment = os.environ | {"HOME": cache, "XDG_CACHE_HOME": cache, "TMPDIR": str(tmp_path)}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", "from k import f; print(f(1))"]
    processes = [
        subprocess.Popen(command, cwd=blocked.parent, env=environment, stdout=subprocess.PIPE)
        for _ in range(1 if has_home else 2)  # Two at once also race to make the private folder.
    ]
    assert {process.communicate()[0].strip() for process in processes} == {b"2"}
    (cached,) = tmp_path.rglob("*.nbc")
    assert cached.relative_to(tmp_path).parts[0].startswith("user" if has_home else "tracker-numba")
