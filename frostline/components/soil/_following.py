"""How a ring of soil follows the undisturbed ground without breaking the second law.

Rates are those of the enthalpy over the thawed heat capacity.
"""

from sympy import Abs, Max, Min

from frostline.components.kit import frozen_share
from frostline.language import Expr, formula

_MARGIN = 0.015  # K, over which a limit sets in. An idle ring stays as far again from where it begins.


@formula("K/s", offered="K/s", conducted="K/s", T="degC", T_inside="degC", T_far="degC")
def taken_by_ring(offered: Expr, conducted: Expr, T: Expr, T_inside: Expr, T_far: Expr) -> Expr:
    """All that is `offered`, unless it would push the ring beyond both the ring inside it and the far ground.

    So no new extreme arises in the soil: what is coldest or warmest got there by conduction.
    """
    room_below = Max(T - Min(T_far - 2 * _MARGIN, T_inside), 0) / _MARGIN
    room_above = Max(Max(T_far + 2 * _MARGIN, T_inside) - T, 0) / _MARGIN
    least = -Max(conducted, 0) - Abs(offered) * room_below
    most = Max(-conducted, 0) + Abs(offered) * room_above
    return Max(Min(offered, most), least)


@formula("K/s", thawing="K/s", T="degC", spread="K", span="K")
def latent_refused(thawing: Expr, T: Expr, spread: Expr, span: Expr) -> Expr:
    """The far ground's latent heat that a ring cannot take, since it has no ice to melt or no water to freeze.

    The refusal sets in over the first kelvin beyond the ring's freezing range.
    """
    return Max(thawing, 0) * frozen_share(spread - T, 1) + Min(thawing, 0) * frozen_share(T + span + spread, 1)


@formula("1", T_a="degC", T_b="degC")
def share_below_zero(T_a: Expr, T_b: Expr) -> Expr:
    """Of a straight line between two temperatures."""
    return -(Min(T_a, 0) + Min(T_b, 0)) / (Abs(T_a) + Abs(T_b) + 1e-9)
