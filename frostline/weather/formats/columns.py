"""Which column of a table is which quantity of the weather, and in what unit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from frostline.errors import WeatherError, listed, suggest
from frostline.tables import CODES, KELVIN, Notes, Numbers, Table, Unit, key, name_and_unit, stated
from frostline.weather import _air
from frostline.weather._complete import RANGES
from frostline.weather._snow import OPTIONAL, in_our_unit

# Without case, spaces or punctuation. Names after the bar are used only if none before it is there.
_NAMES = {
    "temp_air": "tempair airtemp airtemperature temperature2m t2m drybulb drybulbtemp drybulbtemperature tdb "
    "outdoortemperature outsidetemperature outdoortemp outsidetemp outdoorairtemperature tempout tout tair "
    "ambienttemperature tamb температураповітря температуразовнішньогоповітря зовнішнятемпература "
    "температуравоздуха lufttemperatur | temperature temp ta t температура темп т temperatur",
    "temp_dew": "tempdew dewpoint dewpoint2m dewpointtemperature dewpointtemp dewpt t2mdew tdew точкароси "
    "температураточкироси точкаросы | td dew dwpt",
    "relative_humidity": "relativehumidity relativehumidity2m relhumidity relhum rh rh2m rhum outhum "
    "відноснавологість відноснавологістьповітря относительнаявлажность | humidity hum u вологість "
    "вологістьповітря влажность",
    "pressure": "surfacepressure stationpressure sp ps po тискнарівністанції | pressure atmosphericpressure "
    "airpressure barometricpressure pres press тиск атмосфернийтиск тискповітря давление",
    "ghi": "ghi gh globalhorizontalirradiance globalhorizontalradiation globalhorizontal globalradiation "
    "globalirradiance globalsolarradiation shortwaveradiation allskysfcswdwn сумарнарадіація "
    "сумарнасонячнарадіація сумарневипромінювання глобальнарадіація суммарнаярадиация | solarradiation "
    "solarirradiance solarrad solar irradiance radiation global сонячнарадіація сонячневипромінювання "
    "радіація сонце солнечнаярадиация",
    "dni": "dni gbn directnormalirradiance directnormalradiation directnormal allskysfcswdni пряманормальнарадіація |",
    "dhi": "dhi gdh diffusehorizontalirradiance diffusehorizontalradiation diffusehorizontal "
    "diffuseradiation diffuseirradiance allskysfcswdiff розсіянарадіація розсіянасонячнарадіація "
    "дифузнарадіація | diffuse",
    "wind_speed": "windspeed windspeed10m ws10m wspd швидкістьвітру скоростьветра | wind ws ff ws2m вітер",
    "wind_direction": "winddirection winddirection10m winddir wd10m wdir напрямвітру напрямоквітру "
    "направлениеветра | wd dd wd2m",
    "ghi_infrared": "ghiinfrared irh horizontalinfraredradiation horizontalinfraredradiationintensity "
    "allskysfclwdwn lwdown | infrared longwave",
    "total_sky_cover": "totalskycover totcld cloudcover totalcloudcover cloudamt загальнахмарність | cloud "
    "clouds cloudiness хмарність облачность",
    "opaque_sky_cover": "opaqueskycover opqcld |",
    "snow_depth": "snowdepth depthofsnow snowheight snowonground snowongrnd snwd snodp sss schneehöhe schneehoehe "
    "lumensyvyys snödjup snødybde висотаснігу висотасніговогопокриву высотаснега высотаснежногопокрова |",
    # Rain alone leaves out the snow, and snowfall is no depth of water.
    "precipitation": "precipitation precip prcp totalprecipitation totalprecip precipitationamount precipamount "
    "precipitationsum lprecipdepth liquidprecipitationdepth prectotcorr prectot niederschlag niederschlagshöhe "
    "опади кількістьопадів осадки количествоосадков |",
}
_KNOWN = {
    name: (quantity, rank)
    for quantity, names in _NAMES.items()
    for rank, group in enumerate(names.split("|"))
    for name in group.split()
}
_COMPASS = {
    point: 360 / len(points) * number
    for text in ("n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw", "пн пнсх сх пдсх пд пдзх зх пнзх")
    for points in [text.split()]
    for number, point in enumerate(points)
}
_CALM = {"calm": 0.0, "штиль": 0.0}
_MINOR = ("wind_direction", "total_sky_cover", "opaque_sky_cover", *OPTIONAL)
_WORDS = {"wind_direction": _COMPASS | _CALM, "wind_speed": _CALM} | {
    name: {"t": 0.0, "trace": 0.0} for name in OPTIONAL
}


def chosen(columns: Mapping[str, object] | None) -> dict[str, object]:
    """The user's `columns=` as {quantity: header}, whichever way round it was written."""
    if not isinstance(columns, Mapping | None):
        raise WeatherError("columns must be a dict such as {'temp_air': 'Outside'}.")
    known, result = [*RANGES, *OPTIONAL, "time"], {}
    for ours, theirs in (columns or {}).items():
        if ours not in known and isinstance(theirs, str) and theirs in known:
            ours, theirs = theirs, ours
        if ours not in known:
            raise WeatherError(f"columns= names {ours!r}, which is not a weather quantity. {suggest(ours, known)}")
        result[ours] = theirs
    return result


