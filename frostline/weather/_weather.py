"""The weather at one site, complete and on a uniform clock."""

import copy
import hashlib
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from frostline.errors import ModelError, WeatherError, warn
from frostline.language import Parameter, units
from frostline.language.members import declared, is_rule
from frostline.language.slips import slip
from frostline.library import Cover, Soil, black_body
from frostline.tables import Notes, number, show
from frostline.weather import _air, _calendar
from frostline.weather._complete import RANGES, with_derived
from frostline.weather._prepare import prepared
from frostline.weather._sun import SunPath, on_surface
from frostline.weather.ground import wave
from frostline.weather.ground.profile import Ground

_SURFACES_KEPT = 64
Kind = TypeVar("Kind", Soil, Cover)
Depth = float | str  # metres, or text with a unit


def _digest(data: pd.DataFrame) -> str:
    return hashlib.sha256(data.index[0].isoformat().encode() + data.to_numpy().tobytes()).hexdigest()


def _depth(value: Depth) -> float:
    try:
        metres = units.convert(value, "m") if isinstance(value, str) or hasattr(value, "units") else value
    except ModelError as error:
        raise WeatherError(f"depth: {error}") from None
    return number("depth", metres, 0, 1e4, "m")


def _record(kind: type[Kind], value: Kind | str) -> Kind:
    if not isinstance(value, kind | str):
        raise ModelError(f"Expected a {kind.__name__} or its name, got {value!r:.80}.")
    if isinstance(value, str):
        return kind.named(value)
    fields = [(name, field) for name, field in declared(kind, Parameter).items() if not is_rule(field.default)]
    for doubt in filter(None, (slip(f"{kind.__name__}.{name}", field, getattr(value, name)) for name, field in fields)):
        warn(doubt)
    return value


