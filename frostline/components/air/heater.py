"""The air heater."""

from collections.abc import Iterator

from sympy import Max, Min

from frostline.components.kit import AirStream
from frostline.language import Eq, Exchange, Input, Statement, constant
from frostline.library import air_capacity_rate, smooth_max


class AirHeater(AirStream):
    """Warms the air to `T_set`, as far as its `capacity` allows. It never cools.

    It holds no heat and has no pressure drop. `T_set` also acts as the cut-out, so the air is never
    overheated however little flows: for a given power, feed `capacity` and set `T_set` high.
    """

    T_set = Input("degC", 20, max=200, plausible=(-40, 60), doc="temperature to reach")
    capacity = Input("W", 1e6, min=0, plausible=(50, 1e9), doc="most heat that it can give")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        wanted = smooth_max(self.T_set - self.T_in, 0, constant(0.05, "K"))
        possible = Max(self.capacity, 0) / air_capacity_rate(self.m_flow, self.inlet.humidity_ratio)
        yield Eq(self.T_out, self.T_in + Min(wanted, possible))
        yield Eq(self.outlet.humidity_ratio, self.inlet.humidity_ratio)
        yield Eq(self.outlet.p, self.inlet.p)
        yield Exchange("heating", energy=self.Q)
