"""The graded rings of soil around one pipe of a buried row.

Steady heat from a lone pipe meets the resistance ln(ρ/r) on its way to the distance ρ, in units of 1/(2πλ).
Beyond a neighbour the soil carries that pipe's heat too, and beyond an image in the surface it carries one
pipe's less. Counting them gives a resistance W(ρ) whose limit is the exact steady one, and each pipe's share
of the soil, 2πρ² dlnρ / (dW/dlnρ): a ring near the pipe, and a flat strip along a wide row.

How gradually a pipe starts to count, and the grading, are fitted to the exact transient solutions for
pipes and their images, not to any measurement.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid


class Rings(NamedTuple):
    radius: np.ndarray  # of each node, m; the first lies on the pipe's wall
    resistance: np.ndarray  # from each node to the next, times 2πλ; the last leads to undisturbed soil
    area: np.ndarray  # the soil that each node stands for, m2
    annulus: np.ndarray  # the growth of the squared radius across that soil, m2


@lru_cache(maxsize=64)
def rings(cells: int, radius: float, depth: float, spacing: float, pipes: float, blanket: float) -> Rings:
    """The mean pipe of a row of `pipes`, under a cover that insulates as well as `blanket` metres of soil."""
    # Impossible geometry is the component's to report, in the user's names.
    depth = max(depth, 1.01 * radius)
    # A covered surface mirrors a pipe once with its own sign, and twice against it, spread out further up.
    rise, weight = np.polynomial.laguerre.laggauss(12)
    rise, sign = np.append(0, blanket * rise), np.append(1, -2 * weight)
    images = depth + np.sqrt(depth**2 - radius**2) + rise
    apart = np.arange(1, pipes)
    neighbours, their_images = spacing * apart, np.hypot(spacing * apart[:, None], 2 * depth + rise)
    how_many = 2 * (1 - apart / pipes)  # at that distance, on average over the row

    reach = np.log(1.25 * np.hypot(images[0] + 2 * blanket, spacing * (pipes - 1) / 2) / radius)
    x = np.linspace(0, reach, 801)
    rho = radius * np.exp(x)
    felt = 1.3 * rho[:, None]
    sharing = 1 + _passed(rho[:, None] / images, 3) @ sign
    sharing += (_passed(felt / neighbours, 4) + _passed(felt[..., None] / their_images, 4) @ sign) @ how_many
    resistance = cumulative_trapezoid(sharing, x, initial=0)
    area = cumulative_trapezoid(2 * np.pi * rho**2 / sharing, x, initial=0)
    steady = -np.log(images / radius) @ sign - np.log(their_images / neighbours[:, None]) @ sign @ how_many

    nodes = reach * np.linspace(0, 1, cells + 1) ** 1.1
    edges = np.append(0, nodes[:-1] + 0.46 * np.diff(nodes))
    return Rings(
        radius=radius * np.exp(nodes[:-1]),
        resistance=np.diff(np.interp(nodes[:-1], x, resistance), append=steady),
        area=np.diff(np.interp(edges, x, area)),
        annulus=np.diff((radius * np.exp(edges)) ** 2),
    )


def _passed(ratio: np.ndarray, sharpness: int) -> np.ndarray:
    """Rises from 0 to 1 as `ratio` passes 1, symmetrically in its logarithm."""
    return ratio**sharpness / (1 + ratio**sharpness)
