"""Steady formulas for a first estimate, before a simulation.

Each takes numbers in SI units and degC, strings such as "140 mm", or arrays, and returns SI numbers.
"""

from typing import Any

import numpy as np
import pandas as pd

from frostline.errors import ModelError
from frostline.language import Parameter, anatomy, units
from frostline.library.ice import FUSION_HEAT, ICE_CONDUCTIVITY, ICE_DENSITY

__all__ = [
    "buffer_temperature",
    "duct_length",
    "ice_growth_heat",
    "ice_growth_time",
    "iced_pipe_coefficient",
    "linear_coefficient",
    "soil_coefficient",
    "thaw_thickness",
]

Value = Any  # a number, a string with a unit, a Pint quantity or an array

_LATENT = float(ICE_DENSITY.values * FUSION_HEAT.values)  # J per m3 of ice
_ICE_CONDUCTIVITY = float(ICE_CONDUCTIVITY.values)


def duct_length(
    m_flow: Value,
    T_in: Value,
    T_out: Value,
    T_source: Value,
    linear_coefficient: Value,
    *,
    specific_heat: Value = 1006,
) -> Value:
    """The length (m) of pipe that takes `m_flow` (kg/s) of dry air from `T_in` to `T_out`.

    The air approaches the soil or ice at `T_source` exponentially: L = m c / K ln(ΔT_in / ΔT_out), with K
    the `linear_coefficient` in W/(m K).
    """
    T_in, T_out = _number("T_in", T_in, "degC"), _number("T_out", T_out, "degC")
    T_source = _number("T_source", T_source, "degC")
    at_inlet, at_outlet = T_source - T_in, T_source - T_out
    _require(
        (at_inlet * at_outlet > 0) & (abs(at_outlet) <= abs(at_inlet)),
        "No length reaches T_out: it must lie between T_in and T_source.",
    )
    m_flow = _number("m_flow", m_flow, "kg/s", min=0)
    specific_heat = _number("specific_heat", specific_heat, "J/(kg K)", above=0)
    coefficient = _number("linear_coefficient", linear_coefficient, "W/(m K)", above=0)
    return m_flow * specific_heat / coefficient * np.log(at_inlet / at_outlet)


def linear_coefficient(
    diameter: Value,
    film: Value,
    *,
    outer_diameter: Value = None,
    wall_conductivity: Value = None,
    outer_film: Value = None,
) -> Value:
    """Heat per metre of pipe and kelvin, W/(m K), through the air `film`, the wall and an `outer_film`.

    `diameter` is the inner one. The wall counts if `wall_conductivity` is given. `outer_film`, in W/(m2 K)
    of the outer face, is a soil coefficient or a water film. The result includes the factor π that
    Pukhovoy and Denisova's equation 3 leaves outside.
    """
    inner, outer = _diameters(diameter, outer_diameter)
    resistance = 1 / (np.pi * inner * _number("film", film, "W/(m2 K)", above=0))
    if wall_conductivity is not None:
        _require(outer_diameter is not None, "A wall_conductivity needs the wall's outer_diameter too.")
        conductivity = _number("wall_conductivity", wall_conductivity, "W/(m K)", above=0)
        resistance = resistance + np.log(outer / inner) / (2 * np.pi * conductivity)
    if outer_film is not None:
        resistance = resistance + 1 / (np.pi * outer * _number("outer_film", outer_film, "W/(m2 K)", above=0))
    return 1 / resistance


def iced_pipe_coefficient(
    diameter: Value,
    film: Value,
    ice_diameter: Value,
    *,
    outer_diameter: Value = None,
    wall_conductivity: Value = None,
    water_film: Value = None,
) -> Value:
    """The `linear_coefficient`, W/(m K), of a pipe in a sleeve of ice, from the air to the front at 0 degC.

    With `water_film` it is Pukhovoy and Denisova's equation 3, from the air to the water. That puts the film
    in series, though the heat of freezing does not cross it, so it understates the heat.
    """
    pipe = linear_coefficient(diameter, film, outer_diameter=outer_diameter, wall_conductivity=wall_conductivity)
    outer, ice = _diameters(diameter, outer_diameter)[1], _number("ice_diameter", ice_diameter, "m")
    _require(ice >= outer, "ice_diameter is measured across the ice, so it cannot be less than the pipe's.")
    resistance = 1 / pipe + np.log(ice / outer) / (2 * np.pi * _ICE_CONDUCTIVITY)
    if water_film is not None:
        resistance = resistance + 1 / (np.pi * ice * _number("water_film", water_film, "W/(m2 K)", above=0))
    return 1 / resistance


