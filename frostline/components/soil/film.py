"""A steady stand-in for the soil."""

from collections.abc import Iterator

from sympy import pi

from frostline.language import Component, Eq, Exchange, Expr, Input, Parameter, PipeWall, Statement, Variable, total
from frostline.library import Cover, Soil


class SoilFilm(Component):
    """The soil as one steady coefficient on the pipe's outer face, as hand calculations take it.

    It has no memory and no frost, and neighbouring pipes do not interfere: use `SoilCylinder` for those.
    Pukhovoy and Denisova take 20 W/(m2 K) for daily on-off running and 5 for a whole season;
    `library.soil_coefficient` gives it from a cooled radius.
    """

    coefficient = Parameter("W/(m2 K)", 5, above=0, doc="from undisturbed soil to the pipe's outer face")
    depth = Parameter("m", None, above=0, doc="of the pipe; with none, the ground is at its deep yearly mean")
    soil = Parameter(Soil, "moist_sand", doc="a Soil or its name, for the undisturbed temperature alone")
    cover = Parameter(Cover, "grass", doc='on the surface: "grass", "cleared" of snow, or a Cover')
    T_undisturbed = Input(
        "degC",
        lambda self: self._from_weather(),
        doc="the soil's temperature without the pipe; the weather's by default",
    )

    bore = PipeWall(doc="the pipe's outer face, which gives its length, radius, segments and number")

    T_wall = Variable("degC", shape="bore.segments", doc="temperature at the pipe's outer face")
    Q = Variable("W", doc="heat that the soil gives to the pipe")

    def equations(self) -> Iterator[Statement]:
        bore = self.bore
        area = 2 * pi * bore.radius * bore.parallel * bore.length / bore.segments
        yield Eq(bore.Q, self.coefficient * area * (self.T_wall - self.T_undisturbed))
        yield Eq(bore.T, self.T_wall)
        yield Eq(self.Q, -total(bore.Q))
        yield Exchange("ground", energy=self.Q)

    def _from_weather(self) -> Expr:
        if self.depth is None:
            return self.weather.soil_mean(self.soil, self.cover)
        return self.weather.soil_temperature(self.depth, self.soil, self.cover)
