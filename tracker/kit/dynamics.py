"""What forces are made of: the Sun, the Moon, the turning Earth, its atmosphere, and SGP4."""

from tracker.determination.model import sgp4_record
from tracker.files.space_weather import read_space_weather
from tracker.sky.earth.atmosphere import SpaceWeather, nrlmsis_density_kg_m3
from tracker.sky.earth.celestial import surroundings
from tracker.sky.earth.geodesy import geodetic

__all__ = [
    "SpaceWeather",
    "geodetic",
    "nrlmsis_density_kg_m3",
    "read_space_weather",
    "sgp4_record",
    "surroundings",
]
