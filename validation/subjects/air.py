"""Moist air, the duct and the recuperator."""

import fluids
import ht
import numpy as np
import psychrolib as psy
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from frostline import Network
from frostline import library as lib
from frostline.components import AirSink, AirSource, Duct, FixedTemperature, Recuperator
from validation import CALCULATION, EXACT, Plot, Row, case

TITLE = "Air: properties, duct and recuperator"
UNMEASURED = (
    "Nothing here is checked against a measurement. Condensation and frost in the duct, the manifolds and the "
    "recuperator's frost threshold rest on textbook relations alone."
)

psy.SetUnitSystem(psy.SI)
SEA_LEVEL = 101325


def steady(model, parameters):
    result = model.simulate(duration="1 h", parameters=parameters)
    return lambda name: result[name].iloc[-1]


def duct_model(**duct):
    net = Network("duct")
    pipe = net.add(Duct("duct", **duct))
    net.connect(pipe.wall, net.add(FixedTemperature("wall", T=5)).port)
    net.chain(net.add(AirSource("air")), pipe, net.add(AirSink("sink")))
    return net.compile()


def worst(label, ours, theirs, *grid, rel):
    """The row for the point of a grid where two functions differ most."""
    points = [axis.ravel() for axis in np.meshgrid(*grid)]
    mine, reference = ours(*points), np.vectorize(theirs)(*points)
    at = np.argmax(abs(mine / reference - 1))
    return Row(label[0], reference[at], mine[at], label[1], rel=rel)


@case("Correlations against PsychroLib, ht and fluids", CALCULATION)
def correlations():
    """Each row gives the point of the range where the two differ most."""
    T, w, p = np.linspace(-59, 99, 80), np.linspace(1e-4, 0.03, 7), np.array([8e4, SEA_LEVEL])
    turbulent, standard = np.geomspace(4000, 5e6, 40), fluids.ATMOSPHERE_1976
    yield worst(("Saturation pressure, −60 to 100 °C", "Pa"), lib.saturation_pressure, psy.GetSatVapPres, T, rel=2e-3)
    below_boiling = T[T < 80]
    yield worst(
        ("Saturated humidity ratio, −60 to 80 °C", ""),
        lib.saturation_humidity_ratio,
        psy.GetSatHumRatio,
        below_boiling,
        p,
        rel=3e-3,
    )
    yield worst(
        ("Dew point", "K"),
        lambda w, p: 273.15 + lib.dew_point(w, p),
        lambda w, p: 273.15 + psy.GetTDewPointFromHumRatio(60, w, p),
        w,
        p,
        rel=1e-4,
    )
    yield worst(("Enthalpy", "J/kg"), lib.air_enthalpy, psy.GetMoistAirEnthalpy, T, w, rel=1e-6)
    yield worst(("Density", "kg/m³"), lib.air_density, lambda *air: 1 / psy.GetMoistAirVolume(*air), T, w, p, rel=1e-5)
    yield worst(("Viscosity", "Pa·s"), lib.air_viscosity, lambda T: standard.viscosity(T + 273.15), T, rel=0.01)
    yield worst(
        ("Conductivity", "W/(m·K)"),
        lib.air_conductivity,
        lambda T: standard.thermal_conductivity(T + 273.15),
        T,
        rel=0.01,
    )
    yield worst(
        ("Friction factor against Colebrook, Re 4000 to 1e8, roughness 0 to 0.05", ""),
        lib.friction_factor,
        fluids.friction_factor,
        np.geomspace(4000, 1e8, 40),
        [0, 1e-5, 1e-3, 0.05],
        rel=0.02,
    )
    yield worst(
        ("Gnielinski's Nusselt number, Re 4000 to 5e6, Pr 0.5 to 2000", ""),
        lib.pipe_nusselt,
        lambda Re, Pr: ht.turbulent_Gnielinski(Re, Pr, fluids.friction_factor(Re)),
        turbulent,
        [0.5, 0.7, 7, 2000],
        rel=0.02,
    )
    yield worst(
        ("Bend loss, radius 0.5 to 10 diameters", ""),
        lib.bend_loss,
        lambda f, r: fluids.bend_rounded(1, 90, fd=f, rc=r, method="Rennels") - f * r * np.pi / 2,
        [0.01, 0.05],
        [0.5, 1.5, 10],
        rel=1e-6,
    )
    yield worst(
        ("Counterflow effectiveness, NTU 0.01 to 50", ""),
        lambda NTU, ratio: lib.counterflow_conductance(NTU, 1, 1 / ratio),
        lambda NTU, ratio: ht.effectiveness_from_NTU(NTU, ratio, "counterflow"),
        np.geomspace(0.01, 50, 12),
        [0.01, 0.5, 0.99, 1],
        rel=1e-6,
    )


