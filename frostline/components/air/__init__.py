"""Moist air: its ports, and the devices that move and treat it."""

from frostline.components.air.boundaries import AirSink, AirSource, Outdoor
from frostline.components.air.damper import Damper
from frostline.components.air.duct import Duct
from frostline.components.air.fan import Fan
from frostline.components.air.heater import AirHeater
from frostline.components.air.recuperator import Recuperator
from frostline.components.kit import AirInlet, AirOutlet, AirStream

__all__ = [
    "AirHeater",
    "AirInlet",
    "AirOutlet",
    "AirSink",
    "AirSource",
    "AirStream",
    "Damper",
    "Duct",
    "Fan",
    "Outdoor",
    "Recuperator",
]
