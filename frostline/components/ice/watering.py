"""The valve that waters an ice wall."""

from collections.abc import Iterator

from frostline.language import Component, Eq, Input, Parameter, Statement, Variable
from frostline.library import smooth_step


class FrostWatering(Component):
    """Offers an `IceWall` more water as the frost deepens. Feed `water` to either face, or to both.

    The valve opens smoothly, so a light frost, which could freeze little, wastes little.
    """

    flow = Input("kg/(s m)", 1e-3, min=0, plausible=(0, 0.5), doc="water per metre of wall with the valve fully open")
    T_start = Parameter("degC", -1, plausible=(-40, 15), doc="temperature below which the valve starts to open")
    band = Parameter("K", 6, above=0, doc="further fall that opens it fully")
    T = Input("degC", lambda self: self.weather.temp_air, doc="temperature watched; outdoors by default")
    water = Variable("kg/(s m)", nominal=1e-3, doc="water offered per metre of wall")

    def equations(self) -> Iterator[Statement]:
        yield Eq(self.water, self.flow * smooth_step((self.T_start - self.T) / self.band))
