"""The undisturbed ground against measured soil, and against exact solutions."""

import itertools
import math
import warnings
from functools import cache
from unittest import mock

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import erf, erfc

from frostline import FrostlineWarning, Weather
from frostline.library import Cover, Soil
from frostline.weather.ground import surface
from validation import EXACT, MEASUREMENT, Plot, Row, case, reference_file

TITLE = "The undisturbed ground"
UNMEASURED = """No measurement stands behind `cover="cleared"` or a cover with insulation. All five sites are in
North America, and only one of them states its soil."""

# Latitude and longitude. The permafrost site's are not published, so they are a guess.
SITES = {
    "grand-forks": (47.8, -97.1),
    "reynolds-mountain": (43.07, -116.76),
    "manhattan-kansas": (39.10, -96.61),
    "bedford-indiana": (38.89, -86.57),
}
PERMAFROST = "alaska-permafrost"
COLD = ("grand-forks", "reynolds-mountain")
# Snowfall in mm a day, the cover's surface resistance and its warming by the sun: the candidates of the fit.
CANDIDATES = list(itertools.product((1.0, 1.5, 2.0), (0.1, 0.2, 0.3), (0.003, 0.006, 0.009)))


@cache
def measured(site):
    table = pd.read_csv(reference_file(f"soil/{site}.csv"))
    dates = table.pop("date") if "date" in table else pd.date_range("2008-07-01", periods=len(table))
    return table.set_axis(pd.DatetimeIndex(dates)).asfreq("D")


def from_days(days, latitude=50, longitude=0):
    """Weather that holds each day's means, hour by hour."""
    rows = days.interpolate(limit_direction="both").loc[days.index.repeat(24)]
    rows.index = days.index[0] + pd.to_timedelta(np.arange(1, len(rows) + 1), "h")
    with warnings.catch_warnings(action="ignore", category=FrostlineWarning):  # that sun and humidity are missing
        return Weather(rows, latitude=latitude, longitude=longitude, utc_offset=round(longitude / 15))


def weather_at(site, snow=False):
    table = measured(site)
    days = table[["temp_air"]].assign(**{"snow_depth": table["snow_depth_cm"] / 100} if snow else {})
    return from_days(days, *SITES.get(site, (70, -150)))


def both(site, weather, cover="grass"):
    """By depth from 0.5 m, the measured and the simulated temperature at each noon."""
    table = measured(site)
    depths = {int(name[5:-2]) / 100: name for name in table if name.startswith("soil_")}
    return {
        depth: (table[name], pd.Series(weather.soil_temperature(depth, cover=cover).to_numpy()[11::24], table.index))
        for depth, name in depths.items()
        if depth >= 0.5
    }


def rms(theirs, ours):
    return math.sqrt(((ours - theirs) ** 2).mean())


def minima(theirs, ours):
    """The mean of the yearly minima, over the winters whose February and March were measured."""
    winter = (theirs.index - pd.Timedelta(days=243)).year
    whole = (theirs.notna() & theirs.index.month.isin([2, 3])).groupby(winter).sum() > 45
    return [series.where(theirs.notna()).groupby(winter).min()[whole].mean() for series in (theirs, ours)]


def named(site):
    return site.replace("-", " ").title()


@case("Four sites, from air temperature alone", MEASUREMENT)
def sites():
    """Daily soil temperatures from the North Dakota Agricultural Weather Network (2014–2023), the USDA's Reynolds
    Mountain in Idaho (1992–1996) and NOAA's Climate Reference Network (2009–2017). The model gets the daily mean
    of the air and the latitude, with moist sand and grass everywhere. **Three constants were fitted to these
    sites**, so the next case is the fairer test."""
    pairs = {site: both(site, weather_at(site)) for site in SITES}
    for site, depths in pairs.items():
        for depth, pair in depths.items():
            yield Row(f"{named(site)}, {depth:g} m: RMS error", 0, rms(*pair), "K", abs=1.5)
            reason = "" if site in COLD else "Reported only: it rarely freezes here."
            tolerance = 1 if site in COLD else None
            yield Row(f"{named(site)}, {depth:g} m: minimum", *minima(*pair), "°C", abs=tolerance, reason=reason)

    def draw(axes):
        for ax, (site, depth) in zip(axes, (("grand-forks", 1), ("reynolds-mountain", 0.5)), strict=True):
            theirs, ours = (series.iloc[:1500] for series in pairs[site][depth])
            years = np.arange(len(ours)) / 365
            ax.plot(years, theirs, "k", linewidth=1, label="measured")
            ax.plot(years, ours, label="Frostline")
            ax.set(xlabel="years", ylabel=f"{named(site)} at {depth:g} m, °C")
        axes[0].legend()

    yield Plot("sites", "The first four years at the two cold sites.", draw, panels=2)


