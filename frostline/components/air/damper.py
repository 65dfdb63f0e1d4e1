"""The bypass damper."""

from collections.abc import Iterator

from frostline.components.kit import AirInlet, AirOutlet
from frostline.language import Component, Eq, Input, Require, Statement


class Damper(Component):
    """Sends the share `position` of the air to `outlet`, and the rest to `bypass`.

    Rejoin the branches by connecting both to one inlet, and put the fan in the common part. The fan sees the
    branches' pressure drops weighted by their flows. That is exact at either end of the travel; between,
    it leaves out the loss in throttling the easier branch.
    """

    position = Input("1", 1, min=0, max=1, doc="share of the flow that goes to `outlet`")
    inlet = AirInlet()
    outlet = AirOutlet()
    bypass = AirOutlet()

    def equations(self) -> Iterator[Statement]:
        for branch, share in (self.outlet, self.position), (self.bypass, 1 - self.position):
            yield Eq(branch.m_flow, share * self.inlet.m_flow)
            yield Eq(branch.T, self.inlet.T)
            yield Eq(branch.humidity_ratio, self.inlet.humidity_ratio)
        yield Eq(self.inlet.p, self.bypass.p + self.position * (self.outlet.p - self.bypass.p))
        yield Require(
            (self.position > -1e-6) & (self.position < 1 + 1e-6),
            "Its position is {position:.3g}. Limit the signal that feeds it to between 0 and 1.",
            position=self.position,
        )
