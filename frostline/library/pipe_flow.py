"""Friction and heat transfer in round pipes, for any fluid and down to zero flow."""

from typing import Literal

import numpy as np
from sympy import Abs, Max, Min, log, pi, sin, sqrt, tanh

from frostline.errors import ModelError
from frostline.language import Expr, formula
from frostline.library.smoothing import smooth_step

__all__ = [
    "bend_loss",
    "counterflow_conductance",
    "friction_factor",
    "friction_number",
    "manifold_flow",
    "mikheev_nusselt",
    "mixed_nusselt",
    "pipe_nusselt",
]

_LAMINAR_END, _TURBULENT_START = 2300, 4000
_LAMINAR_NUSSELT = 3.66  # developed flow, uniform wall temperature


def _by_regime(Re: Expr, laminar: Expr, turbulent: Expr) -> Expr:
    return laminar + smooth_step((Re - _LAMINAR_END) / (_TURBULENT_START - _LAMINAR_END)) * (turbulent - laminar)


@formula("1", Re="1", relative_roughness="1")
def _haaland(Re: Expr, relative_roughness: Expr) -> Expr:
    return (1.8 / np.log(10) * log((relative_roughness / 3.7) ** 1.11 + 6.9 / Max(Re, _LAMINAR_END))) ** -2


@formula("1", Re="1", relative_roughness="1")
def friction_number(Re: Expr, relative_roughness: Expr = 0) -> Expr:
    """Darcy's friction factor times Re, which is finite at zero flow.

    It is 64 up to Re = 2300, Haaland's from 4000 to 1e8 (relative roughness up to 0.05), and a blend between.
    """
    return _by_regime(Re, 64, Re * _haaland(Re, relative_roughness))


@formula("1", Re="1", relative_roughness="1")
def friction_factor(Re: Expr, relative_roughness: Expr = 0) -> Expr:
    """Darcy's friction factor. Where the flow can stop, use `friction_number`."""
    return friction_number(Re, relative_roughness) / Re


@formula("1", Re="1", Pr="1")
def pipe_nusselt(Re: Expr, Pr: Expr) -> Expr:
    """Nusselt number of developed flow in a smooth pipe.

    It is 3.66 up to Re = 2300, Gnielinski's from 4000 to 5e6 (Pr from 0.5 to 2000), and a blend between.
    """
    eighth = _haaland(Re, 0) / 8
    turbulent = eighth * (Re - 1000) * Pr / (1 + 12.7 * sqrt(eighth) * (Pr ** (2 / 3) - 1))
    return _by_regime(Re, _LAMINAR_NUSSELT, turbulent)


@formula("1", Re="1", Pr="1", Gr="1", slenderness="1")
def mixed_nusselt(Re: Expr, Pr: Expr, Gr: Expr, slenderness: Expr) -> Expr:
    """Nusselt number of laminar flow in a horizontal pipe that is `slenderness` diameters long, with buoyancy.

    It adds the buoyant term of Brown and Thomas (1965) to the developed 3.66. `Gr` is on the diameter, of either
    sign. Their data are for water, so expect 30 % of error in air. Above Re = 2300 it stays at its value there.
    """
    graetz = Max(Min(Re, _LAMINAR_END), 1e-3) * Pr / slenderness
    return (_LAMINAR_NUSSELT**3 + 1.75**3 * 0.012 * graetz ** (4 / 3) * (Gr**2 + 1) ** (2 / 9)) ** (1 / 3)


@formula("1", Re="1", Pr="1")
def mikheev_nusselt(Re: Expr, Pr: Expr) -> Expr:
    """Mikheev's Nu = 0.021 Re^0.8 Pr^0.43, for Re from 1e4 to 5e6. It never falls below the laminar 3.66."""
    return Max(0.021 * Max(Re, 1) ** 0.8 * Pr**0.43, _LAMINAR_NUSSELT)


