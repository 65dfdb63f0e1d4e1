"""Wysochin and Motsny's study of a borehole that solar collectors charge at 70 °C."""

from functools import cache

import numpy as np

from frostline import Network, climate
from frostline.components import CoaxialBorehole, OutletTemperatureControl, Pump, SoilColumn, SolarCollector
from frostline.library import CollectorRating, Liquid, Material, Soil
from validation import CALCULATION, Plot, Row, case

TITLE = "The Odesa study"
UNMEASURED = "The study is itself a calculation, and its plots are lost; no measurement backs it."

AREAS = (10, 50)  # m2
SOILS = ("chernozem", "dry_sand", "marl", "clayey_limestone")
LOSS_RATIO = {"flat": 4.4, "evacuated": 2.7}
TAU_ALPHA, T_FEED, LIMIT = 0.8, 70, 2.0
WATER = Liquid.named("water")
FLOW_AT_LIMIT = LIMIT * WATER.density * np.pi / 4 * 0.0326**2


@cache
def model():
    net = Network("odesa")
    rating = CollectorRating.from_loss_ratio(LOSS_RATIO["flat"], TAU_ALPHA)
    collector = net.add(SolarCollector("collector", rating=rating, tilt=30, pressure_drop_nominal=0, segments=1))
    control = net.add(
        OutletTemperatureControl("control", T=collector.T_out, T_set=T_FEED, m_flow_max=1.5 * FLOW_AT_LIMIT)
    )
    # A probe that is too short gets hot, and the search tries such probes.
    pump = net.add(Pump("pump", m_flow=control.m_flow, T_boil=200))
    plastic = Material(0.28, 950, 1900)
    probe = CoaxialBorehole(
        "probe",
        diameter=0.18,
        pipe_thickness=0.007,
        inner_pipe_diameter=0.04,
        inner_pipe_thickness=0.0037,
        material=plastic,
        inner_material=plastic,
        segments=2,
    )
    net.chain(pump, collector, net.add(probe), pump)
    net.connect(probe.wall, net.add(SoilColumn("soil")).bore)
    return net.compile()


def season(soil, collector, area, length, seed=0, fine=False):
    ground = Soil.named(soil)
    parameters = {
        "soil.conductivity": ground.conductivity,
        "soil.heat_capacity": ground.heat_capacity,
        "collector.a1": TAU_ALPHA * LOSS_RATIO[collector],
        "collector.area": area,
        "probe.length": length,
    } | ({"probe.segments": 4, "collector.segments": 2} if fine else {})
    accuracy = {"step": "10 min"} if fine else {"step": "20 min", "rtol": 1e-4}
    weather = climate("odesa", seed=seed)
    return model().simulate(weather, start="04-15", duration="180 d", parameters=parameters, **accuracy)


def day_of(stamp):
    return stamp.day_of_year - 104  # 15 April is day 1


def least(soil, collector, area, length, seed=0):
    """The least length, searched from a guess, and the day that decides it.

    The speed grows without bound as a probe gets too short, so the search is on the feed temperature that
    would pass the same heat at the limiting speed. Its excess over the ground is nearly inverse to the length.
    """
    for _ in range(8):
        result = season(soil, collector, area, length, seed)
        needed = result["probe.T_out"] - result["probe.Q"] / (WATER.specific_heat * FLOW_AT_LIMIT)
        ground = result["soil.T_wall_mean"].iloc[0]
        length *= ((needed.max() - ground) / (T_FEED - ground)) ** 1.4
        if abs(needed.max() - T_FEED) < 1:
            return length, day_of(needed.idxmax())
    raise RuntimeError(f"no least length found for {area} m² of {collector} collectors on {soil}")


@cache
def study():
    """(length, deciding day) by soil, collector and area. Each search starts from its neighbours' answers."""
    found, per_area = {}, 5.5
    for soil in SOILS:
        for i, area in enumerate(AREAS):
            found[soil, "flat", area] = least(soil, "flat", area, per_area * area)
            flat = found[soil, "flat", area][0]
            gain = found[soil, "evacuated", AREAS[0]][0] / found[soil, "flat", AREAS[0]][0] if i else 1.12
            found[soil, "evacuated", area] = least(soil, "evacuated", area, gain * flat)
            per_area = flat / area
    return found


def lengths(soil, collector):
    return np.array([study()[soil, collector, area][0] for area in AREAS])


def paper_fit(soil, collector, area):
    offset, exponent = (10.2, 2.28) if collector == "flat" else (10, 2.5)
    a = Soil.named(soil).diffusivity
    return 2.73e-6 / a - offset + area * np.exp(exponent - 4.8e6 * a)


@cache
def marl_speed(share):
    """Of 50 m² of flat collectors, on this share of their least probe."""
    return season("marl", "flat", 50, share * study()["marl", "flat", 50][0], fine=True)["probe.speed"].iloc[:-1]


def on_day(speed, day):
    return speed[day_of(speed.index) == day]


def hour_of(stamp):
    return stamp.hour + stamp.minute / 60


