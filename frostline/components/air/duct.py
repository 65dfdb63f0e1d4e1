"""The duct that exchanges heat through its wall."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np
from sympy import Max, log, pi, sqrt
from sympy.codegen.cfunctions import expm1

from frostline.components.kit import AirStream, mist_enthalpy, shed_mist
from frostline.language import (
    Eq,
    Exchange,
    Expect,
    Expr,
    Parameter,
    PipeWall,
    Renamed,
    Require,
    Statement,
    Variable,
    computed,
    formula,
    total,
)
from frostline.library import (
    Material,
    air_capacity_rate,
    air_conductivity,
    air_density,
    air_enthalpy,
    air_prandtl,
    air_specific_heat,
    air_viscosity,
    bend_loss,
    condensate_enthalpy,
    condensed_vapour,
    friction_factor,
    friction_number,
    manifold_flow,
    mikheev_nusselt,
    mixed_nusselt,
    pipe_nusselt,
    smooth_step,
    vapour_enthalpy,
)

_NUSSELT = {"gnielinski": pipe_nusselt, "mikheev": mikheev_nusselt}
_MANIFOLD_REYNOLDS = 30000  # 3 m/s in a 150 mm pipe


class Duct(AirStream):
    """A round pipe, or several side by side, whose air exchanges heat with whatever surrounds `wall`.

    The air crosses in seconds, so it holds no state. In each segment it approaches the wall temperature
    exponentially, through the film and the pipe wall in series. Nor does the wall hold heat.
    The wall is at one temperature in each segment, which understates the heat from soil or ice. For 20 m
    of pipe in a `SoilFilm` that is 6 % with one segment and 0.1 % with eight; double them to check yours.

    Where the inner surface is below the dew point, vapour condenses on it by the Lewis analogy, as frost
    below 0 °C, and its latent heat goes through the wall. Mist is shed at the outlet. All of it counts as
    drained: nothing evaporates again, and frost neither narrows nor insulates the pipe.

    The flow is taken as developed, for pipes over ten diameters long and air from −60 to 100 °C. The film
    follows the air temperature in each segment. In slow flow, buoyancy raises it as in a horizontal pipe, by
    the difference to the wall's outer face. The pressure drop takes dry air at the mean wall temperature
    (0.4 % for each kelvin that the air differs), which keeps a fan's heat out of an algebraic loop.

    A serpentine has `passes` straight runs. A "U" or "Z" `manifold` adds its headers' losses and reports how
    evenly it feeds the pipes, at Re = 30 000. Heat is that of evenly fed pipes, and the duct warns where this
    may overstate it by 2 %. How close the runs or pipes lie is a parameter of what surrounds them.
    """

    length = Parameter("m", 40, above=0, plausible=(0, 5000), doc="length of one pipe, along all its passes")
    diameter = Parameter("m", 0.15, above=0, plausible=(0.01, 3), doc="inner diameter")
    wall_thickness = Parameter("m", 0.003, min=0, plausible=(0, 0.3), doc="thickness of the pipe wall")
    material = Parameter(Material, "pvc", doc="of the pipe wall")
    segments = Parameter(int, 8, min=1, doc="equal segments along the flow")
    parallel = Parameter(int, 1, min=1, doc="equal pipes side by side, which share the flow")
    h_inside = Parameter("W/(m2 K)", None, above=0, doc="fixed inner film, in place of `correlation`")
    film_coefficient = Renamed("h_inside")
    correlation = Parameter(str, "gnielinski", choices=tuple(_NUSSELT), doc="for the inner film")
    fin_factor = Parameter("1", 1, min=1, doc="inner area over a plain pipe's, for heat and for friction")
    roughness = Parameter("m", 1e-5, min=0, plausible=(0, 0.03), doc="of the inner surface, for friction")
    bends = Parameter("1", 0, min=0, doc="90° bends in one pipe, besides a serpentine's")
    passes = Parameter("1", 1, min=1, doc="straight runs of a serpentine; each return is two bends")
    bend_radius = Parameter(
        "m", lambda self: 1.5 * self.diameter, above=0, plausible=(0, 20), doc="of a bend's centre line"
    )
    manifold = Parameter(
        str, "ideal", choices=("ideal", "U", "Z"), doc="U discharges at the inlet's end, Z at the other"
    )
    header_diameter = Parameter(
        "m",
        lambda self: self.diameter * sqrt(self.parallel),
        above=0,
        plausible=(0.01, 5),
        doc="of a manifold's headers",
    )
    header_pitch = Parameter("m", 1, above=0, plausible=(0.01, 30), doc="length of header from one pipe to the next")

    wall = PipeWall(
        segments=segments,
        length=length,
        radius=lambda self: self.diameter / 2 + self.wall_thickness,
        parallel=parallel,
        passes=passes,
        doc="the outer face of the pipes",
    )

    T = Variable("degC", shape=lambda self: self.segments + 1, start=10, doc="air at the segments' ends")
    humidity_ratio = Variable("1", shape=lambda self: self.segments + 1, nominal=0.01, doc="at the same places")
    Re = Variable("1", shape=segments, nominal=1e4, doc="Reynolds number")
    h = Variable("W/(m2 K)", shape=segments, start=10, doc="inner film coefficient")
    film_effectiveness = Variable("1", shape=segments, start=0.5, doc="approach to the inner surface")
    wall_share = Variable("1", shape=segments, doc="share of the temperature difference that is in the wall")
    T_dry = Variable("degC", shape=segments, start=10, doc="inner surface, were nothing to condense")
    T_surface = Variable("degC", shape=segments, start=10, doc="inner surface")
    excess = Variable("1", shape=segments, nominal=1e-3, doc="humidity ratio above the surface's saturation")
    mist = Variable("1", nominal=1e-3, doc="humidity ratio shed at the outlet")
    condensate = Variable("kg/s", meter=True, nominal=1e-4, doc="water taken from the air, frost included")
    frost = Variable("kg/s", nominal=1e-4, doc="the part of the condensate that freezes on the wall")
    speed = Variable("m/s", doc="mean air speed at the inlet of a pipe")
    pressure_drop = Variable("Pa", nominal=100, doc="from inlet to outlet")
    flow_share = Variable("1", shape=parallel, doc="each pipe's flow over the mean, from the inlet on")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        mass_flux = self.m_flow / (self.parallel * pi * self.diameter**2 / 4)
        density = air_density(self.T_in, self.inlet.humidity_ratio, self.weather.pressure)
        yield Eq(self.speed, mass_flux / density)
        yield Eq(self.Re, mass_flux * self.diameter / air_viscosity(self.T[:-1]))
        yield from self._film()
        yield from self._heat_and_moisture()
        yield from self._friction(mass_flux)
        yield Expect(
            (self.T > -60) & (self.T < 100),
            "Its air reaches {T:.0f} °C, and the properties of moist air hold from -60 to 100 °C.",
            T=self.T,
        )
        yield Expect(
            self.speed < 40,
            "Its air moves at {speed:.0f} m/s, too fast to count as incompressible. Check flow and diameter.",
            speed=self.speed,
        )

    def _film(self) -> Iterator[Statement]:
        if self.h_inside is not None:
            yield Eq(self.h, self.h_inside)
            return
        T = self.T[:-1]
        nusselt = _NUSSELT[self.correlation](self.Re, air_prandtl(T))
        grashof = _grashof(T, self.wall.T, self.diameter, self.weather.pressure) if self.wall.connected else 0
        nusselt = Max(nusselt, mixed_nusselt(self.Re, air_prandtl(T), grashof, self.length / self.diameter))
        yield Eq(self.h, nusselt * air_conductivity(T) / self.diameter)
        remedy = "Give h_inside"
        yield Expect(self.length >= 10 * self.diameter, f"It is too short for developed flow. {remedy}.")
        yield Expect(self.Re[0] < 5e6, f"Re is {{Re:.3g}}, and its film holds to 5e6. {remedy}.", Re=self.Re[0])
        if self.correlation == "mikheev":
            yield Expect(
                (self.Re[0] >= 1e4) | (self.Re[0] < 1),
                "Re is {Re:.0f}, and Mikheev's correlation holds from 10000. Use correlation='gnielinski'.",
                Re=self.Re[0],
            )

    def _heat_and_moisture(self) -> Iterator[Statement]:
        T, T_next, w, w_next = self.T[:-1], self.T[1:], self.humidity_ratio[:-1], self.humidity_ratio[1:]
        pressure = self.weather.pressure
        yield Eq(self.T[0], self.T_in)
        yield Eq(self.humidity_ratio[0], self.inlet.humidity_ratio)

        run = self.parallel * self.length / self.segments
        R_film = 1 / (self.h * self.fin_factor * pi * self.diameter * run)
        R_wall = log(1 + 2 * self.wall_thickness / self.diameter) / (2 * pi * self.material.conductivity * run)
        C = air_capacity_rate(self.m_flow, w)
        effectiveness = -expm1(-1 / ((R_film + R_wall) * C))
        yield Eq(self.film_effectiveness, -expm1(-1 / (R_film * C)))
        yield Eq(self.wall_share, 1 - effectiveness / self.film_effectiveness)
        yield Eq(self.T_dry, self.wall.T + self.wall_share * (T - self.wall.T))

        # Latent heat must cross the wall too, which warms the surface and holds the condensation back.
        warming = self.wall_share * _latent_warming(self.T_dry, w)
        yield Eq(self.excess, condensed_vapour(self.T_dry, w, warming, pressure))
        yield Eq(self.T_surface, self.T_dry + warming * self.excess)
        yield Eq(T_next, T + self.film_effectiveness * (self.T_surface - T))
        yield Eq(w_next, w - self.film_effectiveness * self.excess)

        deposit = self.m_flow * self.film_effectiveness * self.excess
        drained = deposit * condensate_enthalpy(self.T_surface)
        yield Eq(self.wall.Q, self.m_flow * (air_enthalpy(T_next, w_next) - air_enthalpy(T, w)) + drained)

        shed = self.m_flow * self.mist
        yield from shed_mist(self.outlet, self.T[-1], self.humidity_ratio[-1], self.mist, pressure)
        yield Eq(self.condensate, total(deposit) + shed)
        yield Eq(self.frost, total(deposit * _frozen(self.T_surface)))
        yield Exchange("drain", energy=-total(drained) - shed * mist_enthalpy(self.T_out), water=-self.condensate)

    def _friction(self, mass_flux: Expr) -> Iterator[Statement]:
        T = total(self.wall.T) / self.segments
        density, viscosity = air_density(T, 0, self.weather.pressure), air_viscosity(T)
        Re = mass_flux * self.diameter / viscosity
        roughness = self.roughness / self.diameter
        slenderness = self.fin_factor * self.length / self.diameter
        straight = friction_number(Re, roughness) * slenderness * viscosity / self.diameter
        fittings = self._bend_losses(friction_factor(Max(Re, 2300), roughness))
        if self.manifold == "ideal" or self.parallel == 1:
            yield Eq(self.flow_share, 1)
        else:
            friction = friction_factor(_MANIFOLD_REYNOLDS, roughness)
            solved = computed(
                partial(_manifold, self.manifold, self.parallel),
                friction * slenderness + self._bend_losses(friction),
                (self.diameter / self.header_diameter) ** 2,
                friction * self.header_pitch / self.header_diameter,
                unit="1",
                shape=self.parallel + 2,
                name="manifold",
            )
            fittings += solved[-2]
            yield Eq(self.flow_share, solved[:-2])
            yield Require(self.header_diameter >= self.diameter, "header_diameter must be at least diameter.")
            # Uneven flow costs at most 0.33 times its variance, as a share of the heat.
            yield Expect(
                solved[-1] < 0.25,
                "Its flows scatter by {scatter:.0%}, which overstates its heat. Raise header_diameter.",
                scatter=solved[-1],
            )
        yield Eq(self.pressure_drop, (straight + fittings * mass_flux) * mass_flux / (2 * density))
        yield Eq(self.outlet.p, self.inlet.p - self.pressure_drop)
        yield Require(self.bend_radius >= self.diameter / 2, "bend_radius must be at least half the diameter.")
        yield Expect(roughness <= 0.05, "Its friction holds for a roughness up to 5 % of the diameter.")

    def _bend_losses(self, friction: Expr) -> Expr:
        return (self.bends + 2 * (self.passes - 1)) * bend_loss(friction, self.bend_radius / self.diameter)


def _manifold(kind: Literal["U", "Z"], pipes: int, *coefficients: float) -> np.ndarray:
    """Each pipe's share of the flow, then the manifold's loss coefficient, then the shares' scatter."""
    shares, loss = manifold_flow(kind, pipes, *coefficients)
    return np.array([*shares, loss, shares.std()])


@formula("K", T="degC", humidity_ratio="1")
def _latent_warming(T: Expr, humidity_ratio: Expr) -> Expr:
    """The heat that a unit of humidity ratio sets free on a surface at `T`, over the air's specific heat."""
    return (vapour_enthalpy(T) - condensate_enthalpy(T)) / air_specific_heat(humidity_ratio)


@formula("1", T="degC", T_wall="degC", diameter="m", pressure="Pa")
def _grashof(T: Expr, T_wall: Expr, diameter: Expr, pressure: Expr) -> Expr:
    return 9.81 * (T_wall - T) / (T + 273.15) * diameter**3 * (air_density(T, 0, pressure) / air_viscosity(T)) ** 2


@formula("1", T="degC")
def _frozen(T: Expr) -> Expr:
    return smooth_step(-T)
