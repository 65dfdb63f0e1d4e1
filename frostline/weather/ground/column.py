"""A column of soil that freezes, in implicit steps of one day.

The state is each node's enthalpy. Heat flows down the Kirchhoff potential, which is the conductivity integrated
from 0 °C, so a front between two nodes needs no care. Both are piecewise linear in the enthalpy, and Newton's
method is exact as soon as no node changes its piece. No heat crosses the foot.
"""

import numpy as np
from scipy.linalg.lapack import dgtsv

from frostline.errors import ModelError
from frostline.library import FUSION_HEAT, WATER_DENSITY, Soil
from frostline.tables import DAY
from frostline.weather.ground.surface import Surface

# 4 to 10 cm apart down to 3 m, where frost can be. At 25 m the seasons have died out even in granite.
DEPTHS = np.cumsum(np.r_[0, 0.04 * 1.02 ** np.arange(46), 0.1 * 1.19 ** np.arange(1, 22)])

_LINKS = 1 / np.diff(DEPTHS)
_THICKNESS = np.convolve(np.diff(DEPTHS), [0.5, 0.5])
_FUSION = float(WATER_DENSITY.values * FUSION_HEAT.values)  # J for a cubic metre of water
_SETTLING = 6  # years: a fixed number keeps the result smooth in the soil's properties
_FAR = 500.0  # K, where the tables of the three pieces end


class Column:
    """The frozen, freezing and thawed pieces of one soil."""

    def __init__(self, soil: Soil) -> None:
        if soil.frozen_heat_capacity <= 0:
            raise ModelError(
                f"A soil with a water content of {soil.water_content:.2g} cannot have a heat capacity of only "
                f"{soil.heat_capacity:.3g} J/(m3 K). Give it per cubic metre, water included: 1.3e6 to 3.5e6 is usual."
            )
        span, frozen = soil.freezing_range, soil.frozen_conductivity
        solid = -_FUSION * soil.water_content - soil.frozen_heat_capacity * span
        at_solid = -span * (soil.conductivity + frozen) / 2
        self._enthalpy = np.array([solid - _FAR * soil.frozen_heat_capacity, solid, 0, _FAR * soil.heat_capacity])
        self._temperature = np.array([-span - _FAR, -span, 0, _FAR])
        self._potential = np.array([at_solid - _FAR * frozen, at_solid, 0, _FAR * soil.conductivity])

    def temperatures(self, year_before: Surface, days: Surface | None) -> np.ndarray:
        """°C by day and node: in `year_before` once that repeats itself, or else in the `days` that follow it."""
        state = np.full(len(DEPTHS), np.interp(year_before.temperature.mean(), self._temperature, self._enthalpy))
        for _ in range(_SETTLING):
            # Once settled, no heat is gained over a year, so the potential has the same mean at every depth.
            year = self._march(state, year_before)
            means = self._mean_potential(year)
            state = self._raised(year[-1], means[0] - means)
        found = self._march(state, year_before if days is None else days)
        if days is not None and (years := len(found) // 365) > 1:
            # Deep ground holds the mean of many years, and not that of the one that it was settled on.
            drift = self._mean_potential(found[: 365 * years])[0] - means[0]
            found = self._march(self._raised(state, -drift * np.expm1(-DEPTHS / 3)), days)
        return np.interp(found, self._enthalpy, self._temperature)

    def _mean_potential(self, states: np.ndarray) -> np.ndarray:
        return np.interp(states, self._enthalpy, self._potential).mean(axis=0)

    def _raised(self, state: np.ndarray, potential: np.ndarray) -> np.ndarray:
        return np.interp(np.interp(state, self._enthalpy, self._potential) + potential, self._potential, self._enthalpy)

    def _march(self, state: np.ndarray, surface: Surface) -> np.ndarray:
        """The enthalpies after each day."""
        # On each piece, enthalpy = capacity × potential + offset, and temperature = resistivity × potential + level.
        rise = np.diff(self._potential)
        capacity, resistivity = np.diff(self._enthalpy) / rise, np.diff(self._temperature) / rise
        offset = self._enthalpy[1:] - capacity * self._potential[1:]
        level = self._temperature[1:] - resistivity * self._potential[1:]
        corners, storing = self._potential[1:3], _THICKNESS / DAY
        links, conducting = -_LINKS, np.convolve(_LINKS, [1, 1])

        states = np.empty((len(surface.temperature), len(DEPTHS)))
        piece = self._enthalpy[1:3].searchsorted(state)
        for day, (above, resistance) in enumerate(zip(*(each.tolist() for each in surface), strict=True)):
            for _ in range(3 * len(DEPTHS)):
                slope, base = capacity[piece], offset[piece]
                diagonal, known = conducting + storing * slope, storing * (state - base)
                diagonal[0] += resistivity[piece[0]] / resistance
                known[0] += (above - level[piece[0]]) / resistance
                potential = dgtsv(links, diagonal, links, known)[3]
                reached = corners.searchsorted(potential)
                if (reached == piece).all():
                    break
                piece = piece + np.sign(reached - piece)  # one piece at a time, or a node could skip its latent heat
            state = states[day] = slope * potential + base
        return states