@case("Each site left out of the fit", MEASUREMENT)
def left_out():
    """The snowfall, the surface resistance and the warming by the sun each take three values. The set with the
    least mean square error at three sites is judged at the fourth, by its worst depth. The snowfall's law was
    chosen with all the sites in view. These rows are reported only: Reynolds Mountain then misses 1.5 K."""
    errors = np.empty((len(CANDIDATES), len(SITES), 2))
    for j, site in enumerate(SITES):
        for snowfall, indexed in itertools.groupby(enumerate(CANDIDATES), lambda entry: entry[1][0]):
            with mock.patch.object(surface, "SNOWFALL", snowfall):
                weather = weather_at(site)
                for i, (_, resistance, warming) in indexed:
                    cover = Cover(surface_resistance=resistance, sun_warming=warming)
                    found = np.array([rms(*pair) for pair in both(site, weather, cover).values()])
                    errors[i, j] = np.mean(found**2), found.max()
    for j, site in enumerate(SITES):
        best = np.delete(errors[:, :, 0], j, axis=1).mean(axis=1).argmin()
        reason = "The others chose {:g} mm, {:g} m²·K/W and {:g} K per W/m².".format(*CANDIDATES[best])
        yield Row(f"{named(site)}: RMS error", 0, errors[best, j, 1], "K", reason=reason)


@case("Permafrost", MEASUREMENT)
def permafrost():
    """Two years from the Permafrost Laboratory of the University of Alaska Fairbanks, with a mean air of −16 °C.
    The site took no part in the fit of the three constants. The rows give the worst depth from 0.5 to 1.1 m."""
    yield Row(
        "With the measured snow: RMS error",
        0, max(rms(*pair) for pair in both(PERMAFROST, weather_at(PERMAFROST, snow=True)).values()), "K", abs=2,
    )  # fmt: skip
    with warnings.catch_warnings(action="ignore", category=FrostlineWarning):
        guessed = both(PERMAFROST, weather_at(PERMAFROST))
    reason = "The guessed snow is too deep for wind-swept tundra, and Frostline warns of that."
    yield Row("From the air alone: RMS error", 0, max(rms(*pair) for pair in guessed.values()), "K", reason=reason)
    yield Row("From the air alone: minimum at 1.11 m", *minima(*guessed[1.11]), "°C", reason="As above.")


def neumann(soil, T_soil, T_surface, seconds):
    """The depth of a sharp front in soil that starts at `T_soil`."""
    frozen, thawed = soil.frozen_conductivity / soil.frozen_heat_capacity, soil.diffusivity

    def balance(x):
        ratio = x * math.sqrt(frozen / thawed)
        up = -soil.frozen_conductivity * T_surface * math.exp(-(x**2)) / (erf(x) * math.sqrt(math.pi * frozen))
        from_below = soil.conductivity * T_soil * math.exp(-(ratio**2)) / (erfc(ratio) * math.sqrt(math.pi * thawed))
        return up - from_below - 334e6 * soil.water_content * x * math.sqrt(frozen)

    return 2 * brentq(balance, 1e-6, 3) * math.sqrt(frozen * seconds)


BARE = Cover(snow=0, surface_resistance=1e-4, sun_warming=0)


def frost_after_a_step(soil, days):
    """A year at 5 °C, and then −10 °C at the surface."""
    air = pd.DataFrame(
        {"temp_air": [5.0] * 365 + [-10.0] * (days + 2)}, pd.date_range("2001-01-01", periods=367 + days)
    )
    return from_days(air).frost_depth(soil, BARE).iloc[24 * (365 + days) + 11]


@case("Neumann's frost front", EXACT)
def front():
    """Soil at 5 °C whose surface falls to −10 °C. The freezing range is narrowed to 0.01 K."""
    for name, days in itertools.product(("moist_sand", "saturated_sand"), (20, 100)):
        soil = Soil.named(name).replace(freezing_range=0.01)
        exact = neumann(soil, 5, -10, (days + 0.5) * 86400)
        label = f"{name.replace('_', ' ').capitalize()}: frost depth after {days} days"
        yield Row(label, exact, frost_after_a_step(soil, days), "m", rel=0.05)
