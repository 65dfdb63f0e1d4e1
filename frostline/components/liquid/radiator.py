"""The hot-water radiator."""

from collections.abc import Iterator

from frostline.components.kit import CellStream, quadratic_drop
from frostline.language import Eq, HeatPort, Parameter, Renamed, Require, Statement, Variable, constant, total


class Radiator(CellStream):
    """Radiators whose output follows EN 442: each part gives heat as its excess temperature to `exponent`.

    They give `Q_nominal` with water that cools from `T_supply` to `T_return` in a room at `T_room`. All the
    heat goes to `port`, radiant and convective alike.
    """

    Q_nominal = Parameter("W", 5000, above=0, plausible=(50, 1e8), doc="output at the three nominal temperatures")
    T_supply = Parameter("degC", 55, plausible=(20, 130), doc="nominal water temperature in")
    T_return = Parameter("degC", 45, plausible=(15, 110), doc="nominal water temperature out")
    T_room = Parameter("degC", 20, plausible=(0, 40), doc="nominal room temperature")
    exponent = Parameter("1", 1.3, above=1, max=2, doc="n in Q ∝ ΔTⁿ")
    heat_capacity = Parameter(
        "J/K", lambda self: constant(50, "s/K") * self.Q_nominal, above=0, doc="of water and metal together"
    )
    pressure_drop_nominal = Parameter(
        "Pa", 10e3, min=0, plausible=(200, 1e6), doc="pressure drop at the nominal flow, with valves and pipes"
    )
    dp_nominal = Renamed("pressure_drop_nominal")
    emission = Variable("W", shape="segments", doc="heat that each cell gives to the room")
    port = HeatPort(doc="the room")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        yield Require(
            (self.T_supply > self.T_return) & (self.T_return > self.T_room),
            "The nominal temperatures must fall from T_supply to T_return to T_room.",
        )
        n, hottest = self.exponent, self.T_supply - self.T_room
        nominal_rate = self.Q_nominal / (self.T_supply - self.T_return)
        # A cell's conductance at the supply's excess, from integrating the water's cooling along the way.
        G = nominal_rate * (((self.T_return - self.T_room) / hottest) ** (1 - n) - 1) / (n - 1) / self.segments
        excess = (self.T_mean - self.port.T) / hottest
        yield Eq(self.emission, G * hottest * excess * (excess**2 + 1e-4) ** ((n - 1) / 2))
        yield from self.cell_balances(self.heat_capacity / self.segments, G, -self.emission)
        yield Eq(self.port.Q, -total(self.emission))
        yield Eq(self.pressure_drop, quadratic_drop(self.pressure_drop_nominal, self.capacity_rate / nominal_rate))
