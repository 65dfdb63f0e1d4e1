"""The headers by which a quantity of the weather is known, in any table."""

import re

from frostline.tables import Notes, Numbers, Table, Unit, key, name_and_unit
from frostline.weather._snow import OPTIONAL

# Without case, spaces or punctuation. Names after the bar are used only if none before it is there.
_NAMES = {
    "temp_air": "tempair airtemp airtemperature temperature2m t2m drybulb drybulbtemp drybulbtemperature tdb "
    "outdoortemperature outsidetemperature outdoortemp outsidetemp outdoorairtemperature tempout tout tair "
    "ambienttemperature tamb температураповітря температуразовнішньогоповітря зовнішнятемпература температуравоздуха "
    "lufttemperatur ilmanlämpötila | temperature temp ta t температура темп т temperatur lämpötila lämpötilankeskiarvo",
    "temp_dew": "tempdew dewpoint dewpoint2m dewpointtemperature dewpointtemp dewpt t2mdew tdew точкароси "
    "температураточкироси точкаросы kastepistelämpötila kastepiste taupunkt | td dew dwpt",
    "relative_humidity": "relativehumidity relativehumidity2m relhumidity relhum rh rh2m rhum outhum відноснавологість "
    "відноснавологістьповітря относительнаявлажность suhteellinenkosteus suhteellisenkosteudenkeskiarvo "
    "outdoorhumidity outsidehumidity outdoorrelativehumidity outdoorrh "
    "relativeluftfeuchte luftfeuchte relativluftfuktighet | humidity hum u вологість вологістьповітря влажность",
    "pressure": "surfacepressure stationpressure stnpress sp ps po тискнарівністанції | pressure atmosphericpressure "
    "airpressure barometricpressure pres press тиск атмосфернийтиск тискповітря давление luftdruck ilmanpaine",
    "sea_pressure": "pressuremsl sealevelpressure meansealevelpressure mslp slp airpressuremsl ilmanpainemsl |",
    "ghi": "ghi gh globalhorizontalirradiance globalhorizontalradiation globalhorizontal globalradiation "
    "globalirradiance globalsolarradiation shortwaveradiation allskysfcswdwn сумарнарадіація сумарнасонячнарадіація "
    "сумарневипромінювання глобальнарадіація суммарнаярадиация globalstrahlung kokonaissäteily | solarradiation "
    "solarirradiance solarrad solar irradiance radiation global сонячнарадіація сонячневипромінювання радіація сонце "
    "солнечнаярадиация",
    "dni": "dni gbn directnormalirradiance directnormalradiation directnormal allskysfcswdni пряманормальнарадіація |",
    "beam_horizontal": "bhi directradiation directhorizontalradiation beamhorizontal |",
    "dhi": "dhi gdh diffusehorizontalirradiance diffusehorizontalradiation diffusehorizontal diffuseradiation "
    "diffuseirradiance allskysfcswdiff розсіянарадіація розсіянасонячнарадіація дифузнарадіація | diffuse",
    "wind_speed": "windspeed windspeed10m windspd windvelocity windgeschwindigkeit tuulennopeus keskituulennopeus "
    "vindhastighet ws10m wspd швидкістьвітру скоростьветра | wind ws ff ws2m вітер",
    "wind_direction": "winddirection windrichtung tuulensuunta vindriktning winddirection10m winddir wd10m wdir "
    "напрямвітру напрямоквітру направлениеветра | wd dd wd2m",
    "ghi_infrared": "ghiinfrared irh horizontalinfraredradiation horizontalinfraredradiationintensity allskysfclwdwn "
    "lwdown | infrared longwave",
    "total_sky_cover": "totalskycover totcld cloudcover totalcloudcover cloudamt cloudamount pilvienmäärä "
    "загальнахмарність | cloud clouds cloudiness хмарність облачность",
    "opaque_sky_cover": "opaqueskycover opqcld |",
    "snow_depth": "snowdepth depthofsnow snowheight snowonground snowongrnd snwd snodp sss schneehöhe schneehoehe "
    "lumensyvyys snödjup snødybde висотаснігу висотасніговогопокриву высотаснега высотаснежногопокрова |",
    # Rain alone leaves out the snow, and snowfall is no depth of water.
    "precipitation": "precipitation precip prcp totalprecipitation totalprecip precipitationamount precipamount "
    "precipitationsum lprecipdepth liquidprecipitationdepth prectotcorr prectot sademäärä niederschlag "
    "niederschlagshöhe опади кількістьопадів осадки количествоосадков |",
}
_KNOWN = {
    name: (quantity, rank)
    for quantity, names in _NAMES.items()
    for rank, group in enumerate(names.split("|"))
    for name in group.split()
}
# A column that is not recognised, but plainly holds a quantity: by a word in its name, or by its unit.
_HINTS = {
    "wind_speed": (r"wind|wsp?d|віт[ер]|вет[ер]|tuul|vent", "m/s"),
    "relative_humidity": (r"hum|(?<![a-z])rh|feucht|волог|влажн", ""),
    "pressure": (r"press|baro|druck|тиск|давлен", "Pa"),
    "ghi": (r"solar|radia|strahl|ghi|pyran|радіац|радиац", "W/m2"),
}
_MEANING = {
    "wind_speed": "wind speed",
    "relative_humidity": "outdoor humidity",
    "pressure": "air pressure",
    "ghi": "global radiation on the horizontal",
}
_OTHER_THINGS = re.compile(
    r"gust|max|min\b|flag|qual|source|uncert|dir(?!ect)|chill|vap|inside|indoor|clear|zenith|uv|long|infra"
)


def recognised(header: str) -> tuple[tuple[str, int] | None, Unit | None]:
    name, unit = name_and_unit(header, suffixes=True, lengths=True)
    if unit and (found := _KNOWN.get(key(name))) and found[0] in OPTIONAL:
        return (found, unit) if unit.base in ("m", "m/s") else (None, None)  # not a probability in %
    name, unit = name_and_unit(header)
    if key(name) not in _KNOWN and not unit:
        name, unit = name_and_unit(header, suffixes=True)
    if unit and unit.base == "s":  # "G(h)" is no time, and "T (min)" is not the temperature
        return _KNOWN.get(key(header)), None
    plain = re.sub(r"^(?:mean|average|avg)|(?:mean|average|avg|ave)$", "", key(name))
    if key(name) not in _KNOWN and plain in _KNOWN and len(plain) > 1:
        return (_KNOWN[plain][0], 2), unit
    return _KNOWN.get(key(name)), unit


def is_air_temperature(header: str) -> bool:
    found = recognised(header)[0]
    return found is not None and found[0] == "temp_air"


def warn_of_unused(table: Table, numbers: Numbers, unused: list[int], have: set[str], notes: Notes) -> None:
    """A quantity that is about to be guessed, while the table seems to hold it."""
    have = (
        have | ({"relative_humidity"} if "temp_dew" in have else set()) | ({"ghi"} if {"dni", "dhi"} <= have else set())
    )
    for name, (words, base) in _HINTS.items():
        for column in unused if name not in have else ():
            header, unit = table.names[column], name_and_unit(table.names[column], suffixes=True)[1]
            hinted = re.search(words, header.lower()) or (unit and unit.base == base)
            if hinted and not _OTHER_THINGS.search(header.lower()) and not numbers.is_text(column):
                notes.warn(
                    f"Column {header[:60]!r} is not used, and {name} is estimated. If it is the {_MEANING[name]}, give "
                    f"columns={{{name!r}: {header[:60]!r}}}, and otherwise columns={{{name!r}: None}}."
                )
                break
