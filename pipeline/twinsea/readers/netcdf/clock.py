"""A NetCDF file's times. By CF they are UTC, but a file that was made by hand may say otherwise."""

import re
from dataclasses import replace
from pathlib import Path

from twinsea.config.fields import zone_meaning
from twinsea.core.errors import Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading
from twinsea.parsing.zones import Zone, find_zone, fixed_zone, title_zones, to_utc
from twinsea.readers.netcdf.points import time_name
from twinsea.schema.parts import Records

_OF_PROSE = re.compile(r"(?i)comments?|notes?|description|summary|readme|title")
_ON_THE_TIMES = re.compile(
    r"(?i)(?:\btime(?:s|stamps?)? (?:are|is|in)\b|time ?zone|\w+ time\b(?= ?[(.,;]|$)|\w*时间)[^\n;]*"
)
_OF_THE_ZONE = re.compile(r"(?i)time_?zone|tz")
_WITH_ZONE = re.compile(r"(?i)\d:\d\d.*(?:z|utc|gmt|[-+]\d\d?(?::?\d\d)?)\s*$")


def put_in_utc(reading: Reading, file: NetcdfFile, hints: Hints, path: Path) -> None:
    """`input.time_zone` is for tables, unless this file leaves its zone open or is given one of its own."""
    zones = _stated_zones(file)
    meanings = {meaning for zone in zones for meaning in zone.meanings}
    has_own_setting = any("time_zone" in hints.files[pattern] for pattern in hints.patterns_fitting(path))
    if not has_own_setting and (not zones or meanings == {0}):
        return

    if len(meanings) == 1 and not has_own_setting:
        meaning, source = meanings.pop(), "title"
    elif hints.time_zone:
        meaning, source = zone_meaning(hints.time_zone), "setting"
    elif hints.utc_offset is not None and not meanings:
        meaning, source = hints.utc_offset, "setting"
    else:
        names = " and ".join(sorted(zone.name for zone in zones))
        raise Question(
            f"its times are in {names}, which is not clear; set input.time_zone", {"time_zone": "+08:00"}
        )
    name = meaning if isinstance(meaning, str) else fixed_zone(meaning).name
    reading.read_as["zone"] = {"value": name, "from": source}
    parts, reading.parts = reading.parts, []
    for part in parts:
        assert isinstance(part, Records)
        reading.add(replace(part, time=to_utc(part.time, meaning)))


def _stated_zones(file: NetcdfFile) -> set[Zone]:
    name = time_name(file)
    if _WITH_ZONE.search(file.units(name)):
        return set()
    stated = [value for key, value in file.attrs.items() if _OF_THE_ZONE.fullmatch(key)]
    stated += filter(None, (file.attribute(name, key) for key in ("time_zone", "timezone")))
    lines = [f"time zone: {value}" for value in stated]
    for key, value in file.attrs.items():
        lines += _ON_THE_TIMES.findall(str(value)) if _OF_PROSE.fullmatch(key) else ()
    zones = title_zones("\n".join(lines))
    return zones | {
        zone for key in ("long_name", "comment") if (zone := find_zone(file.attribute(name, key)))
    }
