"""A given heat flow into a liquid."""

from collections.abc import Iterator

from sympy import Max, Min

from frostline.components.kit import LiquidStream
from frostline.language import Eq, Exchange, Expect, Input, Parameter, Statement, Variable, constant
from frostline.library import smooth_step


class LiquidHeater(LiquidStream):
    """Puts `Q` into the liquid that it holds; a negative `Q` cools.

    When the flow cannot carry the heat away, a safety cut-out holds the liquid within 2 K beyond `T_max` or
    `T_min`. The run then warns, and `Q_refused` meters the part of `Q` that did not go in.
    """

    Q = Input("W", 0, meter=True, nominal=1000, doc="heat given to the liquid")
    volume = Parameter("m3", 1e-3, above=0, doc="liquid held")
    T_max = Parameter("degC", 110, doc="heating cuts out above this")
    T_min = Parameter("degC", -40, doc="cooling cuts out below this")
    Q_refused = Variable("W", meter=True, nominal=1000, doc="the part of Q that the cut-out holds back")

    def equations(self) -> Iterator[Statement]:
        yield from self.passage()
        band = constant(2, "K")
        too_hot = smooth_step((self.T_out - self.T_max) / band)
        too_cold = smooth_step((self.T_min - self.T_out) / band)
        yield Eq(self.Q_refused, too_hot * Max(self.Q, 0) + too_cold * Min(self.Q, 0))
        yield from self.hold(self.volume, self.Q - self.Q_refused)
        yield Eq(self.pressure_drop, 0)
        yield Exchange("heating", energy=self.Q - self.Q_refused)
        yield Expect(
            (self.T_out <= self.T_max) & (self.T_out >= self.T_min),
            "The safety cut-out acts at {T:.0f} °C, so not all of Q goes into the liquid: see Q_refused. "
            "Stop the heater with the pump, or move T_max or T_min.",
            T=self.T_out,
        )
