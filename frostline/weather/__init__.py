"""Weather: files, generated climates, the sun, the sky and undisturbed ground."""

from frostline.tables import read_series
from frostline.weather._climates import climate
from frostline.weather._read import read_weather
from frostline.weather._weather import Weather

__all__ = ["Weather", "climate", "read_series", "read_weather"]
