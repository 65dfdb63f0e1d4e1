"""Heat transfer at flat surfaces: free convection, wind and long-wave radiation."""

from sympy import Abs, sqrt

from frostline.language import Expr, formula

__all__ = [
    "black_body", "free_convection", "outdoor_convection", "radiant_temperature", "radiation_coefficient",
    "sky_share", "wind_convection",
]  # fmt: skip

_SIGMA = 5.670374419e-8


@formula("W/(m2 K)", dT="K", facing_up="1")
def free_convection(dT: Expr, facing_up: Expr = 0) -> Expr:
    """Film coefficient in still air of a surface that is `dT` warmer than the air (Walton's TARP, 1983).

    `facing_up` is the cosine of the surface's tilt: 1 for a floor, 0 for a wall, -1 for a ceiling. It holds
    for turbulent flow on surfaces of a room's size, and is rounded within about 0.3 K of dT = 0.
    """
    size = sqrt(dT**2 + 0.1)
    rising, falling = 9.482 / (7.238 - Abs(facing_up)), 1.810 / (1.382 + Abs(facing_up))
    unstable = (1 + dT / size * facing_up / sqrt(facing_up**2 + 1e-6)) / 2
    return (falling + (rising - falling) * unstable) * size ** (1 / 3)


@formula("W/(m2 K)", wind="m/s", windward="1")
def wind_convection(wind: Expr, windward: Expr = 0.5) -> Expr:
    """Forced convection on a smooth face of a low building, for the `wind` at the height of that face.

    It mixes the windward and leeward fits of Yazdanian and Klems (1994) by the share of the time that the face
    is `windward`, and is rounded in a calm.
    """
    square = wind**2 + 0.01
    return 3.26 * windward * square ** (0.89 / 2) + 3.55 * (1 - windward) * square ** (0.617 / 2)


@formula("W/(m2 K)", free="W/(m2 K)", forced="W/(m2 K)", roughness="1")
def outdoor_convection(free: Expr, forced: Expr, roughness: Expr = 1) -> Expr:
    """`free_convection` and `wind_convection` together, as DOE-2 combines them.

    `roughness` is 1 for glass or ice, 1.13 for planed wood, 1.52 for concrete, 1.67 for brick and 2.17 for
    stucco.
    """
    return free + roughness * (sqrt(free**2 + forced**2) - free)


@formula("W/m2", T="degC")
def black_body(T: Expr) -> Expr:
    """What a black surface emits."""
    return _SIGMA * (T + 273.15) ** 4


@formula("degC", irradiance="W/m2")
def radiant_temperature(irradiance: Expr) -> Expr:
    """The inverse of `black_body`."""
    return (irradiance / _SIGMA) ** 0.25 - 273.15


@formula("W/(m2 K)", T_a="degC", T_b="degC")
def radiation_coefficient(T_a: Expr, T_b: Expr) -> Expr:
    """Long-wave exchange between two black surfaces per kelvin of difference. Multiply by the emissivity."""
    a, b = T_a + 273.15, T_b + 273.15
    return _SIGMA * (a**2 + b**2) * (a + b)


@formula("1", facing_up="1")
def sky_share(facing_up: Expr = 0) -> Expr:
    """The part of a surface's view that radiates at the sky's temperature; the rest is at the air's.

    It is less than the sky's view factor, because the sky near the horizon is as warm as the air (Walton).
    """
    return ((1 + facing_up) / 2) ** 1.5
