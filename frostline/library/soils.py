"""Soils and rocks, thawed and frozen, and what covers them."""

from frostline.language import Expr, Parameter, Record, formula

__all__ = ["Cover", "Soil"]


@formula("W/(m K)", conductivity="W/(m K)", water_content="1")
def conductivity_when_frozen(conductivity: Expr, water_content: Expr) -> Expr:
    """The geometric-mean mixing rule, with ice at 2.2 W/(m K) in place of water at 0.57."""
    return conductivity * (2.2 / 0.57) ** water_content


@formula("J/(m3 K)", heat_capacity="J/(m3 K)", water_content="1")
def heat_capacity_when_frozen(heat_capacity: Expr, water_content: Expr) -> Expr:
    """The pore water counts with ice's 2.10 kJ/(kg K) in place of water's 4.19."""
    return heat_capacity - 1000 * (4186 - 2100) * water_content


class Soil(Record):
    """A uniform soil or rock. Its pore water freezes evenly between 0 degC and `freezing_range` below it.

    The catalogue holds round values that are typical of each kind. Real sites differ from them by a third
    or more, chiefly with moisture, so give measured values where you have them. For `chernozem`, `dry_sand`,
    `marl` and `clayey_limestone`, the diffusivity is that of Wysochin and Motsny's Odesa study; the study
    gives nothing else, so their heat capacity and water content are our choice.
    """

    conductivity = Parameter("W/(m K)", above=0, plausible=(0.03, 10), doc="thermal conductivity, thawed")
    heat_capacity = Parameter(
        "J/(m3 K)", min=1e4, plausible=(100000, 6e6), doc="heat capacity of a cubic metre, thawed"
    )
    water_content = Parameter("1", 0, min=0, max=1, doc="water that can freeze, m3 per m3 of soil")
    frozen_conductivity = Parameter(
        "W/(m K)",
        lambda self: conductivity_when_frozen(self.conductivity, self.water_content),
        above=0,
        plausible=(0.03, 10),
        doc="thermal conductivity, frozen; by default from the water content",
    )
    frozen_heat_capacity = Parameter(
        "J/(m3 K)",
        lambda self: heat_capacity_when_frozen(self.heat_capacity, self.water_content),
        min=1e4,
        plausible=(100000, 6e6),
        doc="heat capacity of a cubic metre, frozen; by default from the water content",
    )
    freezing_range = Parameter("K", 0.2, min=0.01, doc="how far below 0 degC the last pore water freezes")

    @property
    def diffusivity(self) -> Expr:
        """Thermal diffusivity (m2/s), thawed."""
        return self.conductivity / self.heat_capacity


Soil.catalogue.update(
    dry_sand=Soil(0.4, 1.44e6, 0.02),
    moist_sand=Soil(1.4, 1.9e6, 0.15),
    saturated_sand=Soil(2.4, 2.7e6, 0.35),
    dry_clay=Soil(0.5, 1.5e6, 0.05),
    moist_clay=Soil(1.3, 2.3e6, 0.25, freezing_range=2),
    saturated_clay=Soil(1.8, 2.8e6, 0.38, freezing_range=2),
    loam=Soil(1.5, 2.2e6, 0.22, freezing_range=1),
    loess=Soil(1.0, 1.9e6, 0.15, freezing_range=1),
    peat=Soil(0.4, 3.2e6, 0.65, freezing_range=1),
    chernozem=Soil(0.26, 2.0e6, 0.15, freezing_range=1),
    marl=Soil(1.21, 2.2e6, 0.1),
    clayey_limestone=Soil(1.98, 2.2e6, 0.05),
    limestone=Soil(2.7, 2.25e6),
    sandstone=Soil(2.8, 2.2e6),
    granite=Soil(3.2, 2.4e6),
)


class Cover(Record):
    """What lies on the ground, far and wide: `Cover(insulation=2)` is a lawn over 7 cm of polystyrene.

    The defaults are those of `"grass"`. Its `surface_resistance` and `sun_warming` are fitted to soil temperatures
    measured at four sites. `"cleared"` is a drive or a yard that is kept free of snow and has no turf; no measurement
    stands behind it, and dark paving will be warmer in summer. A cover counts only where it reaches sideways
    for about twice the depth of what lies under it.
    """

    insulation = Parameter("m2 K/W", 0, min=0, plausible=(0, 15), doc="resistance of boards or mulch at the surface")
    snow = Parameter(
        "1", 1, min=0, plausible=(0, 5), doc="depth of its snow over that in the open: 0 if cleared, 2 in a drift"
    )
    surface_resistance = Parameter("m2 K/W", 0.2, min=1e-4, plausible=(0, 2), doc="of the air film and the turf")
    sun_warming = Parameter(
        "m2 K/W",
        0.006,
        min=0,
        plausible=(0, 0.08),
        doc="kelvin for each W/m2 of sun where no snow lies, net of evaporation and sky",
    )


Cover.catalogue.update(grass=Cover(), cleared=Cover(snow=0, surface_resistance=0.1))
