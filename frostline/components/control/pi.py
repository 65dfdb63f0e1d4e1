"""Proportional and integral control."""

from collections.abc import Iterator

from sympy import Max, Min

from frostline.language import Component, Eq, Input, Parameter, Statement, Variable, der


class PIController(Component):
    """Holds a temperature with an output from 0 to 1.

    The integral is the limited output passed through a lag of the integral time. That is a plain PI law
    between the limits, and it cannot wind up beyond them.
    """

    T = Input("degC", doc="measured temperature")
    T_set = Input("degC", 20, max=200, plausible=(-40, 95), set_point_of="T", doc="set point")
    band = Parameter("K", 2, above=0, doc="proportional band: the error that takes the output from 0 to 1")
    integral_time = Parameter("s", 1800, above=0, doc="time in which the integral repeats the proportional action")
    mode = Parameter(
        str,
        "heating",
        choices=("heating", "cooling"),
        doc="whether the output rises when T is below the set point, or above",
    )
    output = Variable("1", doc="demand, from 0 to 1")
    integral = Variable("1", start=0, doc="the output at no error")

    def equations(self) -> Iterator[Statement]:
        error = self.T_set - self.T if self.mode == "heating" else self.T - self.T_set
        yield Eq(self.output, Min(1, Max(0, error / self.band + self.integral)))
        yield Eq(self.integral_time * der(self.integral), self.output - self.integral)
