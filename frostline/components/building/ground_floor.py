"""A floor that lies on the ground."""

from collections.abc import Iterator

from sympy import Min, Piecewise, exp, log, pi, sqrt

from frostline.components.building._ladder import MOST_NODES
from frostline.components.building.wall import Wall
from frostline.components.kit import R_OUTSIDE
from frostline.errors import ModelError
from frostline.language import (
    Angle,
    Eq,
    Exchange,
    Expr,
    Input,
    Parameter,
    Require,
    Statement,
    constant,
    formula,
)
from frostline.library import Cover, Layer, Soil

R_FLOOR = constant(0.17, "m2 K/W", "R_film")  # the conventional inner film for heat that flows down
_WALL = constant(0.3, "m", "wall_thickness")
_STORING = constant(0.5, "m", "soil_layer")
_YEAR = constant(365 * 86400, "s", "year")


@formula("W/(m2 K)", width="m", thickness="m", conductivity="W/(m K)")
def slab_transmittance(width: Expr, thickness: Expr, conductivity: Expr) -> Expr:
    """ISO 13370's U-value from the characteristic width, and the soil thickness that equals the floor."""
    bare = 2 / (pi * width + thickness) * log(pi * width / thickness + 1)
    return conductivity * Piecewise((bare, thickness < width), (1 / (0.457 * width + thickness), True))


class GroundFloor(Wall):
    """A slab on the ground, after ISO 13370, with no edge insulation and no flowing groundwater.

    Below the layers lie up to 0.5 m of soil and a resistance that gives the whole the standard's steady
    U-value. Beyond them is the yearly mean of the ground outside, with as much of its yearly swing as reaches
    the slab's edge, a month late. The standard takes both from the air. Here they come from
    `Weather.soil_temperature`, so snow and frost round the building count, but the U-value stays the standard's
    whatever the `cover`. The soil under the building is taken to have settled, and does not freeze.
    The parameters that `Wall` has for its outer face do not apply.
    """

    area = Parameter("m2", 80, above=0, doc="area of the floor")
    perimeter = Parameter("m", lambda self: 4 * sqrt(self.area), above=0, doc="length of the exposed edge")
    layers = Parameter(
        list[Layer],
        [Layer("extruded_polystyrene", 0.1), Layer("concrete", 0.1)],
        doc="the layers, from the soil upward",
    )
    soil = Parameter(Soil, "moist_sand", doc="a Soil, or its name in the catalogue")
    cover = Parameter(Cover, "grass", doc='on the ground round the building: "grass", "cleared" of snow, or a Cover')
    U = Parameter(
        "W/(m2 K)", None, above=0, plausible=(0.01, 20), doc="U-value with the ground, in place of the standard's"
    )
    nodes = Parameter(int, 5, min=2, max=MOST_NODES, doc="number of states")
    tilt = Angle(180, min=180, max=180, doc="a floor")
    T_ground = Input(
        "degC",
        lambda self: self._virtual_ground(),
        doc="temperature beyond the soil; the weather's by default",
    )

    def equations(self) -> Iterator[Statement]:
        if self.outside.connected:
            raise ModelError(f"{self.path} lies on the ground. For a floor over a zone, use Wall(tilt=180).")
        yield Require(
            self._ground_resistance() > 0,
            "The layers alone insulate better than the U-value given. Lower U, or leave it out.",
        )
        yield from super().equations()

    def _own_resistance(self) -> Expr:
        return R_FLOOR + sum(layer.resistance for layer in self.layers)

    def _equivalent_thickness(self) -> Expr:
        return _WALL + self.soil.conductivity * (self._own_resistance() + constant(R_OUTSIDE, "m2 K/W"))

    def _transmittance(self) -> Expr:
        if self.U is not None:
            return self.U
        width = 2 * self.area / self.perimeter
        return slab_transmittance(width, self._equivalent_thickness(), self.soil.conductivity)

    def _ground_resistance(self) -> Expr:
        return 1 / self._transmittance() - self._own_resistance()

    def _soil_resistance(self) -> Expr:
        return Min(_STORING / self.soil.conductivity, self._ground_resistance() / 2, evaluate=False)

    def _virtual_ground(self) -> Expr:
        soil = self.soil
        reach = sqrt(_YEAR * soil.diffusivity / pi)
        edge = 0.37 * self.perimeter * soil.conductivity * log(reach / self._equivalent_thickness() + 1)
        share = Min(edge / (self.area * self._transmittance()), 1, evaluate=False)
        # At this depth the wave is a month late. Undo its damping there, and keep the share that arrives.
        mean = self.weather.soil_mean(soil, self.cover)
        late = self.weather.soil_temperature(reach * pi / 6, soil, self.cover)
        return mean + share * exp(pi / 6) * (late - mean)

    def _sheets(self) -> list[Expr]:
        soil = self._soil_resistance()
        capacity = soil * self.soil.conductivity * self.soil.heat_capacity
        return [self._ground_resistance() - soil, soil, capacity, *super()._sheets()[1:]]

    def is_outdoors(self) -> bool:
        return False

    def _sun_absorbed(self) -> Expr:
        return 0

    def _T_beyond(self) -> Expr:
        return self.T_ground

    def _beyond(self) -> Iterator[Statement]:
        yield Eq(self.q_outside, (self.T_ground - self.T_outside) / self._sheets()[0])
        yield Exchange("ground", self.area * self.q_outside)
