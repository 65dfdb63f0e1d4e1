"""On and off, with a dead band."""

from collections.abc import Iterator

from frostline.language import Component, Input, Parameter, Statement, Switch, When


class Thermostat(Component):
    """Switches on below the dead band and off above it, or the other way round for cooling.

    It has no lag. Scale `on` to the input that it drives: `HeatSource("stove", Q=thermostat.on * power)`,
    where `power` is a `constant(2000, "W")`.
    """

    T = Input("degC", doc="measured temperature")
    T_set = Input("degC", 20, max=200, plausible=(-40, 95), set_point_of="T", doc="middle of the dead band")
    band = Parameter("K", 1, above=0, doc="width of the dead band")
    mode = Parameter(
        str,
        "heating",
        choices=("heating", "cooling"),
        doc="whether the output rises when T is below the set point, or above",
    )
    on = Switch(start=False, meter=True, doc="1 while it calls for heating or cooling")

    def equations(self) -> Iterator[Statement]:
        heating = self.mode == "heating"
        yield When(self.T_set - self.band / 2 > self.T, {self.on: heating})
        yield When(self.T_set + self.band / 2 < self.T, {self.on: not heating})
