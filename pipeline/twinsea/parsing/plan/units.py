"""The one table of units, however they are spelt."""

import functools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from math import pi

from twinsea.models.linear_theory import METRES_PER_DBAR


@dataclass(frozen=True)
class Unit:
    text: str
    kind: str
    factor: float
    """Converts to metres (of water, for a pressure), seconds, m/s, degrees, Hz or m²/Hz."""

    @property
    def per_radian(self) -> bool:
        return "rad" in self.text


# Other spellings of the symbols below. The longer come first.
_SPELLINGS = {
    r"(?:degrees?|degs?|°)[ _]?(?:true|north|magnetic|t|n|m)|degrees?|degr|degs|grad(?:os|en)?|°|度": "deg",
    "centimet(?:re|er)s?|厘米|釐米|公分": "cm",
    "millimet(?:re|er)s?|毫米|公釐": "mm",
    "decimet(?:re|er)s?|分米": "dm",
    "kph|kmh|kmph|km/hr|kilomet(?:re|er)s? per hour|公里/小时|千米/小时": "km/h",
    "met(?:re|er)s?|metros?|米|公尺": "m",
    "feet|foot|英尺": "ft",
    "inch(?:es)?|英寸": "inch",
    "milliseconds?|msecs?|毫秒": "ms",
    "seconds?|secs?|秒": "s",
    "minutes?|mins|分钟": "min",
    "hours?|hrs?|小时": "h",
    "days?|天": "d",
    "hertz|赫兹|赫茲|赫": "hz",
    "radians?|rads|弧度": "rad",
    "knots?|kts?|knt|节|節|nudos": "kn",
    "decibars?|db|分巴": "dbar",
    "millibars?|mb|hectopascals?|百帕|毫巴": "mbar",
    "kilopascals?|千帕": "kpa",
    "pascals?|帕": "pa",
    "mps": "m/s",
    "cmps": "cm/s",
}
_SYMBOLS = list(_SPELLINGS.values())
# It has one group for each entry of `_SPELLINGS`.
_RESPELT = re.compile("(?<![a-z])(?:" + "|".join(f"({words})" for words in _SPELLINGS) + ")(?![a-z])")
LENGTHS = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "inch": 0.0254}
_SEA_OVER_FRESH_WATER = 1.025  # By density.
_DBAR = {"pa": 1e-4, "hpa": 0.01, "mbar": 0.01, "kpa": 0.1, "dbar": 1, "bar": 10, "mpa": 100, "psi": 0.689476}
_FACTORS = {
    "length": LENGTHS,
    "time": {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0},
    "speed": {f"{name}/s": metres for name, metres in LENGTHS.items()}
    | {"kn": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704},
    "angle": {"deg": 1.0, "rad": 180 / pi},
    "frequency": {"hz": 1.0, "1/s": 1.0, "rad/s": 0.5 / pi},
    "pressure": {name: dbar * METRES_PER_DBAR for name, dbar in _DBAR.items()}
    | {"mh2o": 1 / _SEA_OVER_FRESH_WATER, "cmh2o": 0.01 / _SEA_OVER_FRESH_WATER},
}
_UNITS = {
    text: Unit(text, kind, factor) for kind, units in _FACTORS.items() for text, factor in units.items()
}
# m2, m2/hz, cm2 s or m2 s/rad.
_DENSITY = r"(?P<side>m|dm|cm|mm|ft)2(?P<per>/\(?rad/s\)?|\W{0,2}s(?:/rad)?|/hz|/1/s)?"
# Any symbol of `_UNITS`, the longest first. A pressure may end in a or g, for absolute or gauge.
_PLAIN = rf"(?P<plain>{'|'.join(sorted(_UNITS, key=len, reverse=True))})(?:(?<=psi|bar)[ag])?"
_ANY_UNIT = re.compile(rf"(?<![a-z])(?:{_DENSITY}|{_PLAIN})(?![a-z0-9])")
_SCALE = re.compile(r"(?<![\d.])(0\.0*1|1/10+|10-\d) ?$")  # 0.01, 1/100 or 10-2, at the end of a text.
_FINAL_NUMBER = re.compile(r"(?<![a-z\d/])[\d.]*\d ?$")
_BETWEEN_CHINESE_AND_LATIN = re.compile(r"(?<=[\u4e00-\u9fff])(?=[a-z])|(?<=[a-z])(?=[\u4e00-\u9fff])")


