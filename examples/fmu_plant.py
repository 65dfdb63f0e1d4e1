"""An earth duct and a recuperator as an FMU, which another program drives. Needs OpenModelica and FMPy."""

import numpy as np
from fmpy import simulate_fmu

from frostline import Network, climate
from frostline.components import AirSink, AirSource, Duct, Fan, Outdoor, Recuperator, SoilCylinder

net = Network("air plant")
outdoor, duct = net.add(Outdoor("outdoor")), net.add(Duct("duct", length=40, segments=4))
net.connect(duct.wall, net.add(SoilCylinder("soil", depth=2)).bore)
fan, hrv = net.add(Fan("fan", m_flow=0.05)), net.add(Recuperator("hrv", m_flow_nominal=0.05))
net.chain(outdoor.intake, duct, fan, hrv.supply, net.add(AirSink("rooms")))
extract = net.add(AirSource("extract", m_flow=fan.m_flow, T=21, humidity_ratio=0.005))
net.chain(extract, hrv.exhaust, outdoor.discharge)

period = {"weather": climate("kyiv"), "start": "01-15", "duration": "2 d"}
fmu = net.to_fmu("air_plant.fmu", inputs=["fan.m_flow", "extract.T"], outputs=["hrv.supply.T_out", "duct.Q"], **period)

# The other program: it halves the flow each night, and tries a longer duct. A time that comes twice is a step.
hours = [0, 7, 7, 22, 22, 31, 31, 46, 46, 48]
flow = [0.025, 0.025, 0.05, 0.05, 0.025, 0.025, 0.05, 0.05, 0.025, 0.025]
drive = np.rec.fromarrays(
    [3600.0 * np.array(hours), flow, np.full(10, 21.0)], names=["time", "fan.m_flow", "extract.T"]
)
for length in (40, 60):
    run = simulate_fmu(str(fmu), input=drive, start_values={"duct.length": length}, output_interval=600)
    supply, heat = run["hrv.supply.T_out"].min(), run["duct.Q"].mean()
    print(f"{length} m: supply air at least {supply:.1f} °C, and {heat:.0f} W from the soil")
