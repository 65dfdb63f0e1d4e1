"""Moist air: its ports, and the base of every device with one stream of it."""

from collections.abc import Iterator
from typing import Any

from frostline.language import Carried, Component, Eq, Expr, Inlet, Outlet, Statement, StreamPort, Variable
from frostline.library import air_enthalpy


class AirPort(StreamPort):
    """Moist air. `m_flow` is the dry air, and `humidity_ratio` the vapour per kilogram of it."""

    T = Carried("degC", start=10)
    humidity_ratio = Carried("1", start=0, nominal=0.01)

    @property
    def enthalpy(self) -> Expr:
        """Joules per kilogram of dry air."""
        return air_enthalpy(self.T, self.humidity_ratio)

    def conserved(self) -> list[Expr]:
        return [self.enthalpy, self.humidity_ratio]

    def energy_flow(self) -> Expr:
        return self.direction * self.m_flow * self.enthalpy

    def water_flow(self) -> Expr:
        return self.direction * self.m_flow * self.humidity_ratio


class AirInlet(AirPort, Inlet):
    """Where moist air enters: `m_flow` (dry air), `p`, `T` and `humidity_ratio`. Streams mix by enthalpy."""


class AirOutlet(AirPort, Outlet):
    """Where moist air leaves. The component states its `T` and `humidity_ratio`."""


class AirStream(Component):
    """Base of a device that one stream of air passes through, and that holds none of it.

    A subclass yields from `super().equations()` and adds three equations: for `T_out`, for
    `outlet.humidity_ratio`, and for either the pressure drop or the flow. State `T_out` and let `Q` follow:
    a given `Q` does not determine `T_out` at zero flow.
    """

    inlet = AirInlet()
    outlet = AirOutlet()
    m_flow: Any = Variable("kg/s", nominal=0.01, doc="flow of dry air")
    T_in = Variable("degC", doc="air temperature at the inlet")
    T_out = Variable("degC", doc="air temperature at the outlet")
    Q = Variable("W", meter=True, doc="heat gained by the air, latent heat included")

    def equations(self) -> Iterator[Statement]:
        yield Eq(self.inlet.m_flow, self.m_flow)
        yield Eq(self.outlet.m_flow, self.m_flow)
        yield Eq(self.T_in, self.inlet.T)
        yield Eq(self.T_out, self.outlet.T)
        yield Eq(self.Q, self.m_flow * (self.outlet.enthalpy - self.inlet.enthalpy))
