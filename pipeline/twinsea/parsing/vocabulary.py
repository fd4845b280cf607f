"""The column names and units that a plain table may use."""

import re
import unicodedata

from twinsea.core.errors import InputError


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = _words(
    "time t date datetime timestamp stamp datetimes times utc gmt epoch epochtime unixtime seconds second sec"
    " secs elapsed elapsedtime sampletime 时间 時間 时刻 時刻 日期 日期时间 日期時間 观测时间 觀測時間"
    " 采样时间 秒"
)
ELEVATION = _words(
    "elevation elev eta η zeta surface surfaceelevation seasurfaceelevation waveelevation freesurface"
    " freesurfaceelevation watersurface watersurfaceelevation waterlevel sealevel wl level z displacement"
    " verticaldisplacement 波面 波面高程 波面高度 波面位移 波面升高 水面 水面高程 水位 高程"
)
HEAVE = frozenset(["heave", "shipheave", "升沉", "垂荡", "垂盪", "起伏"])
PRESSURE = frozenset(["pressure", "hullpressure", "pressurehead", "压力", "壓力"])
# In the order of their columns, which is what tells MM from mm whatever their case.
CALENDAR = (
    frozenset(["year", "yyyy", "yy", "yr", "年"]),
    frozenset(["month", "mm", "mo", "mon", "月"]),
    frozenset(["day", "dd", "dy", "日"]),
    frozenset(["hour", "hh", "hr", "时", "時"]),
    frozenset(["minute", "min", "mm", "mn", "mi", "分"]),
    frozenset(["second", "sec", "ss", "seconds", "秒"]),
    frozenset(["millisecond", "millisec", "msec", "ms", "毫秒"]),
)
_ALL_NAMES = TIME | ELEVATION | HEAVE | PRESSURE | CALENDAR[0]
KNOWN_WORDS = sorted(word for word in _ALL_NAMES if len(word) > 1)


def _spellings(values: dict[str, float]) -> dict[str, float]:
    return {word: value for words, value in values.items() for word in words.split()}


METRES = _spellings(
    {
        "m metre metres meter meters 米 公尺": 1.0,
        "dm 分米": 0.1,
        "cm centimetre centimetres centimeter centimeters 厘米 釐米 公分": 0.01,
        "mm millimetre millimetres millimeter millimeters 毫米 公釐": 0.001,
        "ft feet foot 英尺": 0.3048,
        "in inch inches 英寸": 0.0254,
    }
)
SECONDS = _spellings(
    {"s sec secs second seconds 秒": 1.0, "ms msec 毫秒": 0.001, "min 分钟": 60.0, "h hr hours 小时": 3600.0}
)
DBAR = _spellings({"dbar db": 1.0, "kpa": 0.1, "pa": 1e-4, "bar": 10.0})
_AIR_PRESSURE = frozenset({"hpa", "mbar", "mb"})
_UNITS = METRES.keys() | SECONDS.keys() | DBAR.keys() | _AIR_PRESSURE | {"utc", "gmt", "z"}


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split `Elevation (cm)`, `elevation_cm` or `波面/cm` into a bare name and a unit, in lower case."""
    heading = unicodedata.normalize("NFKC", heading).lower().strip(" #%\t")
    found = re.fullmatch(r"(.*?)\s*[(\[{【](.*?)[)\]}】].*", heading)
    if not found:
        found = re.fullmatch(r"(.+?)(?: in |[\s_/,.:-]+)([^\s_/,.:-]+)", heading)
        found = found if found and found[2] in _UNITS else None
    name, unit = found.groups() if found else (heading, "")
    return re.sub(r"[\W_]+", "", name), unit.strip()


def is_known(heading: str) -> bool:
    return name_and_unit(heading)[0] in _ALL_NAMES


def is_unit(cell: str) -> bool:
    word = cell.lower().strip(" ()[]")
    return word in _UNITS or bool(re.fullmatch(r"(c|m)?m\W*2\W*(hz|s).*|yyyy.*|ts", word))


def stated_unit(title: str) -> str:
    """A unit of length that the lines above the header give, as in `Units: cm` or `Elevation (cm)`."""
    words = "|".join(sorted(METRES, key=len, reverse=True))
    lead = r"units?|单位|單位|(?:elevations?|heave|values|data|波面)(?: are)?(?: in)?"
    found = re.search(rf"(?:{lead})\s*[:=(\[]?\s*({words})(?![a-z0-9/])", title.lower())
    return found[1] if found and found[1] != "in" else ""


def length_factor(unit: str, configured: str | None, column: str) -> float:
    """Metres in one unit of a column."""
    word = re.split(r"[\s,]", unit.lower())[0]
    if word and word not in METRES and not configured:
        raise InputError(f"column {column}: {unit!r} is not a known unit of length; set input.units")
    if word in METRES and configured and METRES[word] != METRES[configured]:
        raise InputError(f"column {column}: the file says {word}, but input.units says {configured}")
    return METRES[word if word in METRES else configured or "m"]