def soil_coefficient(conductivity: Value, radius: Value, cooled_radius: Value) -> Value:
    """The film, W/(m2 K), that stands for soil cooled out to `cooled_radius`: λ / (r ln(R / r)).

    It refers to the pipe's outer face, of `radius` r. In the steady state R is twice the depth.
    """
    r, R = _number("radius", radius, "m", above=0), _number("cooled_radius", cooled_radius, "m")
    _require(r < R, "cooled_radius is measured from the pipe's axis, so it must exceed the pipe's radius.")
    return _number("conductivity", conductivity, "W/(m K)", above=0) / (r * np.log(R / r))


def ice_growth_heat(diameter: Value, growth_rate: Value) -> Value:
    """The heat (W/m) set free by ice that is `diameter` across and thickens at `growth_rate` ("1 mm/h")."""
    perimeter = np.pi * _number("diameter", diameter, "m", above=0)
    return _LATENT * perimeter * _number("growth_rate", growth_rate, "m/s")


def ice_growth_time(
    thickness: Value,
    T_air: Value,
    diameter: Value,
    film: Value,
    *,
    outer_diameter: Value = None,
    wall_conductivity: Value = None,
) -> Value:
    """The time (s) in which air at `T_air` grows `thickness` of ice on a bare pipe in water at 0 degC.

    The ice's own heat capacity is left out; it would add about 0.3 % for each kelvin of frost at most.
    """
    frost = -_number("T_air", T_air, "degC")
    _require(frost > 0, "Ice grows only if T_air is below 0 degC.")
    pipe = linear_coefficient(diameter, film, outer_diameter=outer_diameter, wall_conductivity=wall_conductivity)
    r = _diameters(diameter, outer_diameter)[1] / 2
    s = r + _number("thickness", thickness, "m", min=0)
    through_pipe = np.pi * (s**2 - r**2) / pipe
    through_ice = (2 * s**2 * np.log(s / r) - (s**2 - r**2)) / (4 * _ICE_CONDUCTIVITY)
    return _LATENT * (through_pipe + through_ice) / frost


def buffer_temperature(T_room: Value, T_out: Value, resistance_ratio: Value, area_ratio: Value = 1) -> Value:
    """The steady temperature (degC) of an airtight buffer zone, after Pukhovyi (2011).

    `resistance_ratio` is the house wall's resistance (m2 K/W) over that of the buffer's outer wall, and
    `area_ratio` is the outer wall's area over the house wall's.
    """
    ratio = _number("resistance_ratio", resistance_ratio, "1", above=0)
    ratio = ratio * _number("area_ratio", area_ratio, "1", above=0)
    return (_number("T_room", T_room, "degC") + ratio * _number("T_out", T_out, "degC")) / (1 + ratio)


def thaw_thickness(duration: Value, T_air: Value, h_inside: Value = 7.1, h_outside: Value = 7.1) -> Value:
    """The thickness (m) that an ice wall at 0 degC loses in a thaw, with air at `T_air` on both faces.

    The default coefficient, convection and radiation together, is fitted to the melting of Pukhovyi's plate
    in still air. Wind raises `h_outside` to 15 W/(m2 K) or more. Sun is left out.
    """
    if np.ndim(duration) == 0:
        duration = units.seconds(duration, "duration")
    h = _number("h_inside", h_inside, "W/(m2 K)", min=0) + _number("h_outside", h_outside, "W/(m2 K)", min=0)
    return h * _number("T_air", T_air, "degC", min=0) * _number("duration", duration, "s", min=0) / _LATENT


def _diameters(diameter: Value, outer_diameter: Value) -> tuple[Value, Value]:
    inner = _number("diameter", diameter, "m", above=0)
    outer = inner if outer_diameter is None else _number("outer_diameter", outer_diameter, "m")
    _require(outer >= inner, "diameter is the inner one, so outer_diameter cannot be less.")
    return inner, outer


def _number(name: str, value: Value, unit: str, **bounds: Value) -> Value:
    """Converted and checked as a component's parameter is."""
    value = value.to_numpy() if isinstance(value, pd.Series | pd.Index) else value
    return anatomy.accept(Parameter(unit, shape=(None,), **bounds), value, name)


def _require(condition: Value, message: str) -> None:
    if not np.all(condition):
        raise ModelError(message)