@case("Zhelykh and others (2017): the film in a 200/210 mm pipe", CALCULATION)
def zhelykh():
    """Air at 4 m/s and 0 °C, in a pipe whose wall is at the temperature of the soil. The paper gives formulas
    and no figures, so those shown for it are worked out from its equations 9 and 11."""
    flow = {"air.m_flow": 4 * np.pi * 0.1**2 * lib.air_density(0), "air.T": 0}
    pipe = {"diameter": 0.2, "wall_thickness": 0, "length": 10}
    mikheev = steady(duct_model(**pipe, correlation="mikheev"), flow)
    h, Re = mikheev("duct.h").iloc[0], mikheev("duct.Re").iloc[0]
    yield Row("Nu over Re^0.8", 0.0182, h * 0.2 / lib.air_conductivity(0) / Re**0.8, rel=0.01, paper=0.0182)
    yield Row(
        "Film coefficient",
        14.8,
        h,
        "W/(m²·K)",
        rel=0.02,
        paper=296,
        reason="The paper divides by the outer less the inner diameter, where the inner diameter belongs.",
    )
    yield Row(
        "The same by Gnielinski, the default",
        14.8,
        steady(duct_model(**pipe), flow)("duct.h").iloc[0],
        "W/(m²·K)",
        rel=0.1,
    )
    NTU = 14.8 * np.pi * 0.2 * 10 / (flow["air.m_flow"] * 1006)
    yield Row(
        "Warming over 10 m, soil at 5 °C, by the paper's heat balance",
        5 * NTU / (1 + NTU / 2),
        mikheev("duct.T_out"),
        "K",
        rel=0.05,
        reason="The paper takes the arithmetic mean of the air temperatures, which overstates the warming.",
    )


def marched(T_in, w_in, T_wall, m_flow=0.045, length=20, h=18):
    """Outlet temperature and condensate of a 104/110 mm PVC pipe, with the surface solved at every point."""
    film, wall = h * np.pi * 0.104, 2 * np.pi * 0.17 / np.log(110 / 104)

    def slopes(_, air):
        T, w = air
        cp = 1006 + 1860 * w

        def vapour(surface):
            return film / cp * max(w - psy.GetSatHumRatio(surface, SEA_LEVEL), 0)

        def gap(surface):
            latent = 2501e3 - 2326 * surface if surface > 0 else 2835e3 - 240 * surface
            return film * (T - surface) + vapour(surface) * latent - wall * (surface - T_wall)

        surface = brentq(gap, -40, 60)
        return [film * (surface - T) / (m_flow * cp), -vapour(surface) / m_flow]

    T, w = solve_ivp(slopes, (0, length), [T_in, w_in], rtol=1e-7, atol=1e-10).y[:, -1]
    if w > psy.GetSatHumRatio(T, SEA_LEVEL):
        T, w = saturated(psy.GetMoistAirEnthalpy(T, w), w)
    return T, m_flow * (w_in - w)


def saturated(enthalpy, w):
    """Air of this enthalpy, once the water that it cannot hold has become liquid."""

    def gap(T):
        held = min(w, psy.GetSatHumRatio(T, SEA_LEVEL))
        return psy.GetMoistAirEnthalpy(T, held) + (w - held) * 4186 * T - enthalpy

    T = brentq(gap, -50, 60)
    return T, min(w, psy.GetSatHumRatio(T, SEA_LEVEL))


