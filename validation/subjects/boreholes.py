"""Boreholes against a measured test and against pygfunction."""

import numpy as np
import pandas as pd
import pygfunction as gt

from frostline import Eq, Network, PipeWall
from frostline.components import (
    Borefield,
    CoaxialBorehole,
    FixedTemperature,
    LiquidHeater,
    LiquidSink,
    LiquidSource,
    Pump,
    SoilColumn,
    UTubeBorehole,
)
from frostline.library import Material, Soil
from validation import CALCULATION, MEASUREMENT, Plot, Row, case, reference_file
from validation.subjects._buried_pipe import Sink

TITLE = "Boreholes"
UNMEASURED = "The coaxial borehole, fields, and every response beyond a week are checked against calculations only."

WEEK = 7 * 86400
GROUND = Soil(2.0, 2.0e6)
WEEKS = {"1 week": 1, "4 weeks": 4, "1 year": 52, "5 years": 261, "20 years": 1044}


def response_test(borehole, ground, m_flow, Q, T_start):
    net = Network("response test")
    pump = net.add(Pump("pump", m_flow=m_flow, T_out=T_start))
    heater = net.add(LiquidHeater("heater", Q=Q, T_out=T_start))
    net.chain(pump, heater, net.add(borehole), pump)
    net.connect(borehole.wall, net.add(ground).bore)
    return net


@case("The sandbox test", MEASUREMENT)
def sandbox():
    """Beier, Smith and Spitler (Geothermics 40, 2011) heated an 18.3 m U-tube in wet sand for 52 hours.
    The model gets their heat input, flow, geometry, properties and borehole resistance; nothing is fitted.
    The grout's heat capacity, 3.8 MJ/(m³·K), is an estimate that comes with the data."""
    seconds, T_in, T_out, share = np.loadtxt(reference_file("borehole/beier-2011-sandbox.txt"), skiprows=2).T
    borehole = UTubeBorehole(
        "borehole",
        length=18.3,
        diameter=0.126,
        pipe_diameter=0.0334,
        pipe_thickness=0.003,
        leg_spacing=0.053,
        material=Material.named("polyethylene").replace(conductivity=0.39),
        grout=Material(0.73, 1900, 2000),
        resistance=0.165,
    )
    sand = SoilColumn("soil", soil=Soil(2.88, 2.55e6), T_undisturbed=22.09)
    heat = pd.Series(1056 * share, pd.to_timedelta(seconds, "s"))
    result = response_test(borehole, sand, 0.197, heat, 22.09).simulate(duration=seconds[-1], step=60)
    measured = (T_in + T_out) / 2
    ours = np.interp(seconds, 60 * np.arange(len(result["borehole.T_mean"])), result["borehole.T_mean"])
    error = ours - measured

    yield Row("Mean fluid temperature, RMS error", 0, np.sqrt(np.mean(error**2)), "K", abs=0.4)
    yield Row("Largest error", 0, np.abs(error).max(), "K", reason="Reported only.")

    def draw(axes):
        hours = seconds / 3600
        axes[0].plot(hours, measured, label="measured")
        axes[0].plot(hours, ours, "--", label="Frostline")
        axes[0].set(xlabel="Hours", ylabel="Mean fluid temperature, °C")
        axes[0].legend()
        axes[1].plot(hours, error)
        axes[1].set(xlabel="Hours", ylabel="Frostline − measured, K")

    yield Plot("sandbox", "The sandbox test.", draw, panels=2)