def symbols(text: str) -> str:
    """The text in lower case, with each unit as its symbol: `Metres per second` and `m s^-1` become `m/s`."""
    text = _BETWEEN_CHINESE_AND_LATIN.sub(" ", text.lower())
    text = _RESPELT.sub(_symbol_of, text)
    text = re.sub(r"(?:平方|square |sq\.? ?)([dcm]?m|ft)(?![a-z])", r"\g<1>2", text)  # square m
    text = re.sub(r"\^|\*\*|[{}]", "", text)  # m^2, m**2, s^{-1}
    text = text.replace(" squared", "2").replace("每", "/")
    text = re.sub(r"\(?m ?\* ?m\)?", "m2", text)  # (m*m)
    text = re.sub(r"(?<=[a-z2])[ .·*⋅]?(s|hz|rad|deg|h) ?-1(?!\d)", r"/\1", text)  # m s-1
    text = re.sub(r"(?<=[a-z2]) ?(?:/| per |_per_) ?", "/", text)  # m per s
    return re.sub(r"(?<![a-z])s-1", "1/s", text)


def _symbol_of(spelling: re.Match[str]) -> str:
    assert spelling.lastindex
    return _SYMBOLS[spelling.lastindex - 1]


def find_units(text: str) -> Iterator[tuple[Unit, re.Match[str]]]:
    """The units in a text that `symbols` has respelt, each with its match."""
    for match in _ANY_UNIT.finditer(text):
        if match["plain"]:
            yield _UNITS[match["plain"]], match
        else:
            yield _density_unit(match["side"], match["per"] or ""), match


def _density_unit(length: str, per: str) -> Unit:
    """The unit of a spectral density: the square of `length`, and then `per`, such as `/hz`."""
    square_metres = LENGTHS[length] ** 2
    if "rad" in per:
        return Unit(f"{length}2 s/rad", "density", square_metres * (2 * pi))
    if per in {"/hz", "/1/s"}:
        return Unit(f"{length}2/Hz", "density", square_metres)
    return Unit(f"{length}2 s", "density", square_metres)


def scaled(unit: Unit, before: str) -> Unit | None:
    """The unit times any scale that ends the text `before` it, as in `0.01 m`.

    None if another number ends that text, since `10 m` is an amount and no unit.
    """
    if scale := _SCALE.search(before):
        value = 1 / float(scale[1][2:]) if "/" in scale[1] else float(scale[1].replace("10-", "1e-"))
        return replace(unit, text=f"{value:g} {unit.text}", factor=unit.factor * value)
    return None if _FINAL_NUMBER.search(before) else unit


@functools.lru_cache(maxsize=65536)
def unit_named(text: str) -> Unit | None:
    """The unit, if the text is one and nothing else."""
    text = symbols(text).strip(" ()[]")
    first = next(find_units("inch" if text == "in" else text), None)
    if not first:
        return None
    unit, match = first
    before = text[: match.start()]
    if match.end() < len(text) or (before and not _SCALE.fullmatch(before)):
        return None
    return scaled(unit, before)


def are_units(words: Collection[str]) -> bool:
    """Whether most of `words` name units. Compass points are not units, though S and M might be."""
    filled = [word for word in words if word.strip("-")]
    units = sum(1 for word in filled if unit_named(word))
    return 2 * units > len(filled) and not all(map(str.isupper, filled))


def known_unit(text: str) -> Unit:
    """The unit of a text that is sure to be one, such as a validated setting."""
    unit = unit_named(text)
    assert unit
    return unit
