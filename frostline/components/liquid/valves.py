"""Valves that throttle, divert and mix. None holds liquid or exchanges heat."""

from collections.abc import Iterator

from sympy import Max, Min

from frostline.components.kit import LiquidInlet, LiquidOutlet, LiquidStream, quadratic_drop
from frostline.language import Component, Eq, Expect, Expr, Input, Parameter, Renamed, Statement, Variable, formula


class Valve(LiquidStream):
    """A two-way valve with a linear characteristic. Parallel branches share a pump's flow by their drops.

    A pump holds its flow against any pressure, so shutting its only path gives a warning, not a stop.
    """

    opening = Input("1", 1, min=0, max=1, doc="0 is shut and 1 fully open")
    m_flow_nominal = Parameter(
        "kg/s",
        0.2,
        above=0,
        density="inlet.fluid.density",
        plausible=(0, 10),
        doc="flow at pressure_drop_nominal, fully open",
    )
    pressure_drop_nominal = Parameter(
        "Pa", 10e3, above=0, plausible=(200, 5e6), doc="with 1 bar here, m_flow_nominal is the valve's Kv"
    )
    dp_nominal = Renamed("pressure_drop_nominal")
    leakage = Parameter("1", 1e-4, above=0, max=1, doc="flow when shut over flow when open")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        passage = self.leakage + (1 - self.leakage) * self.opening
        yield Eq(
            self.pressure_drop,
            quadratic_drop(self.pressure_drop_nominal, self.inlet.m_flow / (passage * self.m_flow_nominal)),
        )
        yield Eq(self.T_out, self.T_in)
        yield Expect(
            self.pressure_drop < 1e6,
            "The pump forces its flow through a nearly shut valve, at {dp:.3g} Pa. Lower the pump's m_flow "
            "with the valve, or give it a bypass.",
            dp=self.pressure_drop,
        )


class DivertingValve(Component):
    """A three-way valve that sends the share `position` of its flow to `outlet`, and the rest to `bypass`.

    It throttles as needed to hold that split, and the pump sees the branches' drops weighted by their flows.
    """

    position = Input("1", 1, min=0, max=1, doc="share of the flow that goes to the outlet")
    inlet = LiquidInlet()
    outlet = LiquidOutlet()
    bypass = LiquidOutlet()

    def equations(self) -> Iterator[Statement]:
        for port, share in ((self.outlet, self.position), (self.bypass, 1 - self.position)):
            yield Eq(port.m_flow, share * self.inlet.m_flow)
            yield Eq(port.T, self.inlet.T)
        yield Eq(self.inlet.p, self.position * self.outlet.p + (1 - self.position) * self.bypass.p)


@formula("1", wanted="K", available="K")
def hot_share(wanted: Expr, available: Expr) -> Expr:
    return Min(1, Max(0, wanted / Max(available, 0.1)))


class MixingValve(Component):
    """A thermostatic three-way valve that tempers hot liquid from `inlet` with cool liquid from `bypass`.

    The outlet is at `T_set` whenever that lies between the two. The pump belongs on the outlet's side.
    """

    T_set = Input("degC", 35, max=200, plausible=(-30, 100), doc="temperature wanted at the outlet")
    position = Variable("1", doc="share of the flow that comes from the hot inlet")
    T_out = Variable("degC", doc="temperature of the mixture")
    inlet = LiquidInlet()
    bypass = LiquidInlet()
    outlet = LiquidOutlet()

    def equations(self) -> Iterator[Statement]:
        hot, cool, share = self.inlet, self.bypass, self.position
        yield Eq(share, hot_share(self.T_set - cool.T, hot.T - cool.T))
        yield Eq(hot.m_flow, share * self.outlet.m_flow)
        yield Eq(cool.m_flow, (1 - share) * self.outlet.m_flow)
        yield Eq(self.T_out, share * hot.T + (1 - share) * cool.T)
        yield Eq(self.outlet.T, self.T_out)
        yield Eq(self.outlet.p, share * hot.p + (1 - share) * cool.p)
