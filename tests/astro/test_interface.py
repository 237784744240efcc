"""The rules that every public function keeps, and the bodies' constants."""

import inspect
from importlib.resources import files

import numpy as np
import pytest
from pytest import approx
from skyfield.api import load, load_file

from tracker import TrackerError, astro


def test_whatever_has_a_default_is_given_by_keyword():
    functions = [f for name in astro.__all__ if inspect.isfunction(f := getattr(astro, name))]
    assert len(functions) > 70
    assert [f.__name__ for f in functions if f.__defaults__] == []


@pytest.mark.parametrize(
    "call",
    [
        lambda: astro.j2_rates_rad_s(7000, 0, 51.6),
        lambda: astro.state_from_elements(astro.ClassicalElements(7000, 0, 51.6, 0, 0, 0)),
        lambda: astro.hohmann(6578, 42_164, plane_change_rad=28.5),
        lambda: astro.launch(52, 1.7),
    ],
)
def test_degrees_are_not_taken_for_radians(call):
    with pytest.raises(TrackerError, match="is in radians"):
        call()


def test_the_earths_air_is_not_lent_to_mars():
    with pytest.raises(TrackerError, match="only the Earth's air"):
        astro.decay_time_s(300, 100, 0.02, body=astro.BODIES["mars"])


def test_distances_and_years_are_those_of_de421():
    """Osculating, and averaged over a century. The barycentre is the steadier focus far out."""
    planets = load_file(str(files("skyfield_data") / "data" / "de421.bsp"))
    times = load.timescale().J(np.linspace(1950, 2050, 500))
    for name, body in astro.BODIES.items():
        if body.parent is astro.SUN:
            seen = (planets[f"{name} barycenter"] - planets["sun"]).at(times)
            mu = astro.SUN.mu_km3_s2 + body.mu_km3_s2
            a_km = np.mean(1 / (2 / seen.distance().km - seen.speed().km_per_s ** 2 / mu))
            assert body.distance_km == approx(a_km, rel=1e-4 if a_km < 3e8 else 3e-3)
            assert body.year_s == approx(2 * np.pi * np.sqrt(a_km**3 / mu), rel=5e-3)
    planets.close()
