"""The undisturbed ground under one weather, read by depth on that weather's rows."""

from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from frostline.errors import WeatherError
from frostline.library import Cover, Soil
from frostline.tables import DAY
from frostline.weather.ground import wave
from frostline.weather.ground.column import DEPTHS, Column
from frostline.weather.ground.surface import Surface, by_day, snow_depth, surface

_SOILS_KEPT = 16
_ARCTIC = -5.0  # °C, a yearly mean below which no site in the fit lies, by far


class Ground:
    """`sun` is the irradiance on each row, W/m². `before` is the ground of a typical year that leads into a record."""

    def __init__(
        self,
        data: pd.DataFrame,
        interval: float,
        sun: np.ndarray,
        latitude: float,
        typical: bool,
        before: "Ground | None",
    ) -> None:
        self._air, self._interval, self._latitude, self._typical = data["temp_air"], interval, latitude, typical
        self._start = data.index[0] - pd.Timedelta(seconds=interval)
        self.days = by_day(data, interval, sun, typical)
        self.doubts: list[str] = []
        self._year_before = self._leading_year(before)
        self._snow_before = snow_depth(self._year_before, self._year_before)
        self._snow = snow_depth(self.days, self._year_before)
        self.profile = lru_cache(_SOILS_KEPT)(self._profile)

    def _leading_year(self, before: "Ground | None") -> pd.DataFrame:
        """The days of the year that ends where the weather begins."""
        if before is not None:
            return before.days.iloc[np.roll(np.arange(len(before.days)), 1 - self._start.day_of_year)]
        if self._typical or len(self.days) >= 365:
            return self.days if self._typical else self.days.iloc[:365]
        try:
            yearly = wave.fitted(self._air, self._interval)
        except WeatherError:
            yearly = wave.guessed_wave(self._air, self._latitude)
            self.doubts.append(wave.too_short(yearly))
        missing = self._start + pd.to_timedelta(np.arange(len(self.days), 365) + 0.5, unit="D")
        rest = pd.DataFrame({"air": wave.at_depth(missing, yearly, 0, 1).to_numpy(), "sun": self.days["sun"].mean()})
        return pd.concat([self.days, rest])

    def doubts_under(self, cover: Cover) -> list[str]:
        """What limits the trust in the ground under this cover."""
        year = self._year_before
        guessed = (year["snow"].isna() & year["fall"].isna())[year["air"] < 0]
        if cover.snow > 0 and year["air"].mean() < _ARCTIC and guessed.mean() > 0.5:
            return [
                *self.doubts,
                "The snow is guessed from the air's temperature, in a climate so cold that wind decides how much "
                "stays. The ground in winter may be 5 K colder than given. Add snow_depth to the weather, or "
                "bound the answer with cover='cleared'.",
            ]
        return self.doubts

    def surface(self, cover: Cover) -> Surface:
        return surface(self.days, self._snow, cover)

    def _profile(self, soil: Soil, cover: Cover) -> PchipInterpolator:
        """Each day's temperature as a function of depth."""
        before = surface(self._year_before, self._snow_before, cover)
        return PchipInterpolator(
            DEPTHS, Column(soil).temperatures(before, None if self._typical else self.surface(cover)), axis=1
        )

    def temperature(self, top: float, bottom: float, soil: Soil, cover: Cover) -> pd.Series:
        """The mean from `top` to `bottom`. Below the column it is that of the foot."""
        profile, foot = self.profile(soil, cover), DEPTHS[-1]
        if bottom - top < 1e-6:
            return self._on_rows(profile(min(top, foot)), "temp_soil")
        below = max(bottom, foot) - max(top, foot)
        within = profile.integrate(min(top, foot), min(bottom, foot))
        return self._on_rows((within + below * profile(foot)) / (bottom - top), "temp_soil")

    def frost_depth(self, soil: Soil, cover: Cover) -> pd.Series:
        """The deepest 0 °C isotherm, by a straight line between the nodes on either side."""
        T = self.profile(soil, cover)(DEPTHS)
        frozen = T < -1e-9
        upper = np.minimum(len(DEPTHS) - 1 - frozen[:, ::-1].argmax(axis=1), len(DEPTHS) - 2)
        cold, warm = (T[np.arange(len(T)), node] for node in (upper, upper + 1))
        share = np.where(frozen[:, -1], 1, cold / np.minimum(cold - warm, -1e-9))
        depth = np.where(frozen.any(axis=1), DEPTHS[upper] + share * np.diff(DEPTHS)[upper], 0)
        return self._on_rows(depth, "frost_depth").clip(lower=0)

    def snow_depth(self, cover: Cover) -> pd.Series:
        return self._on_rows(cover.snow * self._snow, "snow_depth").clip(lower=0)

    @cached_property
    def _row_days(self) -> np.ndarray:
        return np.arange(1, len(self._air) + 1) * self._interval / DAY

    def _on_rows(self, daily: np.ndarray, name: str) -> pd.Series:
        """A day's value stands at its noon. A typical year wraps round, and a record holds its ends."""
        padded = np.pad(daily, 2, "wrap" if self._typical else "edge")
        with np.errstate(over="ignore"):  # at slopes that are all but zero
            curve = PchipInterpolator(np.arange(len(padded)) - 1.5, padded)
        return pd.Series(curve(self._row_days), index=self._air.index, name=name)
