"""The stratified storage tank."""

from collections.abc import Iterator

from sympy import Max, Min, exp, pi, sqrt

from frostline.components.kit import LiquidStream, stays_liquid
from frostline.language import (
    Component,
    Eq,
    Expr,
    HeatPort,
    Parameter,
    Record,
    Require,
    Statement,
    Stored,
    Variable,
    constant,
    der,
    formula,
    total,
)
from frostline.library import Liquid


class TankStream(Record):
    """One stream through a `StratifiedTank`: its own liquid directly or, with `UA`, any liquid in a coil."""

    name = Parameter(str, doc="the stream is the tank's part of this name")
    enters = Parameter("1", min=0, max=1, doc="height of the inlet: 0 is the bottom and 1 the top")
    leaves = Parameter("1", min=0, max=1, doc="height of the outlet")
    UA = Parameter("W/K", None, above=0, doc="conductance of the coil")


@formula("K", inversion="K")
def overturning(inversion: Expr) -> Expr:
    """The excess of a layer over the one above it, where it is warmer, with a rounded onset."""
    excess = Max(inversion, 0)
    return excess**2 / (excess + 0.1)


class _Passage(LiquidStream):
    """A stream through a tank, which states its outlet temperature."""

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        yield Eq(self.pressure_drop, 0)


class _Coil(_Passage):
    """A coil through some layers of a tank."""

    layers = Parameter(int, 1, min=1, doc="layers that it passes")
    T = Variable("degC", shape=lambda self: self.layers + 1, doc="liquid before and after each layer")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        yield Eq(self.T[0], self.T_in)
        yield Eq(self.T_out, self.T[-1])


class StratifiedTank(Component):
    """An upright cylinder of stirred layers, numbered from the top, with any number of streams through it.

    By default it has two direct streams: `tank.charge` enters at the top and leaves at the bottom, and
    `tank.draw` does the opposite. Give `streams` for others, such as a solar coil in the lower half:
    `[TankStream("solar", 0.5, 0, UA=400), TankStream("draw", 0, 1)]`.

    Layers exchange heat by the net flow between them and by conduction, and one that is warmer than the
    layer above mixes into it within minutes. Inlet jets stir only their own layer. Few layers smear a
    thermocline more than a real tank does. A coil holds no liquid. Unconnected, `port` loses no heat.
    """

    volume = Parameter("m3", 0.3, above=0, plausible=(0.001, 40), doc="liquid held")
    height = Parameter(
        "m",
        lambda self: (25 * self.volume / pi) ** (1 / 3),
        above=0,
        plausible=(0.05, 50),
        doc="by default 2.5 diameters",
    )
    layers = Parameter(int, 8, min=2, doc="layers of equal volume")
    fluid = Parameter(Liquid, "water", doc="the stored liquid; by default that of the direct streams, if any")
    U = Parameter("W/(m2 K)", 0.7, above=0, doc="heat loss coefficient of the shell")
    streams = Parameter(
        list[TankStream], (TankStream("charge", 1, 0), TankStream("draw", 0, 1)), doc="what flows through it"
    )
    T = Variable("degC", start=20, shape="layers", doc="each layer, from the top")
    T_top = Variable("degC", doc="top layer")
    T_bottom = Variable("degC", doc="bottom layer")
    T_mean = Variable("degC", doc="mean of the layers")
    m_down = Variable("kg/s", shape=lambda self: self.layers - 1, doc="net flow down from each layer")
    Q_down = Variable("W", shape=lambda self: self.layers + 1, doc="heat passing down into each layer, and out")
    Q_loss = Variable("W", meter=True, nominal=100, doc="heat lost through the shell")
    port = HeatPort(doc="the surroundings")

    def parts(self) -> None:
        for stream in self.streams:
            layers = len(self._route(stream))
            self.add(_Passage(stream.name) if stream.UA is None else _Coil(stream.name, layers=layers))

    def _route(self, stream: TankStream) -> range:
        """The layers that a stream passes, in its order."""
        first, last = (
            min(int((1 - self.number(height)) * self.layers), self.layers - 1)
            for height in (stream.enters, stream.leaves)
        )
        return range(first, last + 1) if first <= last else range(first, last - 1, -1)

    def _liquid(self) -> Liquid:
        direct = [getattr(self, stream.name) for stream in self.streams if stream.UA is None]
        return direct[0].liquid if direct and not self.given("fluid") else self.fluid

    def equations(self) -> Iterator[Statement]:
        T, fluid, count = self.T, self._liquid(), self.layers
        gains: list[Expr] = [0] * count
        m_down: list[Expr] = [0] * (count - 1)
        for stream in self.streams:
            if stream.UA is None:
                yield from self._direct(stream, gains, m_down)
            else:
                yield from self._coil(stream, gains)
        for i, flow in enumerate(m_down):
            yield Eq(self.m_down[i], flow)

        section = self.volume / self.height
        C = fluid.density * fluid.specific_heat * self.volume / count
        above, below = T[:-1], T[1:]
        carried = fluid.specific_heat * (Max(self.m_down, 0) * above + Min(self.m_down, 0) * below)
        conducted = fluid.conductivity * section * count / self.height * (above - below)
        risen = C * overturning(below - above) / constant(30, "s", "mixing_time")
        yield Eq(self.Q_down[1:-1], carried + conducted - risen)
        yield Eq(self.Q_down[0], 0)
        yield Eq(self.Q_down[-1], 0)

        side = 2 * sqrt(pi * section) * self.height / count
        losses = [self.U * (side + section * int(i in (0, count - 1))) * (T[i] - self.port.T) for i in range(count)]
        for i in range(count):
            yield Eq(C * der(T[i]), self.Q_down[i] - self.Q_down[i + 1] + gains[i] - losses[i])
        yield Eq(self.Q_loss, total(losses))
        yield Eq(self.port.Q, -self.Q_loss)
        yield Eq(self.T_top, T[0])
        yield Eq(self.T_bottom, T[-1])
        yield Eq(self.T_mean, total(T) / count)
        yield Stored(energy=C * T)
        yield from stays_liquid(fluid, T)

    def _direct(self, stream: TankStream, gains: list[Expr], m_down: list[Expr]) -> Iterator[Statement]:
        """Adds the stream's enthalpy to `gains` and its flow to `m_down`."""
        part, route = getattr(self, stream.name), self._route(stream)
        first, last = route[0], route[-1]
        yield Require(
            abs(part.liquid.specific_heat / self._liquid().specific_heat - 1) < 1e-9,
            f"The stream '{stream.name}' mixes with the tank's liquid, but its pump has another fluid. Give "
            "both the same, or make the stream a coil with UA.",
        )
        yield Eq(part.T_out, self.T[last])
        gains[first] += part.capacity_rate * part.T_in
        gains[last] -= part.capacity_rate * part.T_out
        for face in range(min(first, last), max(first, last)):
            m_down[face] += route.step * part.inlet.m_flow

    def _coil(self, stream: TankStream, gains: list[Expr]) -> Iterator[Statement]:
        """Adds the coil's heat to `gains`."""
        coil, route = getattr(self, stream.name), self._route(stream)
        # exp(−NTU), with NTU kept finite at zero flow.
        passed = exp(-1 / (abs(coil.capacity_rate) * len(route) / stream.UA + 1e-6))
        for step, layer in enumerate(route):
            yield Eq(coil.T[step + 1], self.T[layer] + passed * (coil.T[step] - self.T[layer]))
            gains[layer] += coil.capacity_rate * (coil.T[step] - coil.T[step + 1])