class Weather:
    """A typical year or a measured record at one site. It cannot be changed once made.

    `read_weather` and `climate` return one. To make your own, give a DataFrame indexed by date, with
    `temp_air` in °C and any other of the columns that `data` has; the rest is estimated. An index without
    a time zone is local standard time, `utc_offset` hours ahead of UTC. `stamps` says what each row's
    radiation is: the mean over the interval that has its "end" or "start" there, or an "instant" value.
    `sun_shift` moves the radiation later by that many seconds, where its clock is off.
    """

    latitude: float
    longitude: float
    elevation: float
    utc_offset: float
    interval: float
    typical: bool
    synthetic: bool
    name: str
    source: str
    sha256: str
    comments: tuple[str, ...]
    notes: tuple[str, ...]
    _data: pd.DataFrame
    _memo: dict[Any, Any]
    _before: "Weather | None" = None  # the typical year that the ground is warmed up on

    def __init__(
        self,
        data: pd.DataFrame,
        *,
        latitude: float,
        longitude: float,
        utc_offset: float | None = None,
        elevation: float | None = None,
        typical: bool = False,
        stamps: str = "end",
        sun_shift: float = 0.0,
        name: str = "weather",
    ) -> None:
        latitude = number("latitude", latitude, -90, 90, "degrees north")
        longitude = number("longitude", longitude, -180, 180, "degrees east")
        if elevation is not None:
            elevation = number("elevation", elevation, -500, 9000, "m")
        if typical not in (True, False):
            raise WeatherError(f"typical must be True or False, not {typical!r}.")
        notes = Notes()
        table, sun = prepared(data, latitude, longitude, utc_offset, elevation, typical, stamps, sun_shift, notes)
        self.__dict__.update(
            latitude=latitude,
            longitude=longitude,
            elevation=elevation or 0.0,
            utc_offset=table.index[0].utcoffset().total_seconds() / 3600,
            interval=sun.interval,
            typical=bool(typical),
            synthetic=False,
            name=str(name),
            source="DataFrame",
            sha256=_digest(table),
            comments=(),
            notes=tuple(notes),
            _data=table,
            _memo={"sun": sun},
        )

    def _with(self, **changes: Any) -> "Weather":
        other = copy.copy(self)
        other.__dict__.update(changes, _memo={"sun": self._sun})
        return other

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Weather cannot be changed. Make another: Weather(data, ...), or shifted().")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_memo": {}}

    def __repr__(self) -> str:
        start, duration = self.period()
        span = "typical year" if self.typical else f"{duration / 86400:.4g} days from {show(start)}"
        site = f"{self.latitude:g}, {self.longitude:g}"
        return f"<Weather {self.name!r} at {site}: {'synthetic ' * self.synthetic}{span}>"

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the table, in local standard time and stamped at the end of each interval."""
        return self._data.copy()

    @property
    def _sun(self) -> SunPath:
        if "sun" not in self._memo:
            self._memo["sun"] = SunPath.over(self._data.index, self.interval, self.latitude, self.longitude)
        return self._memo["sun"]

    def shifted(self, kelvin: float) -> "Weather":
        """The same weather, warmer by `kelvin`, at the same relative humidity, cloud, sunshine and precipitation.

        A measured snow depth is dropped, since other temperatures give other snow.
        """
        kelvin = number("The shift", kelvin, -100, 100, "K")
        old = {name: column.to_numpy() for name, column in self._data.items()}
        air, (low, high, _) = old["temp_air"] + kelvin, RANGES["temp_air"]
        if air.min() < low or air.max() > high:
            raise WeatherError(
                f"Shifted by {kelvin:+g} K the air would run from {air.min():.0f} to {air.max():.0f} °C, "
                f"outside {low} to {high} °C. Use a smaller shift."
            )
        dew = _air.dew_point(air, _air.relative_humidity(old["temp_air"], old["temp_dew"]))
        emissivity = old["ghi_infrared"] / black_body(old["temp_air"])
        moister = _air.clear_sky_emissivity(dew) / _air.clear_sky_emissivity(old["temp_dew"])
        emissivity = np.minimum(emissivity * moister, np.maximum(emissivity, 1))
        infrared = emissivity * black_body(air)
        data = with_derived(self._data.assign(temp_air=air, temp_dew=dew, ghi_infrared=infrared))
        data = data.drop(columns="snow_depth", errors="ignore") if kelvin else data
        return self._with(
            _data=data,
            _before=self._before and self._before.shifted(kelvin),
            name=f"{self.name} {kelvin:+g} K",
            source=f"{self.source}, shifted by {kelvin:+g} K",
            sha256=_digest(data),
            notes=(*self.notes, f"Temperatures are shifted by {kelvin:+g} K at unchanged relative humidity."),
        )

    def sun_on(self, tilt: float, azimuth: float, albedo: float = 0.2) -> pd.DataFrame:
        """Mean irradiance on a plane in W/m², and the angle of incidence `aoi` in degrees.

        `tilt` is 0 for a flat roof and 90 for a wall; `azimuth` is 90 facing east and 180 facing south.
        `poa_global` is the sum of `poa_direct`, `poa_sky_diffuse` and `poa_ground_diffuse`;
        `poa_circumsolar` is the part of the sky's light that comes from around the sun.
        """
        surface = (
            number("tilt", tilt, 0, 180, "degrees from facing up"),
            number("azimuth", azimuth, -360, 360, "degrees clockwise from north") % 360,
            number("albedo", albedo, 0, 1, "the share that the ground reflects"),
        )
        if surface not in self._memo:
            if len(self._memo) > _SURFACES_KEPT:
                self.__dict__["_memo"] = {"sun": self._sun}
            self._memo[surface] = on_surface(self._data, self._sun, *surface)
        return self._memo[surface].copy()

    def warmed_up(self, typical_year: "Weather") -> "Weather":
        """The same record, over ground and snow that begin as `typical_year` leaves them on that date.

        Ground remembers for years, so a record shorter than one needs this.
        """
        if not isinstance(typical_year, Weather) or not typical_year.typical:
            raise WeatherError(
                f"warmed_up() takes a typical year, from climate() or read_weather(path, typical=True); "
                f"got {typical_year!r:.80}."
            )
        if self.typical:
            raise WeatherError(f"{self.name} is a typical year, so its ground has settled. Only a record is warmed up.")
        if self.latitude * typical_year.latitude < 0 or abs(self.latitude - typical_year.latitude) > 5:
            warn(
                f"{self.name} lies at latitude {self.latitude:.1f} and {typical_year.name} at "
                f"{typical_year.latitude:.1f}, so their ground may differ. Use a typical year from near the site."
            )
        return self._with(
            _before=typical_year,
            sha256=hashlib.sha256((self.sha256 + typical_year.sha256).encode()).hexdigest(),
            notes=(*self.notes, f"The ground is warmed up on the typical year {typical_year.name}."),
        )

    def soil_temperature(
        self, depth: Depth | tuple[Depth, Depth], soil: Soil | str = "moist_sand", cover: Cover | str = "grass"
    ) -> pd.Series:
        """°C in undisturbed soil that freezes, under its cover and the snow, at `depth` in m.

        A pair of depths gives the mean between them. The values are daily means, drawn through the rows, so they
        lack the day's swing of the top 0.3 m.
        """
        ends = depth if isinstance(depth, tuple | list) and len(depth) == 2 else (depth, depth)
        top, bottom = sorted(_depth(end) for end in ends)
        soil, cover = _record(Soil, soil), _record(Cover, cover)
        return self._ground_under(cover).temperature(top, bottom, soil, cover)

    def frost_depth(self, soil: Soil | str = "moist_sand", cover: Cover | str = "grass") -> pd.Series:
        """Metres down to the deepest soil that is below 0 °C, and 0 where none is. Permafrost gives 26.5."""
        soil, cover = _record(Soil, soil), _record(Cover, cover)
        return self._ground_under(cover).frost_depth(soil, cover)

    def snow_depth(self, cover: Cover | str = "grass") -> pd.Series:
        """Metres of snow on the ground: the weather's own where it has one, and otherwise an estimate."""
        cover = _record(Cover, cover)
        return self._ground_under(cover).snow_depth(cover)

    @property
    def _ground(self) -> Ground:
        if "ground" not in self._memo:
            # Sun that was estimated from the day's range of temperature is nil in a record of daily means.
            estimated = self._data.attrs.get("sun_estimated", False)
            sun = self._sun.horizontal / 2 if estimated else self._data["ghi"].to_numpy()
            before = self._before._ground if self._before else None
            self._memo["ground"] = Ground(self._data, self.interval, sun, self.latitude, self.typical, before)
        return self._memo["ground"]

    def _ground_under(self, cover: Cover) -> Ground:
        for doubt in self._ground.doubts_under(cover):
            warn(doubt)
        return self._ground

    def ground_wave(self, *, guess: bool = False) -> tuple[float, float, float]:
        """The yearly wave of the air temperature, which `ground_temperature` carries down.

        Gives the mean in °C, the amplitude in K, and the seconds after 1 January 00:00 of the minimum.
        A record that is too short for one is refused, unless `guess` allows a rule of thumb and a warning.
        """
        try:
            if "wave" not in self._memo:
                self._memo["wave"] = wave.fitted(self._data["temp_air"], self.interval)
        except WeatherError:
            if self._before is not None:
                return self._before.ground_wave()
            if not guess:
                raise
            warn(wave.too_short(guessed := wave.guessed_wave(self._data["temp_air"], self.latitude)))
            return guessed
        return self._memo["wave"]

    def ground_temperature(self, depth: Depth, diffusivity: float) -> pd.Series:
        """°C by Kusuda's wave at `depth` in m, for a thermal `diffusivity` in m²/s.

        It knows no snow and no frost, and is 3 to 8 K too cold in a snowy winter: prefer `soil_temperature`.
        """
        depth = _depth(depth)
        diffusivity = number("diffusivity", diffusivity, 1e-9, 1e-4, "m²/s")
        return wave.at_depth(self._data.index, self.ground_wave(), depth, diffusivity)

    def period(self, start: object = None, duration: float | None = None) -> tuple[pd.Timestamp, float]:
        """The start and the length in seconds of a run, if this weather covers it.

        `start` is a date, or a day of the year such as "07-01" or "1 July 06:00". By default a typical year
        runs for one year from 1 January, and a record from its beginning to its end.
        """
        if duration is not None:
            duration = number("duration", duration, 1e-9, 1e11, "seconds")
        return _calendar.period(self._data.index, self.interval, self.typical, start, duration)

    def rows(self, start: object, duration: float | None) -> tuple[np.ndarray, np.ndarray]:
        """The ends of consecutive intervals in seconds from `start`, and the row of `data` for each.

        They reach at least three intervals beyond the run on each side. A typical year repeats by calendar
        date; a record repeats its first and last row in that margin.
        """
        return _calendar.rows(self._data.index, self.interval, self.typical, *self.period(start, duration))
