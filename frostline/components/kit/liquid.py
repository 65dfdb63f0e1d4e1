"""Liquids: their ports, and the bases of the components that they flow through."""

import copy
from collections.abc import Iterator

from frostline.language import (
    Carried,
    Component,
    Eq,
    Expect,
    Expr,
    Inlet,
    Outlet,
    Parameter,
    Renamed,
    Shared,
    Statement,
    Stored,
    StreamPort,
    Variable,
    constant,
    der,
)
from frostline.library import Liquid

# Liquid that rests at exactly its freezing or boiling point is not worth a warning.
_MARGIN = constant(0.01, "K")


class LiquidPort(StreamPort):
    """A liquid stream: `m_flow`, `p` and `T`. The whole circuit shares the `fluid` of its pump or source."""

    T = Carried("degC")
    fluid = Shared(doc="the circuit's Liquid, given by its Pump or LiquidSource")

    def energy_flow(self) -> Expr:
        return self.direction * self.m_flow * self.fluid.specific_heat * self.T


class LiquidInlet(LiquidPort, Inlet):
    """Liquid enters here."""


class LiquidOutlet(LiquidPort, Outlet):
    """Liquid leaves here."""


def stays_liquid(fluid: Liquid, T: Expr) -> Iterator[Statement]:
    """Warnings for a temperature, or an array of them, at which the fluid would freeze or boil."""
    yield Expect(
        fluid.T_freeze - _MARGIN < T,
        "The liquid would freeze: it is at {T:.1f} °C and freezes at {limit:.1f} °C. The run treats it as "
        "liquid. Give the pump a fluid with more glycol, such as 'propylene_glycol_50'.",
        T=T,
        limit=fluid.T_freeze,
    )
    yield Expect(
        fluid.T_boil + _MARGIN > T,
        "The liquid would boil: it is at {T:.1f} °C and boils at {limit:.1f} °C. The run treats it as "
        "liquid. Raise the flow, take more heat out, or give the pump or tank the T_boil that its pressure allows.",
        T=T,
        limit=fluid.T_boil,
    )


class LiquidStream(Component):
    """Base of components with one liquid stream.

    A subclass yields from `super().equations()` and then states `T_out` and `pressure_drop`.
    """

    T_in = Variable("degC", doc="temperature of the liquid that enters")
    T_out = Variable("degC", start=20, error_scale=100, doc="temperature of the liquid that leaves")
    Q = Variable("W", meter=True, nominal=1000, doc="heat gained by the stream")
    pressure_drop = Variable("Pa", nominal=1000, doc="pressure drop from inlet to outlet")
    dp = Renamed("pressure_drop")
    inlet = LiquidInlet()
    outlet = LiquidOutlet()

    __drop = "pressure_drop"

    def __init_subclass__(cls) -> None:
        # A subclass may have a `pressure_drop` of its own, such as a rating. The stream's then stays `dp`.
        if "pressure_drop" in vars(cls):
            cls.__drop = "dp"
            if "dp" not in vars(cls):
                cls.dp = copy.copy(LiquidStream.pressure_drop)
                cls.dp.name = "dp"
        super().__init_subclass__()

    @property
    def liquid(self) -> Liquid:
        """The circuit's fluid."""
        return self.inlet.fluid

    @property
    def capacity_rate(self) -> Expr:
        """Mass flow times specific heat, W/K."""
        return self.inlet.m_flow * self.liquid.specific_heat

    def equations(self) -> Iterator[Statement]:
        yield from self.passage()
        yield Eq(self.Q, self.capacity_rate * (self.T_out - self.T_in))

    def passage(self) -> Iterator[Statement]:
        """All of the base's statements but that for `Q`."""
        yield Eq(self.outlet.m_flow, self.inlet.m_flow)
        yield Eq(self.outlet.p, self.inlet.p - getattr(self, self.__drop))
        yield Eq(self.T_in, self.inlet.T)
        yield Eq(self.outlet.T, self.T_out)
        yield from self.warnings()

    def warnings(self) -> Iterator[Statement]:
        """The freeze and boil warnings. They watch `T_out`, unless a subclass has more to watch."""
        return stays_liquid(self.liquid, self.T_out)

    def hold(self, volume: Expr, heat: Expr) -> Iterator[Statement]:
        """State `T_out` as that of a stirred `volume` (m3) of the liquid, which also gains `heat` (W)."""
        C = volume * self.liquid.density * self.liquid.specific_heat
        yield Eq(C * der(self.T_out), self.capacity_rate * (self.T_in - self.T_out) + heat)
        yield Stored(energy=C * self.T_out)


def quadratic_drop(pressure_drop_nominal: Expr, flow_ratio: Expr) -> Expr:
    """A drop that grows as the flow squared. A small linear part keeps it invertible at rest."""
    return pressure_drop_nominal * flow_ratio * (0.99 * abs(flow_ratio) + 0.01)


class CellStream(LiquidStream):
    """Base of a stream cut into cells along its path, as in pipes, emitters and collectors.

    Each cell stores heat at its outlet temperature, and exchanges heat at its mean temperature. A subclass yields
    from `super().equations()` and from `cell_balances`, and states the pressure drop.
    """

    segments = Parameter(int, 3, min=1, doc="cells along the flow")
    T = Variable("degC", start=20, error_scale=100, shape="segments", doc="liquid leaving each cell")
    T_out = Variable("degC", doc="temperature of the liquid that leaves")
    T_before = Variable("degC", shape="segments", doc="liquid entering each cell")
    T_mean = Variable("degC", shape="segments", doc="mean temperature of each cell")

    def cell_balances(self, heat_capacity: Expr, conductance: Expr, heat: Expr) -> Iterator[Statement]:
        """The cells' balances, from each one's capacity, conductance to its surroundings and gain of heat.

        The mean is the midpoint at high flow and the outlet temperature at rest. A steady cell then passes
        1/(1 + N + N²/2 + N³/6) of the inlet's excess, for the exact exp(−N), and overshoots at no flow.
        """
        c, G = self.capacity_rate, conductance
        inlet_share = c * (G + 3 * c) / (G**2 + 3 * G * c + 6 * c**2 + constant(1e-12, "W2/K2"))
        yield Eq(self.T_before[0], self.T_in)
        if self.segments > 1:
            yield Eq(self.T_before[1:], self.T[:-1])
        yield Eq(self.T_out, self.T[-1])
        yield Eq(self.T_mean, self.T + inlet_share * (self.T_before - self.T))
        yield Eq(heat_capacity * der(self.T), c * (self.T_before - self.T) + heat)
        yield Stored(energy=heat_capacity * self.T)

    def warnings(self) -> Iterator[Statement]:
        return stays_liquid(self.liquid, self.T)
