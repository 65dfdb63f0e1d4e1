"""Freezing: spread through a material in enthalpy form, or at a front of ice.

The enthalpy `h` of a cubic metre is divided by its thawed heat capacity, so above the melting point it is the
temperature. `latent` is the heat of freezing on the same scale, `ratio` the frozen heat capacity over the
thawed, and `span` the freezing range. Temperatures count from the melting point.
"""

from sympy import Max, Min, tanh

from frostline.language import Expr, formula


@formula("K", T="degC", latent="K", ratio="1", span="K")
def freezing_enthalpy(T: Expr, latent: Expr, ratio: Expr, span: Expr) -> Expr:
    """The enthalpy over the thawed heat capacity at `T`, of a material that freezes from 0 down to -`span`."""
    return Max(T, 0) + ratio * Min(T, 0) - latent * frozen_share(T, span)


@formula("degC", h="K", frozen="1", latent="K", ratio="1")
def freezing_temperature(h: Expr, frozen: Expr, latent: Expr, ratio: Expr) -> Expr:
    """The inverse of `freezing_enthalpy`, where `frozen` is `frozen_share(h, latent + ratio * span)`."""
    return Max(h, 0) + (Min(h, 0) + latent * frozen) / ratio


@formula("1", level="K", span="K")
def frozen_share(level: Expr, span: Expr) -> Expr:
    """Rises from 0 to 1 as a temperature or an enthalpy falls from 0 to -`span`."""
    return Min(1, Max(0, -level / span))


@formula("K", T="K")
def above_zero(T: Expr) -> Expr:
    """The part of a Celsius temperature that melts ice."""
    return Max(T, 0)


@formula("K", T="K")
def below_zero(T: Expr) -> Expr:
    """The part of a Celsius temperature that freezes water; never positive."""
    return Min(T, 0)


@formula("1", thickness="m")
def ice_cover(thickness: Expr) -> Expr:
    """The share of a surface that has ice to melt: 1 until the last few tenths of a millimetre.

    Melting fades with it, so the ice runs out without an event.
    """
    return tanh(Max(thickness, 0) / 2e-4)


@formula("m", thickness="m", least="m")
def at_least(thickness: Expr, least: Expr) -> Expr:
    """A thickness that is safe to divide by."""
    return Max(thickness, least)
