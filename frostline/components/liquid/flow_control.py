"""The two usual ways to run a collector's pump."""

from collections.abc import Iterator

from frostline.language import Component, Eq, Input, Parameter, Require, Statement, Switch, Variable, When, der
from frostline.library import smooth_max, smooth_min


class DifferentialControl(Component):
    """Runs a pump at full flow while the collector is warmer than the store, with a dead band.

    It also stops the pump while the store is at `T_max`, until that has cooled by 5 K. A flow so high that
    the collector warms it by less than `off_below` makes the pump cycle, as it does on a real roof.
    """

    T_hot = Input("degC", doc="the collector's outlet")
    T_cold = Input("degC", doc="the store, where the collector draws from")
    m_flow_max = Parameter("kg/s", 0.08, above=0, density="water", plausible=(0, 10), doc="flow while running")
    on_above = Parameter("K", 7, above=0, doc="starts above this difference")
    off_below = Parameter("K", 2, doc="stops below this difference")
    T_max = Parameter("degC", 90, doc="highest temperature of the store")
    enable = Input("1", 1, min=0, max=1, doc="0 holds the pump off")
    on = Switch(start=False, doc="whether the collector is warm enough")
    full = Switch(start=False, doc="whether the store is at its limit")
    m_flow = Variable("kg/s", nominal=0.1, doc="flow for the pump")

    def equations(self) -> Iterator[Statement]:
        yield Require(self.on_above > self.off_below, "on_above must be larger than off_below.")
        difference = self.T_hot - self.T_cold
        yield When(difference > self.on_above, {self.on: True})
        yield When(difference < self.off_below, {self.on: False})
        yield When(self.T_cold > self.T_max, {self.full: True})
        yield When(self.T_cold < self.T_max - 5, {self.full: False})
        yield Eq(self.m_flow, self.enable * self.on * (1 - self.full) * self.m_flow_max)


class OutletTemperatureControl(Component):
    """Varies a pump's flow to hold a collector's outlet at `T_set`, by proportional and integral action.

    The collector first warms up at rest. Once the flow is at its limit, the outlet runs hotter. The defaults
    suit an `m_flow_max` of about 0.02 kg/s per square metre of collector, and then hold the outlet within
    about 1 K.
    """

    T = Input("degC", doc="the collector's outlet")
    T_set = Input("degC", 70, max=200, doc="temperature to hold")
    m_flow_max = Parameter("kg/s", 0.08, above=0, density="water", plausible=(0, 10), doc="largest flow")
    band = Parameter("K", 10, above=0, doc="error that would alone give the largest flow")
    integral_time = Parameter("s", 200, above=0, doc="time in which the integral action repeats the proportional")
    enable = Input("1", 1, min=0, max=1, doc="0 holds the pump off")
    opening = Variable("1", doc="share of the largest flow that the control asks for")
    integral = Variable("1", start=0, error_scale=100, doc="the opening of the last minutes, which needs no error")
    m_flow = Variable("kg/s", nominal=0.1, doc="flow for the pump")

    def equations(self) -> Iterator[Statement]:
        wanted = self.integral + (self.T - self.T_set) / self.band
        yield Eq(self.opening, smooth_min(smooth_max(wanted, 0, 0.03), 1, 0.03))
        # Following the limited opening keeps the integral from winding up.
        yield Eq(self.integral_time * der(self.integral), self.opening - self.integral)
        yield Eq(self.m_flow, self.enable * self.opening * self.m_flow_max)