@case("A laboratory borehole", MEASUREMENT)
def small_scale():
    """Cimmino and Bernier (Geothermics 56, 2015) heated a borehole 0.40 m long and 12.6 mm wide in dry sand for a
    week. At that scale the surface and the foot matter, as they do for a real borehole after decades. The model
    gets their heat, geometry and sand; nothing is fitted. The rows are for the wall's rise above the far sand."""
    test = pd.read_csv(reference_file("borehole/small-scale.csv"), index_col="time_s")
    net = Network("laboratory")
    heat = pd.Series(-test["Q_W"].to_numpy() / 0.4, pd.to_timedelta(test.index, "s"))
    rod = net.add(Rod("rod", q=heat, length=0.4, radius=0.00629))
    sand = SoilColumn("soil", soil=Soil(0.262, 1750 * 745), depth=0.019, T_undisturbed=23)
    net.connect(rod.wall, net.add(sand).bore)
    wall = net.simulate(step=300)["soil.T_wall_mean"]
    ours = np.interp(test.index, wall.index.total_seconds(), wall) - 23
    measured = (test["T_wall"] - test["T_undisturbed"]).to_numpy()
    yield Row("Rise after a week", measured[-1], ours[-1], "K", reason="Just outside 5 %; reported only.")
    yield Row("RMS error", 0, np.sqrt(np.mean((ours - measured) ** 2)), "K", abs=0.05 * measured[-1])


@case("A field test at low flow", MEASUREMENT)
def low_flow():
    """Beier, Mitchell, Spitler and Javed (Geothermics 71, 2018) ran a 76 m U-tube for 164 hours at laminar to
    transitional flows. The model gets the inlet temperature and the flow, and the middle of each published range
    of properties. It works out the borehole's resistance itself; nothing is fitted."""
    test = pd.read_csv(reference_file("borehole/low-flow.csv"), index_col="time_s")
    test.index = pd.to_timedelta(test.index, "s")
    borehole = UTubeBorehole(
        "borehole",
        length=76.2,
        diameter=0.114,
        pipe_diameter=0.0267,
        pipe_thickness=0.00245,
        leg_spacing=0.0469,
        material=Material.named("polyethylene").replace(conductivity=0.39),
        grout=Material(1.14, 1950, 2000),
        segments=8,
    )
    net = Network("low flow")
    source = net.add(LiquidSource("source", m_flow=test["m_flow"], T=test["T_in"]))
    net.chain(source, net.add(borehole), net.add(LiquidSink("sink")))
    net.connect(borehole.wall, net.add(SoilColumn("soil", soil=Soil(2.65, 2.2e6), T_undisturbed=16.1)).bore)
    outlet = net.simulate(step=150)["borehole.T_out"].reindex(test.index)
    drop = (test["T_in"] - test["T_out"]).mean()
    yield Row("Mean drop from inlet to outlet", drop, (test["T_in"] - outlet).mean(), "K", rel=0.05)
    yield Row("Outlet, RMS error", 0, np.sqrt(((outlet - test["T_out"]) ** 2).mean()), "K", abs=0.05 * drop)


class Rod(Sink):
    """A heater that stands in a borehole's place."""

    wall = PipeWall(segments=8, length="length", radius="radius")

    def equations(self):
        yield Eq(self.wall.Q, self.q * self.length / 8)


def g_functions(ground, count, name):
    """A constant 20 W/m into boreholes of 100 m, as rows and a plot of 2π λ ΔT_wall / q."""
    borehole = UTubeBorehole("borehole", length=100, diameter=0.15)
    net = response_test(borehole, ground, 0.3 * count**2, 2000 * count**2, 10)
    result = net.simulate(duration=WEEKS["20 years"] * WEEK, step=WEEK)
    # The pump's work heats the loop too.
    q = -result["borehole.Q"].iloc[-1] / (100 * count**2)
    ours = 2 * np.pi * GROUND.conductivity * (result["soil.T_wall_mean"].to_numpy() - 10) / q

    weeks = np.unique([*np.geomspace(1, WEEKS["20 years"], 30).round().astype(int), *WEEKS.values()])
    field = [gt.boreholes.Borehole(100, 1, 0.075, 6 * i, 6 * j) for i in range(count) for j in range(count)]
    theirs = gt.gfunction.gFunction(
        field, GROUND.diffusivity, weeks * float(WEEK), method="similarities", boundary_condition="UBWT"
    ).gFunc
    for label, week in WEEKS.items():
        yield Row(f"g-function after {label}", theirs[weeks == week][0], ours[week], rel=0.03)
    yield Row("Largest difference", 0, 100 * np.abs(ours[weeks] / theirs - 1).max(), "%", abs=3)

    def draw(ax):
        ax.semilogx(weeks * 7 / 365.25, theirs, "o", label="pygfunction")
        ax.semilogx(np.arange(1, len(ours)) * 7 / 365.25, ours[1:], label="Frostline")
        ax.set(xlabel="Years", ylabel="g-function")
        ax.legend()

    yield Plot(name, "The wall's response to constant heat.", draw)


