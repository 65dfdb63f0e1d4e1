"""Numbers and units as people type them and data sheets print them, turned into text that Pint can read."""

import re
from collections.abc import Iterator

from frostline.errors import ModelError

_LONGEST = 200
_SIGNS = str.maketrans("−–º˚\u00a0\u202f\u2009·⋅∙•×⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "--°°   *****0123456789-")
_QUANTITY = re.compile(r"([-+]?(?:\d{1,3}(?: \d{3})+(?![\d/])[\d.,]*|[.]?\d[\d.,]*)(?:[eE][-+]?\d+)?)\s*(.*)", re.S)
_CYRILLIC = {
    "кВт": "kW", "Вт": "W", "кДж": "kJ", "Дж": "J", "кПа": "kPa", "Па": "Pa", "кг": "kg", "год": "h", "хв": "min",
    "мм": "mm", "см": "cm", "м": "m", "л": "L", "с": "s", "К": "K",
}  # fmt: skip
_WORDS = {
    r"(?i:(?:°|\bdeg(?:rees?)?) ?c(?:elsius)?\b)|℃|°С|\boC\b": " degC",
    r"(?i:(?:°|\bdeg(?:rees?)?) ?f(?:ahrenheit)?\b)|℉": " degF",
    r"(?:°|\bdeg) ?K\b": " K",
    r"(?i:\bcfm\b)": "(ft3/min)",
    r"(?i:\bgpm\b)": "(gal/min)",
    r"(?i:\blpm\b)": "(L/min)",
    r"(?i:\blps\b)": "(L/s)",
    r"(?i:\bcmh\b)": "(m3/h)",
    r"(?i:\bach\b)": "(1/h)",
    r"(?i:\bbtuh\b)": "(Btu/h)",
    r"(?i:\bkw(?=h?\b))": "kW",
    r"(?i:\bkwh\b)": "kWh",
    r"\bK(?=g|J|Pa)": "k",
    r"\bKm(?=2)": "K m",
    r"\bw(?=/)": "W",
    r"(?:(?<=m2)|(?<=/m))k\b": "K",
    r"(?<=W)_?(?:th|el)\b": "",
    r"\bMBH\b": "(kBtu/h)",
    r"\bTR\b": "refrigeration_ton",
    r"\bsqm\b": "m2",
    r"\b(mm|cm|m|in|ft)\.? ?(?:H2O|(?i:w\.?[cg]\b\.?))": r"(\1*kg/L*standard_gravity)",  # a column of water
    r"^y(?:rs?|ears?)?$": "common_year",  # a typical year has 365 days
}
_EXPONENT = re.compile(r"\*\* *(?:-?\d\d?(?:\.\d+)?(?![\d.])|\(-?\d\d?(?:/[1-9]\d?|\.\d+)?\))(?! *\*\*)")


def number_and_unit(text: str) -> tuple[float, str]:
    """ "0,15 m" as 0.15 and "m". The unit is empty if there is none."""
    # A superscript belongs to a unit: "10³" is not 103.
    found = len(text) < _LONGEST and not re.search(r"\d[⁰¹²³⁴-⁹]", text) and _QUANTITY.fullmatch(_plain(text))
    digits = found[1].replace(" ", "") if found and not re.match(r"/\d", found[2]) else ""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+,\d+", digits):
        digits = digits.replace(".", "").replace(",", ".")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise ModelError(
            f"The comma in {text!r} could mark decimals or thousands. Write {digits.replace(',', '.')} or "
            f"{digits.replace(',', '')}."
        )
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?", digits)
    try:
        number = float(digits.replace(",", "" if grouped else "."))
    except ValueError:
        raise ModelError(f"{text!r:.80} is not a number with a unit. Write it like '0.14 m' or '140 mm'.") from None
    assert found
    return number, "1" + found[2] if found[2].startswith("/") else found[2]


def _plain(text: str) -> str:
    return text.translate(_SIGNS).strip()


def readings(unit: str) -> Iterator[str]:
    """What a unit may mean: first as algebra has it, then as on a data sheet, where W/mK is W/(m K)."""
    if len(unit) > _LONGEST:
        return
    text = _plain(unit).replace("^", "**")
    for form, word in _WORDS.items():
        text = re.sub(form, word, text)
    text = re.sub("|".join(_CYRILLIC), lambda found: f" {_CYRILLIC[found[0]]}", text)
    text = re.sub(r"(?<=[A-Za-z])(-?\d)(?![\d_]|\.\d)", r"**\1 ", text)  # m2 is m**2
    text = re.sub(r"\.(?=[A-Za-z ])|(?<=[A-Za-z ])-(?=[A-Za-z ])", " ", text)  # W/m.K and Btu/h-ft-F
    text = re.sub(r" *([*/]) *", r"\1", " ".join(text.split()))
    # Pint evaluates arithmetic, and skips signs that it does not know.
    if not re.fullmatch(r"(?:[^\W\d]\w*+|[ ()/%‰°]|\*(?!\*)|1(?![\d ]))*+", _EXPONENT.sub(" ", text)):
        return
    yield "" if text == "1" else text
    text = re.sub(r"\b(m|kg|g|h|ft)(K|C|F)\b", r"\1 \2", text)
    text = re.sub(r"\b([CF])\b", r"deg\1", text)
    yield text
    above, *below = text.split("/")
    yield "/".join([above, *(f"({part})" for part in below)])
