"""Can brine from a short borehole replace a passive house's earth duct? A new coil, built from the kit."""

from frostline import Eq, Exchange, Input, Parameter, Variable, climate, constant, systems
from frostline.components import Pump, SoilColumn, UTubeBorehole, kit
from frostline.library import air_capacity_rate, counterflow_conductance


class Tubes(kit.LiquidStream):
    """The brine side of a coil."""

    volume = Parameter("m3", 0.005, above=0, doc="of the brine in it")
    pressure_drop_nominal = Parameter("Pa", 10e3, min=0, doc="at m_flow_nominal")
    m_flow_nominal = Parameter("kg/s", 0.1, above=0, doc="rated flow")
    heat = Input("W", doc="heat that the tubes give off")

    def equations(self):
        yield from super().equations()
        yield from self.hold(self.volume, -self.heat)
        load = self.inlet.m_flow / self.m_flow_nominal
        yield Eq(self.pressure_drop, kit.quadratic_drop(self.pressure_drop_nominal, load))


class PreheatingCoil(kit.AirStream):
    """Air against `brine` in counterflow. The fins are dry: air that is cooled past saturation sheds mist."""

    UA = Parameter("W/K", 150, above=0, doc="conductance from the brine to the air")
    pressure_drop_nominal = Parameter("Pa", 15, min=0, doc="of the air at m_flow_nominal")
    m_flow_nominal = Parameter("kg/s", 0.04, above=0, doc="rated flow of air")
    heat = Variable("W", meter=True, doc="heat from the brine")
    mist = Variable("1", nominal=1e-3, doc="humidity ratio that condenses")

    def parts(self):
        self.add(Tubes("brine", heat=self.heat))

    def equations(self):
        yield from super().equations()
        brine, humidity, water = self.brine, self.inlet.humidity_ratio, self.m_flow * self.mist
        C_air, load = air_capacity_rate(self.m_flow, humidity), self.m_flow / self.m_flow_nominal
        C_brine = brine.capacity_rate + constant(1e-6, "W/K")  # pumps stop
        yield Eq(self.heat, counterflow_conductance(self.UA, C_air, C_brine) * (brine.T_in - self.T_in))
        yield from kit.shed_mist(self.outlet, self.T_in + self.heat / C_air, humidity, self.mist, self.weather.pressure)
        yield Eq(self.outlet.p, self.inlet.p - kit.quadratic_drop(self.pressure_drop_nominal, load))
        yield Exchange("drain", energy=-water * kit.mist_enthalpy(self.T_out), water=-water)


if __name__ == "__main__":
    net = systems.passive_house()
    net.remove("soil")
    coil = net.replace("duct", PreheatingCoil("coil"))
    borehole = net.add(UTubeBorehole("borehole", length=40))
    pump = net.add(Pump("pump", m_flow=0.1, fluid="propylene_glycol_40"))
    net.connect(borehole.wall, net.add(SoilColumn("soil")).bore)
    net.chain(pump, borehole, coil.brine, pump)

    for label, design in ("earth duct", systems.passive_house()), ("brine coil", net):
        result = design.simulate(climate("kyiv"), start="12-01", duration="90 d")
        coldest, heating = result["hrv.supply.T_in"].min(), result.energy("heater.Q") + result.energy("hrv.preheat")
        print(f"{label}: coldest air at the recuperator {coldest:.1f} °C, heating {heating:.0f} kWh")
