"""The conservation suite over every built-in component, and over components that leak on purpose."""

import pytest

from frostline import (
    Component,
    Eq,
    Exchange,
    Flow,
    FrostlineWarning,
    HeatPort,
    Input,
    ModelError,
    Parameter,
    Port,
    Potential,
    Stored,
    Variable,
    check_conservation,
    components,
    constant,
    der,
)
from frostline.library import air_capacity_rate


class Lump(Component):
    kept = Parameter("1", 1)
    T = Variable("degC", start=20)
    port = HeatPort()

    def equations(self):
        C = constant(1e6, "J/K")
        yield Eq(self.port.T, self.T)
        yield Eq(C * der(self.T), self.kept * self.port.Q)
        yield Stored(energy=C * self.T)


def test_a_sound_component_passes():
    table = check_conservation(Lump)
    assert table.loc[("winter", "energy"), "moved"] == pytest.approx(23 * (1 - 0.0133) / 3.6, rel=0.05)
    assert "zero flow" in table.index


def test_a_leak_of_one_per_cent_fails():
    with pytest.raises(ModelError, match=r"lump \(Lump\) does not conserve energy:"):
        check_conservation(Lump("lump", kept=0.99))


def test_lost_water_fails():
    class Dryer(components.AirStream):
        def equations(self):
            yield from super().equations()
            yield Eq(self.outlet.enthalpy, self.inlet.enthalpy)
            yield Eq(self.outlet.humidity_ratio, 0.9 * self.inlet.humidity_ratio)
            yield Eq(self.outlet.p, self.inlet.p)

    with pytest.raises(ModelError, match=r"(?s)does not conserve water:.*kg of water vanishes"):
        check_conservation(Dryer)


def test_a_leak_at_zero_flow_alone_fails():
    class Heater(components.AirStream):
        def equations(self):

            yield from super().equations()
            power = constant(100, "W")
            yield Eq(self.T_out, self.T_in + power / air_capacity_rate(self.m_flow, self.inlet.humidity_ratio))
            yield Eq(self.outlet.humidity_ratio, self.inlet.humidity_ratio)
            yield Eq(self.outlet.p, self.inlet.p)
            yield Exchange("heating", energy=power)

    with pytest.raises(ModelError, match=r"zero flow: 2\.4 kWh of energy vanishes") as caught:
        check_conservation(Heater)
    assert "winter" not in str(caught.value)


def test_a_port_that_the_bench_cannot_drive_is_reported():
    class Shaft(Port):
        speed = Potential("1/s")
        torque = Flow("J")

    class Motor(Component):
        shaft = Shaft()

        def equations(self):
            yield Eq(self.shaft.speed, 3)

    with pytest.warns(FrostlineWarning, match="Motor.shaft was left unconnected"):
        check_conservation(Motor)
    with pytest.raises(ModelError, match="no free port 'shaf'"):
        check_conservation(Motor, partners={"shaf": Motor("other")})


class Sinking(Lump):
    """Its ground drags it down by more than the ground itself falls. The energy closes."""

    T_ground = Input("degC", 5)

    def equations(self):
        C, pull = constant(1e6, "J/K"), constant(-1000, "W")
        yield Eq(self.port.T, self.T)
        yield Eq(C * der(self.T), self.port.Q + pull)
        yield Stored(energy=C * self.T)
        yield Exchange("ground", energy=pull)


def test_heat_that_runs_uphill_is_found_though_the_energy_closes():
    with pytest.raises(ModelError, match=r"second law(.|\n)*Sinking.T is -.* nothing has been colder"):
        check_conservation(Sinking, passive=True)
    with pytest.warns(FrostlineWarning, match="second law"):
        check_conservation(Sinking)
    assert check_conservation(Sinking, passive=False)["ratio"].max() < 1e-3
    with pytest.raises(ModelError, match="has no temperature 'Tx'"):
        check_conservation(Sinking, passive=["Tx"])
