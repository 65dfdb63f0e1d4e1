"""Does a lining of wax boards keep a light cabin cooler in a July week? A new wall, built from the kit."""

from frostline import Eq, Exchange, Network, Parameter, Stored, Variable, climate, constant, der
from frostline.components import Window, Zone, kit


class PhaseChangeWall(kit.Surface):
    """An outer wall: cladding, massless insulation, and a board whose wax melts over `span` up to `T_melt`."""

    R = Parameter("m2 K/W", 4, above=0, doc="resistance of the insulation")
    cladding = Parameter("J/(m2 K)", 1e4, above=0, doc="heat capacity of the outer skin")
    thickness = Parameter("m", 0.025, above=0, doc="of the board")
    conductivity = Parameter("W/(m K)", 0.2, above=0, doc="of the board")
    capacity = Parameter("J/(m3 K)", 1e6, above=0, doc="sensible heat capacity of the board")
    latent = Parameter("J/m3", 2e7, min=0, doc="heat that melts its wax")
    T_melt = Parameter("degC", 26, doc="where the last wax melts")
    span = Parameter("K", 3, above=0, doc="melting range")
    nodes = Parameter(int, 5, min=2, doc="from the back of the board to its face")
    h = Variable("K", shape=nodes, start=lambda self: self.h_at(20), doc="enthalpy over `capacity`; 0 when just melted")
    melted = Variable("1", shape=nodes, doc="share of the wax")
    T = Variable("degC", shape=nodes, doc="the board")
    q = Variable("W/m2", shape=lambda self: self.nodes + 1, doc="inward heat flux around each node")

    def h_at(self, T):
        return kit.freezing_enthalpy(T - self.T_melt, self.latent / self.capacity, 1, self.span)

    def equations(self):
        T, q, latent, dx = self.T, self.q, self.latent / self.capacity, self.thickness / (self.nodes - 1)
        C = self.capacity * dx * constant([0.5, *[1] * (self.nodes - 2), 0.5], "1")  # half a cell at each face
        yield Eq(self.melted, 1 - kit.frozen_share(self.h, latent + self.span))
        yield Eq(T, self.T_melt + kit.freezing_temperature(self.h, 1 - self.melted, latent, 1))
        yield Eq(C * der(self.h), q[:-1] - q[1:])
        yield Eq(q[0], (self.T_outside - T[0]) / self.R)
        yield Eq(q[1:-1], self.conductivity * (T[:-1] - T[1:]) / dx)

        light, sun = 0.6 * self.light_from_zone(self.inside), 0.6 * self.sun_from_outdoors()
        yield Eq(self.T_inside, T[-1])
        yield Eq(-q[-1], self.q_inside + light)
        yield from self.face_in_zone(self.inside, emissivity=0.9, light_taken=light)
        yield from kit.no_zone(self.outside)
        yield Eq(self.q_outside, self.gain_from_outdoors(emissivity=0.9, roughness_factor=1.13))
        yield Eq(self.cladding * der(self.T_outside), self.q_outside + sun - q[0])
        yield Stored(energy=self.area * C * self.h)
        yield Stored(energy=self.area * self.cladding * self.T_outside)
        yield Exchange("outdoors", self.area * (self.q_outside + sun))


if __name__ == "__main__":
    net = Network("cabin")
    room = net.add(Zone("room", volume=50, air_changes=3))
    wall, glass = net.add(PhaseChangeWall("wall", area=70, T_outside=20)), net.add(Window("glass", area=2))
    net.connect(room.surfaces, wall.inside, glass.inside)
    for label, latent in ("plain board", 0), ("with wax", 2e7):
        result = net.simulate(climate("kyiv"), start="07-01", duration="7 d", parameters={"wall.latent": latent})
        print(f"{label}: the room goes from {result['room.T'].min():.1f} to {result['room.T'].max():.1f} °C")