@formula("1", friction="1", radius_ratio="1")
def bend_loss(friction: Expr, radius_ratio: Expr) -> Expr:
    """Loss coefficient of a rounded 90° bend, without the friction along its arc (Rennels and Hudson).

    `radius_ratio` is the radius of the centre line over the inner diameter, 0.5 or more.
    """
    half = float(sin(pi / 4))
    return (0.1 + 2.4 * friction) * half + 6.6 * friction * (half**0.5 + half) / radius_ratio**2


@formula("W/K", UA="W/K", C_a="W/K", C_b="W/K")
def counterflow_conductance(UA: Expr, C_a: Expr, C_b: Expr) -> Expr:
    """Heat passed in counterflow per kelvin between the two inlets: effectiveness times the lesser rate.

    The capacity rates must be above zero. This form of ε-NTU has no special case for equal rates.
    """
    imbalance = Max(Abs(UA / C_a - UA / C_b) / 2, 1e-5)
    return UA / ((UA / C_a + UA / C_b) / 2 + imbalance / tanh(imbalance))


def manifold_flow(
    kind: Literal["U", "Z"], pipes: int, pipe_loss: float, area_ratio: float, header_loss: float
) -> tuple[np.ndarray, float]:
    """How equal pipes between two headers share a turbulent flow, and what the headers cost.

    In a "U" the flow leaves at the end where it entered, and in a "Z" at the other. `pipe_loss` is the loss
    coefficient of one pipe, `header_loss` that of a header between two pipes, and `area_ratio` a pipe's
    section over a header's. The square tees lose as in Crane's Technical Paper 410.

    Returns each pipe's flow over the mean, from the inlet on, and the loss coefficient that the manifold
    adds to that of a pipe at the mean flow.
    """
    from scipy.optimize import root

    def losses(flow: np.ndarray) -> np.ndarray:
        onward = slice(None, None, -1 if kind == "Z" else 1)
        dividing = _header_losses(flow, area_ratio, header_loss, dividing=True)
        joining = _header_losses(flow[onward], area_ratio, header_loss, dividing=False)[onward]
        return dividing + pipe_loss * flow**2 + joining

    def shares(logarithms: np.ndarray) -> np.ndarray:
        return np.exp(logarithms) / np.exp(logarithms).mean()

    if kind not in ("U", "Z"):
        raise ModelError(f"A manifold is 'U' or 'Z', not {kind!r}.")
    with np.errstate(all="ignore"):
        found = root(lambda x: [*np.diff(losses(shares(x))), x.sum()], np.zeros(pipes))
        flow = shares(found.x)
        loss = losses(flow)
    if not np.ptp(loss) < 1e-3 * loss.mean():
        raise ModelError(f"The headers of this {kind} manifold are too narrow to feed all {pipes} pipes. Widen them.")
    return flow, float(loss.mean() - pipe_loss)


def _header_losses(flow: np.ndarray, area_ratio: float, header_loss: float, dividing: bool) -> np.ndarray:
    """Total pressure lost between a header's open end and each pipe, in a mean pipe's dynamic pressure."""
    combined = np.cumsum(flow[::-1])[::-1]
    q = flow / combined
    speeds = (q / area_ratio) ** 2
    if dividing:
        branch = 1 + speeds if area_ratio <= 4 / 9 else (1 + 0.3 * q**2) * (1 + 0.3 * speeds)
        run = q**2 * (0.4 if area_ratio <= 0.4 else np.where(q <= 0.5, 2, 0.3) * (2 * q - 1))
    else:
        factor = 1 if area_ratio <= 0.35 else np.maximum(0.9 * (1 - q), 0.55)
        branch = factor * (1 + speeds - 2 * (1 - q) ** 2)
        run = 1.55 * q - q**2
    dynamic = (combined * area_ratio) ** 2
    passed = run[:-1] * dynamic[:-1] + header_loss * dynamic[1:]
    return branch * dynamic + np.concatenate([[0], np.cumsum(passed)])
