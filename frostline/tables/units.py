"""Units as people write them in a table's header.

The list is closed on purpose: a general parser would read "T (in)" as inches and "T (min)" as minutes.
"""

import re
import unicodedata
from typing import NamedTuple

from frostline.errors import WeatherError

KELVIN = 273.15


class Unit(NamedTuple):
    """`value * scale + offset` is in the unit `base`."""

    base: str
    scale: float = 1.0
    offset: float = 0.0


_SPELLINGS = {
    Unit(
        "degC"
    ): "°c c degc degreec degreesc celsius degreecelsius degreescelsius oc °с с° град градс gradencelsius gradc",
    Unit("degC", 5 / 9, -160 / 9): "°f f degf degreef degreesf fahrenheit degreesfahrenheit",
    Unit("K"): "k °k degk kelvin к",
    Unit("1", 0.01): "% percent pct %rh",
    Unit("1", 0.1): "tenths 1/10 бал бали балів баллы 0-10",
    Unit("1", 0.125): "okta oktas octa octas 1/8 achtel",
    Unit("1"): "fraction 0-1",
    Unit("1", 0.001): "g/kg г/кг",
    Unit("Pa"): "pa па",
    Unit("Pa", 100): "hpa mbar mb millibar гпа мбар",
    Unit("Pa", 1000): "kpa кпа",
    Unit("Pa", 1e5): "bar бар",
    Unit("Pa", 133.322387): "mmhg torr ммртст",
    Unit("Pa", 3386.389): "inhg",
    Unit("m/s"): "m/s ms-1 mps m/sec м/с м/сек",
    Unit("m/s", 1 / 3.6): "km/h kmh kph km/hr kmh-1 км/год км/ч",
    Unit("m/s", 0.44704): "mph mp/h",
    Unit("m/s", 1852 / 3600): "kn kt kts knot knots вузли",
    Unit("degrees"): "° grad graden deg degree degrees градуси градусів",
    Unit("degrees", 10): "10sdeg 10'sdeg tensofdegrees",
    Unit("W/m2"): "w/m2 wm-2 w/sqm вт/м2",
    Unit("W/m2", 1000): "kw/m2 квт/м2",
    Unit("W/m2", 1e6 / 3600): "mj/hr mj/m2/hr mj/m2/h",
    Unit("J/m2"): "j/m2 jm-2 дж/м2",
    Unit("J/m2", 1e3): "kj/m2 кдж/м2",
    Unit("J/m2", 1e4): "j/cm2 дж/см2",
    Unit("J/m2", 1e6): "mj/m2 мдж/м2",
    Unit("J/m2", 3600): "wh/m2 whm-2 втгод/м2 втч/м2",
    Unit("J/m2", 3.6e6): "kwh/m2 kw-hr/m2 квтгод/м2 квтч/м2",
    Unit("W"): "w вт",
    Unit("W", 1000): "kw квт",
    Unit("J"): "j дж",
    Unit("J", 3600): "wh втгод",
    Unit("J", 3.6e6): "kwh квтгод квтч",
    Unit("kg/s"): "kg/s кг/с",
    Unit("kg/s", 1 / 3600): "kg/h кг/год",
    Unit("m3/s"): "m3/s м3/с",
    Unit("m3/s", 1 / 3600): "m3/h м3/год м3/ч",
    Unit("m3/s", 1e-3): "l/s л/с",
    Unit("m3/s", 1e-3 / 60): "l/min л/хв",
    Unit("m3/s", 1e-3 / 3600): "l/h л/год",
    Unit("s"): "s sec secs second seconds с сек секунди",
    Unit("s", 60): "min mins minute minutes хв хвилини мин",
    Unit("s", 3600): "h hr hrs hour hours год година години ч",
    Unit("s", 86400): "d day days доба доби дні",
}
# Only where a length is expected: elsewhere "in" is the opposite of "out".
_LENGTHS = {
    Unit("m"): "m м meter meters metre metres",
    Unit("m", 0.01): "cm см",
    Unit("m", 0.001): "mm мм kg/m2 l/m2",
    Unit("m", 0.0254): "in inch inches",
    Unit("m", 0.3048): "ft feet",
    Unit("m/s", 0.001 / 3600): "mm/h mm/hr mm/hour мм/год мм/ч",
    Unit("m/s", 0.001 / 86400): "mm/d mm/day",
    Unit("m/s", 0.0254 / 3600): "in/h in/hr",
}
_UNITS, _LENGTH_UNITS = (
    {spelling: unit for unit, spellings in table.items() for spelling in spellings.split()}
    for table in (_SPELLINGS, _LENGTHS)
)
_WIDE = str.maketrans("（）［］，", "()[],")
_TAILS = (r"(.*?)\s*[(\[{]([^(\[{]*)[)\]}]", r"(.*?)\s*(?:,| / | in )\s*([^,]+)", r"(.*?)\s*([°%].*)")


def unit_of(text: str, lengths: bool = False) -> Unit | None:
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).casefold().replace("−", "-")
    if tenths := re.fullmatch(r" *0[.,]1(?!\d)(\D.*)", text):
        whole = unit_of(tenths[1], lengths)
        return whole and whole._replace(scale=whole.scale / 10)
    text = re.sub(r"[\s^*·⋅._()\[\]]", "", text)
    return _UNITS.get(text) or (_LENGTH_UNITS.get(text) if lengths else None)


def stated(text: object, column: str) -> Unit:
    """The unit that the user gave for a column."""
    if unit := unit_of(str(text), lengths=True):
        return unit
    raise WeatherError(
        f"The unit {text!r} for {column!r} is not known. Use one such as degC, degF, K, %, fraction, hPa, "
        "mmHg, m/s, km/h, W/m2, Wh/m2, kW, m3/h, cm, s or h."
    )


def name_and_unit(header: str, suffixes: bool = False, lengths: bool = False) -> tuple[str, Unit | None]:
    """ "T, °C" and "T [°C]" taken apart; with `suffixes`, also "T_C" and "wind m/s"."""
    for form in (*_TAILS, r"(.*)[ _]+(\S+)", r"(.*?)[ _]+([^ _]+[ _][^ _]+)")[: 5 if suffixes else 3]:
        found = re.fullmatch(form, header[:300].translate(_WIDE))
        if found and found[1] and (unit := unit_of(found[2], lengths) or unit_of(found[2].replace("_", "/"), lengths)):
            return found[1].strip(" ,"), unit
    # A logger adds its serial number: "Temp, °F (LGR S/N: 1234567)".
    remark = re.fullmatch(r"(.+?) *(?:\([^()]*\)|#\d+)", header[:300])
    if remark and (inner := name_and_unit(remark[1], lengths=lengths))[1] and inner[1].base != "s":
        return inner
    return header, None


def key(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