def _recognised(header: str) -> tuple[tuple[str, int] | None, Unit | None]:
    name, unit = name_and_unit(header, suffixes=True, lengths=True)
    if unit and (found := _KNOWN.get(key(name))) and found[0] in OPTIONAL:
        return (found, unit) if unit.base in ("m", "m/s") else (None, None)  # not a probability in %
    name, unit = name_and_unit(header)
    if key(name) not in _KNOWN and not unit:
        name, unit = name_and_unit(header, suffixes=True)
    if unit and unit.base == "s":  # "G(h)" is no time, and "T (min)" is not the temperature
        return _KNOWN.get(key(header)), None
    return _KNOWN.get(key(name)), unit


def is_air_temperature(header: str) -> bool:
    found = _recognised(header)[0]
    return found is not None and found[0] == "temp_air"


def assigned(table: Table, taken: list[int], wanted: dict[str, object], notes: Notes) -> dict[str, int]:
    """The column of each quantity that the table has."""
    result = {name: table.need(header) for name, header in wanted.items() if name != "time" and header is not None}
    offers: dict[str, list[tuple[int, int]]] = {}
    for column, header in enumerate(table.names):
        known = _recognised(header)[0]
        if known and known[0] not in wanted and column not in (*taken, *result.values()):
            offers.setdefault(known[0], []).append((known[1], column))
    for name, found in offers.items():
        best = [column for rank, column in found if rank == min(found)[0]]
        if any(table.cells[column] != table.cells[best[0]] for column in best):
            if name in OPTIONAL:
                notes.warn(f"Several columns could be {name}, so none is used. Choose with columns={{'{name}': ...}}.")
                continue
            raise WeatherError(
                f"{name} could be any of {listed(repr(table.names[column]) for column in best)}. Choose with "
                f"columns={{'{name}': ...}}, after renaming any that share a name."
            )
        result[name] = best[0]
    if "temp_air" not in result:
        raise WeatherError(
            f"There is no air temperature column. {table.found} If one of them is the air temperature, "
            "name it with columns={'temp_air': ...}."
        )
    return result


def _unit_from_size(name: str, values: np.ndarray, elevation: float | None, notes: Notes) -> Unit | None:
    """For a column that states no unit. None stands for the unit of `Weather.data`."""
    usable = values[(values > 0) & ~np.isin(values, CODES)]
    if name.endswith("sky_cover") and (usable > 10).any():
        return Unit("1", 0.01)
    if name == "wind_speed":
        notes.append("The wind speed states no unit and is read as m/s.")
    if name != "pressure" or not len(usable) or (middle := np.median(usable)) > 1200:
        return None
    fits = [
        text
        for text in ("hPa", "kPa", "mmHg", "inHg")
        for pascals in [middle * stated(text, name).scale]
        if (
            abs(pascals / _air.standard_pressure(elevation) - 1) < 0.1
            if elevation is not None
            else 6e4 < pascals < 1.09e5
        )
    ]
    if len(fits) != 1:
        raise WeatherError(
            f"The pressure, about {middle:g}, states no unit and could be {' or '.join(fits) or 'in any'}. "
            "Give units={'pressure': 'hPa'} (or 'mmHg', 'kPa'), or the elevation."
        )
    notes.append(f"The pressure states no unit and is read as {fits[0]}.")
    return stated(fits[0], name)


def converted(name: str, values: np.ndarray, unit: Unit | None, step: float) -> np.ndarray:
    """Values in the unit of `Weather.data`. Missing-value codes go first, while they can be recognised."""
    if name in OPTIONAL:
        return in_our_unit(name, values, unit, step)
    low, high, ours = RANGES[name]
    result = values
    if unit:
        if ours == "°C" and unit in (Unit("degrees"), Unit("s")):  # a bare "°", or a Cyrillic "С"
            unit = Unit("degC")
        by_kind: dict[str, dict[str, float]] = {
            "°C": {"degC": 1, "K": 1},
            "%": {"1": 100},
            "tenths": {"1": 10},
            "W/m²": {"W/m2": 1, "J/m2": 1 / step},
            "degrees": {"degrees": 1, "degC": 1},
        }
        factors = by_kind.get(ours, {ours: 1})
        if unit.base not in factors:
            raise WeatherError(
                f"The column taken for {name} is in a unit of another kind ({unit.base}), not convertible to "
                f"{ours}. Name the right column with columns=, or its unit with units=."
            )
        result = values * (unit.scale * factors[unit.base]) + unit.offset - KELVIN * (unit.base == "K")
        result = result.round(9)
    code = np.isin(np.abs(values), CODES) & ((values < 0) | (result < low) | (result > high))
    return np.where(code, np.nan, result)


def quantities(
    table: Table,
    numbers: Numbers,
    found: dict[str, int],
    units: dict[str, Unit],
    step: float,
    elevation: float | None,
    notes: Notes,
) -> tuple[pd.DataFrame, bool]:
    """The weather columns of a table, and whether the temperature stated its unit."""
    frame, sure = {}, False
    for name, column in found.items():
        try:
            values, unit = numbers.read(column, _WORDS.get(name))
        except WeatherError:
            if name not in _MINOR:
                raise
            notes.append(f"Column {table.names[column]!r} holds text and is not used.")
            continue
        header = table.names[column]
        unit = units.get(name) or _recognised(header)[1] or unit
        if name in OPTIONAL:  # also under a name of the user's own
            unit = unit or name_and_unit(header, suffixes=True, lengths=True)[1]
        sure |= name == "temp_air" and unit is not None
        frame[name] = converted(name, values, unit or _unit_from_size(name, values, elevation, notes), step)
    return pd.DataFrame(frame), sure