@case("The least probe for a collector area", CALCULATION)
def probe_length():
    """Wysochin and Motsny charge a coaxial probe of 180 mm, in plastic of 0.28 W/(m·K), for 180 days from
    15 April. The flow varies so that water enters at 70 °C, and the least probe keeps its speed under 2 m/s.

    The paper leaves these open, and they are our choice: τα = 0.8, a tilt of 30°, an inner pipe of 40 × 3.7 mm,
    an outer wall of 7 mm, the synthetic Odesa year with its clear and cloudy days, and the heat capacities
    that turn its diffusivities into conductivities of 0.26, 0.4, 1.21 and 1.98 W/(m·K). Its fit is read from
    a damaged text and gives lengths near or below zero in the better soils. It is shown, and is no test."""
    for soil in SOILS:
        for collector in LOSS_RATIO:
            for area, length in zip(AREAS, lengths(soil, collector), strict=True):
                name = f"{soil.replace('_', ' ').capitalize()}, {area} m² {collector}"
                yield Row(name, "", length, "m", paper=paper_fit(soil, collector, area))

    def draw(axes):
        for ax, collector in zip(axes, LOSS_RATIO, strict=True):
            for soil in SOILS:
                (line,) = ax.plot(AREAS, lengths(soil, collector), "o-", label=soil.replace("_", " "))
                ax.plot(AREAS, paper_fit(soil, collector, np.array(AREAS)), "--", color=line.get_color())
            ax.set(xlabel=f"Area of {collector} collectors, m²", ylabel="Least probe length, m", ylim=(-10, 380))
        axes[0].legend()

    yield Plot("length", "The least probe: simulated (solid) and by the paper's fit (dashed).", draw, panels=2)


@case("The water's speed", CALCULATION)
def water_speed():
    """50 m² of flat collectors on marl, with twice the segments and a tenth of the search's solver tolerance.
    A probe 3 % longer than the least must keep under 2 m/s, and one 3 % shorter must not."""
    speed = marl_speed(1.03)
    yield Row("Highest speed, 3 % longer", (0, LIMIT), speed.max(), "m/s", abs=0)
    yield Row("Highest speed, 3 % shorter", (LIMIT, np.inf), marl_speed(0.97).max(), "m/s", abs=0)
    sun = climate("odesa").sun_on(30, 180)["poa_global"].to_numpy().reshape(365, 24).sum(axis=1) / 1000

    def draw(axes):
        for day in 60, day_of(speed.idxmax()), 180:
            shown = on_day(speed, day)
            axes[0].plot(hour_of(shown.index), shown, label=f"day {day}: {sun[day + 103]:.1f} kWh/m² of sun")
        axes[0].set(xlabel="Hour, local standard time", ylabel="Speed in the inner pipe, m/s", xlim=(6, 20))
        axes[0].set_ylim(top=1.35 * speed.max())
        axes[0].legend(loc="upper left")
        peaks = speed.groupby(day_of(speed.index)).max()
        axes[1].plot(peaks.index, peaks, ".")
        axes[1].set(xlabel="Day from 15 April", ylabel="The day's highest speed, m/s")

    yield Plot("speed", "The speed on a probe 3 % longer than the least.", draw, panels=2)


@case("Which of the paper's statements hold", CALCULATION)
def statements():
    """Each statement is set against the runs above."""

    def verdict(statement, holds, evidence):
        return Row(statement, "stated", "holds" if holds else "does not hold", reason=evidence)

    speed = marl_speed(1.03)
    daily = speed[speed > 0.01].groupby(day_of)
    hour = np.median([hour_of(stamp) for stamp in daily.idxmax()])
    yield verdict(
        "The speed peaks around midday", 11 <= hour <= 14, f"The median day peaks at {hour:.1f} h, standard time."
    )
    days = [day for _, day in study().values()]
    other_lengths, other_days = zip(*(least("marl", "flat", 50, 110, seed) for seed in (1, 2, 3)), strict=True)
    yield verdict(
        "The speed is highest in the second half of the season",
        min(days) > 90,
        f"On day {min(days)} or later in all {len(days)} cases; day 60 peaks at {on_day(speed, 60).max():.2f} m/s and "
        f"day 180 at {on_day(speed, 180).max():.2f}. A clear spell decides it, so it need not hold every year: "
        f"three other synthetic years give days {', '.join(map(str, other_days))}, and "
        f"{min(other_lengths):.0f} to {max(other_lengths):.0f} m for 50 m² of flat collectors on marl.",
    )
    slope = {(s, c): np.diff(lengths(s, c)) / np.diff(AREAS) for s in SOILS for c in LOSS_RATIO}
    low, high = np.min(list(slope.values())), np.max(list(slope.values()))
    yield verdict("The length grows with the area", low > 0, f"By {low:.1f} to {high:.1f} m per m².")
    ratio = np.array([lengths(soil, "flat") / lengths(soil, "evacuated") for soil in SOILS])
    yield verdict(
        "Evacuated tubes need less area for one probe",
        ratio.max() < 1,
        f"About {100 * (1 - ratio.max()):.0f} to {100 * (1 - ratio.min()):.0f} % less.",
    )
    by_soil = [slope[soil, "flat"].mean() for soil in SOILS]
    yield verdict(
        "The area matters most in soil of high diffusivity",
        np.argmax(by_soil) == len(SOILS) - 1,
        f"From chernozem to limestone, a square metre of flat collector takes {', '.join(f'{x:.1f}' for x in by_soil)}"
        " m. The paper's own fit falls the same way.",
    )
    smallest = [lengths(soil, "flat")[0] for soil in SOILS]
    yield verdict(
        "The soil matters little for small systems",
        max(smallest) < 1.25 * min(smallest),
        f"For {AREAS[0]} m² the least probe is {min(smallest):.0f} to {max(smallest):.0f} m, by soil.",
    )
