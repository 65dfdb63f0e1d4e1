"""The ground round one vertical borehole."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sympy import Abs

from frostline.components.borehole._modes import column_modes, mode_count
from frostline.components.kit import BoreholeWall
from frostline.language import (
    Component,
    Eq,
    Exchange,
    Expect,
    Expr,
    Input,
    Parameter,
    Require,
    Start,
    Statement,
    Stored,
    Switch,
    Variable,
    computed,
    der,
    total,
)
from frostline.library import Cover, Soil


class SoilColumn(Component):
    """Uniform ground round a vertical borehole, with conduction in radius and depth.

    It takes the length, radius and segments from the borehole, and solves for the disturbance on top of the
    undisturbed temperature. The surface stays undisturbed; the soil goes on sideways and below the foot.
    Before a run, a grid of several thousand cells is reduced to `modes` × (segments + 1) states. Their
    wall temperatures are checked against the grid's, with a warning above 2 % of error.

    The undisturbed temperature is `Weather.soil_temperature`, averaged over each segment. A given
    `T_undisturbed` replaces it at every depth, and needs no weather. `gradient` adds to either.

    Groundwater does not flow, and the soil neither dries nor freezes. A wall below 0 degC in wet soil gives
    a warning: real soil would then stay warmer, because ice gives off heat and conducts better.
    """

    soil = Parameter(Soil, "moist_sand", doc="a Soil, or its name in the catalogue")
    cover = Parameter(Cover, "grass", doc='on the surface: "grass", "cleared" of snow, or a Cover')
    T_undisturbed = Input(
        "degC",
        lambda self: self.weather.soil_mean(self.soil, self.cover),
        doc="undisturbed temperature below the seasons, less the gradient's share",
    )
    gradient = Parameter(
        "K/m", 0, plausible=(-0.3, 0.3), doc="rise of the undisturbed temperature with depth; about 0.03 in nature"
    )
    depth = Parameter("m", 1, min=0, doc="depth of the borehole's top")
    modes = Parameter(int, 7, min=3, max=12, doc="time scales kept for each segment")

    bore = BoreholeWall(soil_conductivity=lambda self: self.soil.conductivity, doc="the borehole's wall")

    T_wall = Variable("degC", shape="bore.segments", doc="wall temperature, from the top down")
    T_wall_mean = Variable("degC", doc="wall temperature, averaged over the length")
    T_far = Variable("degC", shape="bore.segments", doc="undisturbed temperature at each segment's depth")
    q = Variable("W/m", shape="bore.segments", doc="heat into the soil, per metre of borehole")
    T_first = Switch(0, unit="degC", doc="a given T_undisturbed at the start")
    heat = Variable("J", doc="heat in the soil, above its undisturbed state")
    amplitude = Variable(
        "K",
        start=0,
        shape=lambda self: mode_count(self.bore.segments, self.modes),
        doc="the modes of the disturbance",
    )

    def equations(self) -> Iterator[Statement]:
        bore, soil, x = self.bore, self.soil, self.amplitude
        lag = self._reduced("lag", "m2", len(x))
        drive = self._reduced("drive", "1", len(x), bore.segments)
        shape = self._reduced("shape", "1", len(x), bore.segments)
        volume = self._reduced("volume", "m3", len(x))

        yield Eq(self.q, bore.Q * bore.segments / (bore.length * bore.parallel))
        yield Eq(der(x), soil.diffusivity / lag * (total(drive * self.q, 1) / soil.conductivity - x))
        yield from self._undisturbed()
        yield Eq(self.T_wall, self.T_far + total(shape * x[:, None], 0) + self._from_neighbours())
        yield Eq(bore.T, self.T_wall)
        yield Eq(self.T_wall_mean, total(self.T_wall) / bore.segments)

        # Conduction is linear, so neighbours change neither the heat that one borehole stores nor its loss.
        yield Eq(self.heat, bore.parallel * soil.heat_capacity * total(volume * x))
        yield Stored(energy=self.heat)
        yield Exchange("ground surface", energy=-bore.parallel * soil.conductivity * total(volume / lag * x))

        error = self._reduced("error", "1")
        yield Expect(
            error < 0.02,
            "The reduced soil differs from its grid by {percent:.1f} %. Raise modes.",
            percent=100 * error,
        )
        yield Expect(
            bore.length > 30 * bore.radius,
            "The borehole is only {ratio:.0f} radii long, and heat through its foot is left out. "
            "Expect a wall a few per cent too far from the undisturbed temperature, or lengthen it.",
            ratio=bore.length / bore.radius,
        )
        yield Expect(
            (self.T_wall > 0) | (soil.water_content <= 0),
            "The ground at the borehole's wall would freeze, and its freezing is not modelled: from here on "
            "the wall comes out too cold. Lengthen the borehole or take less heat from it.",
        )
        yield from self._layout()

    def _layout(self) -> Iterator[Statement]:
        yield Require(self.bore.parallel <= 1, "A SoilColumn holds one borehole. Use a Borefield for several.")

    def _from_neighbours(self) -> Expr:
        return 0

    def _reduced(self, name: str, unit: str, *shape: int) -> Expr:
        bore = self.bore
        part = partial(_part, name, bore.segments, self.modes)
        return computed(part, bore.length, bore.radius, self.depth, unit=unit, shape=shape, name=f"mode_{name}")

    def _undisturbed(self) -> Iterator[Statement]:
        if self.given("T_undisturbed"):
            yield Start(self.T_first, self.T_undisturbed)
            yield Expect(
                (Abs(self.T_undisturbed - self.T_first) < 1) | (Abs(self.T_wall - self.T_far) < 0.05),
                "T_undisturbed has changed by over 1 K, and the soil that the borehole has cooled or warmed changes "
                "with it. The wall may so pass both the fluid and the ground. Give a constant, or leave it out.",
            )
        step = self.bore.length / self.bore.segments
        for segment in range(self.bore.segments):
            top = self.depth + segment * step
            natural = self.T_undisturbed
            if not self.given("T_undisturbed"):
                natural = self.weather.soil_temperature((top, top + step), self.soil, self.cover)
            yield Eq(self.T_far[segment], natural + self.gradient * (top + step / 2))


def _part(name: str, segments: int, modes: int, length: float, radius: float, depth: float) -> np.ndarray:
    return getattr(column_modes(float(length), float(radius), float(depth), segments, modes), name)
