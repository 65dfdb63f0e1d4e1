"""For mypy, not pytest. It reports an ignore that is not needed, so each line marked here must be rejected."""

from frostline import Component, HeatPort, Network, Parameter, Renamed, Variable
from frostline.components import Duct, GroundFloor, Radiator, SoilCylinder, Wall, kit
from frostline.library import Soil


class Lump(Component):
    C = Parameter("J/K", 1000)
    capacity = Renamed("C")
    soil = Parameter(Soil, "marl")
    T = Variable("degC")
    port = HeatPort()


class Painted(Wall):
    gloss = Parameter("1", 0.5)


class Coil(kit.AirStream):
    UA = Parameter("W/K", 50)


class Shorthand(Lump):
    def __init__(self, name: str, size: float) -> None:
        super().__init__(name, C=size)


def accepted(net: Network) -> Wall:
    net.insert(Duct("d", length="43 m", conductivity=0.2, **{"material.density": 900}), after="fan")
    SoilCylinder("s", soil=Soil.named("marl"))
    Radiator("r", dp_nominal=1000)
    Lump("l", C=1, capacity=2, conductivity=2, T=20)
    Painted("p", gloss=1, area=3)
    Coil("c", UA=1, T_out=3)
    Shorthand("s", size=3)
    return GroundFloor("g")


def rejected() -> None:
    Duct("d", lenght=43)  # type: ignore[call-arg]
    Duct(length=43)  # type: ignore[call-arg]
    Lump("l", c=1)  # type: ignore[call-arg]
    Lump("l", port=1)  # type: ignore[call-arg]
    Painted("p", glos=1)  # type: ignore[call-arg]
    Coil("c", U=1)  # type: ignore[call-arg]