@case("One borehole for twenty years", CALCULATION)
def single():
    """A U-tube of 100 m by 150 mm, its top 1 m down, in ground of 2 W/(m·K) and 2 MJ/(m³·K). pygfunction
    (Cimmino) superposes finite line sources at one wall temperature. `SoilColumn` shares nothing with it."""
    yield from g_functions(SoilColumn("soil", soil=GROUND, T_undisturbed=10), 1, "single")


@case("A field of 3 × 3", CALCULATION)
def field():
    """Nine such boreholes, 6 m apart. `Borefield` takes the neighbours' share from pygfunction, so this checks
    the fit and the coupling and is not independent. The reference uses another of pygfunction's solvers."""
    ground = Borefield("soil", soil=GROUND, T_undisturbed=10, rows=3, columns=3, spacing=6)
    yield from g_functions(ground, 3, "field")


def pygfunction_coaxial(m_flow, feed, T_in, T_wall):
    """The outlet temperature, from pygfunction's own films, fluid properties and exact solution in depth."""
    inside, outside = np.array([0.0205, 0.05]), np.array([0.025, 0.055])
    water = gt.media.Fluid("Water", 0, T=(T_in + T_wall) / 2)
    properties = water.mu, water.rho, water.k, water.cp, 0
    core = gt.pipes.convective_heat_transfer_coefficient_circular_pipe(m_flow, inside[0], *properties)
    ring = gt.pipes.convective_heat_transfer_coefficient_concentric_annulus(m_flow, outside[0], inside[1], *properties)
    walls = np.log(outside / inside) / (2 * np.pi * 0.4)
    R_ff = 1 / (2 * np.pi * inside[0] * core) + walls[0] + 1 / (2 * np.pi * outside[0] * ring[0])
    R_fp = 1 / (2 * np.pi * inside[1] * ring[1]) + walls[1]
    inlet_first = slice(None, None, 1 if feed == "inner" else -1)
    borehole = gt.boreholes.Borehole(100, 1, 0.075, 0, 0)
    pipe = gt.pipes.Coaxial((0, 0), inside[inlet_first], outside[inlet_first], borehole, 2, 1.5, R_ff, R_fp)
    return float(pipe.get_outlet_temperature(T_in, T_wall, m_flow, water.cp))


@case("The coaxial outlet", CALCULATION)
def coaxial():
    """Water at 30 °C into 100 m of 50 mm pipe in 110 mm pipe, grouted in a 150 mm hole whose wall is at 10 °C.
    The rows give the steady fall from inlet to outlet. The annulus is laminar at 0.05 and 0.15 kg/s and
    turbulent above. Each program works out its own films."""
    for feed in ("inner", "annulus"):
        net = Network("coaxial")
        borehole = CoaxialBorehole(
            "borehole",
            pipe_diameter=0.11,
            pipe_thickness=0.005,
            inner_pipe_diameter=0.05,
            inner_pipe_thickness=0.0045,
            feed=feed,
        )
        net.chain(net.add(LiquidSource("source", T=30)), net.add(borehole), net.add(LiquidSink("sink")))
        net.connect(borehole.wall, net.add(FixedTemperature("wall", T=10)).port)
        model = net.compile()
        for m_flow in (0.05, 0.15, 1.0, 3.0):
            result = model.simulate(duration="4 d", step="1 d", parameters={"source.m_flow": m_flow})
            theirs, ours = pygfunction_coaxial(m_flow, feed, 30, 10), result["borehole.T_out"].iloc[-1]
            yield Row(f"{m_flow:g} kg/s, down the {feed}", 30 - theirs, 30 - ours, "K", rel=0.03)