@case("Condensation and frost in a duct", EXACT)
def condensation():
    """20 m of 110 mm PVC at 0.045 kg/s, in eight segments. The reference integrates the same heat and mass
    balances along the pipe, with PsychroLib and with the surface temperature solved at every point."""
    model = duct_model(length=20, diameter=0.104, h_inside=18)
    for label, T, w, wall in [
        ("Dry", -10, 0.001, 5),
        ("Summer", 28, 0.013, 12),
        ("Sultry", 32, 0.024, 8),
        ("Frost", 2, 0.004, -10),
    ]:
        ours = steady(model, {"air.m_flow": 0.045, "air.T": T, "air.humidity_ratio": w, "wall.T": wall})
        T_out, water = marched(T, w, wall)
        yield Row(f"{label}, {T} °C on a wall at {wall} °C: outlet", T_out, ours("duct.T_out"), "°C", abs=0.1)
        if water:
            yield Row(f"{label}: condensate", water * 3600, ours("duct.condensate") * 3600, "kg/h", rel=0.03)


def counterflow(T_supply, T_exhaust, w, m_supply, m_exhaust, UA):
    """Heat recovered from an exhaust that saturates, by integrating dQ / ΔT over the core."""
    given = np.linspace(0, m_exhaust * 1006 * 2 * (T_exhaust - T_supply), 400)
    entering = psy.GetMoistAirEnthalpy(T_exhaust, w)
    curve = [saturated(entering - Q / m_exhaust, w)[0] for Q in given]

    def spare(Q):
        so_far = np.linspace(0, Q, 2000)
        difference = np.interp(so_far, given, curve) - T_supply - (Q - so_far) / (m_supply * 1006)
        return UA - np.trapezoid(1 / np.maximum(difference, 1e-9), so_far)

    return brentq(spare, 1, given[-1])


@case("A recuperator whose exhaust condenses", EXACT)
def wet_recuperator():
    """Effectiveness 0.8 at 0.05 kg/s, with exhaust at 21 °C and no frost protection. The reference integrates
    along the core, following the exhaust down PsychroLib's saturation curve."""
    net = Network("recuperator")
    hrv = net.add(Recuperator("hrv", frost_protection="none"))
    net.chain(net.add(AirSource("fresh")), hrv.supply, net.add(AirSink("room")))
    net.chain(net.add(AirSource("stale", T=21)), hrv.exhaust, net.add(AirSink("roof")))
    model = net.compile()

    def ours(T, humidity, m_supply=0.05):
        w = psy.GetHumRatioFromRelHum(21, humidity, SEA_LEVEL)
        return steady(model, {"fresh.T": T, "fresh.m_flow": m_supply, "stale.humidity_ratio": w})("hrv.Q"), w

    for T, humidity, m_supply in [(0, 0.1, 0.05), (-5, 0.4, 0.05), (-10, 0.6, 0.05), (0, 0.5, 0.03), (0, 0.6, 0.08)]:
        Q, w = ours(T, humidity, m_supply)
        yield Row(
            f"Supply of {m_supply} kg/s at {T} °C, exhaust at {humidity:.0%}",
            counterflow(T, 21, w, m_supply, 0.05, 4 * 0.05 * 1006),
            Q,
            "W",
            rel=0.02,
        )

    def draw(ax):
        humidities = np.linspace(0.1, 0.7, 9)
        heats, ratios = zip(*(ours(-5, humidity) for humidity in humidities), strict=True)
        exact = [counterflow(-5, 21, w, 0.05, 0.05, 4 * 0.05 * 1006) for w in ratios]
        ax.plot(100 * humidities, exact, "o", label="Integrated along the core")
        ax.plot(100 * humidities, heats, label="Frostline")
        ax.set(xlabel="Relative humidity of the exhaust, %", ylabel="Heat recovered, W")
        ax.legend()

    yield Plot("wet-recuperator", "Latent heat raises what a recuperator recovers; supply at −5 °C.", draw)
