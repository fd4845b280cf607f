"""A NetCDF file's times. By CF they are UTC, but a file that was made by hand may say otherwise."""

import re
from dataclasses import replace
from pathlib import Path

from twinsea.config.fields import offset_or_zone_name
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.phrases import joined_by_and
from twinsea.parsing.reading import Reading
from twinsea.parsing.zones import Zone, find_zone, fixed_zone, title_zones, to_utc
from twinsea.readers.netcdf.points import time_name
from twinsea.schema.parts import Records

_PROSE_ATTRIBUTE = re.compile(r"(?i)comments?|notes?|description|summary|readme|title")
# Such as "times are ...", "time zone ..." or "Beijing time", to the end of the clause.
_REMARK_ON_TIMES = re.compile(
    r"(?i)(?:\btime(?:s|stamps?)? (?:are|is|in)\b|time ?zone|\w+ time\b(?= ?[(.,;]|$)|\w*时间)[^\n;]*"
)
_ZONE_ATTRIBUTE = re.compile(r"(?i)time_?zone|tz")
_UNITS_WITH_ZONE = re.compile(r"(?i)\d:\d\d.*(?:z|utc|gmt|[-+]\d\d?(?::?\d\d)?)\s*$")


def put_in_utc(reading: Reading, file: NetcdfFile, hints: Hints, path: Path) -> None:
    """Move the reading's times to UTC, if the file or a setting says that they are in another zone.

    The general `input.time_zone` is meant for tables. It applies here only if the file speaks of a zone
    but leaves it unclear. One that `input.files` sets for this file always applies.
    """
    zones = _stated_zones(file)
    meanings = {meaning for zone in zones for meaning in zone.meanings}
    has_own_setting = any("time_zone" in hints.files[pattern] for pattern in hints.patterns_fitting(path))
    is_utc = not zones or meanings == {0}
    if is_utc and not has_own_setting:
        return

    if len(meanings) == 1 and not has_own_setting:
        meaning = meanings.pop()
        source = "title"
    elif hints.time_zone:
        meaning = offset_or_zone_name(hints.time_zone)
        source = "setting"
    elif hints.utc_offset is not None and not meanings:
        meaning = hints.utc_offset
        source = "setting"
    else:
        cause = Message(
            "its times are in {zone}, which {advice}",
            zone=joined_by_and(sorted(zone.name for zone in zones)),
            advice="is not clear; set input.time_zone",
        )
        raise Question(cause, {"time_zone": "+08:00"})
    name = meaning if isinstance(meaning, str) else fixed_zone(meaning).name
    reading.read_as["zone"] = {"value": name, "from": source}

    local_parts = reading.parts
    reading.parts = []
    for part in local_parts:
        assert isinstance(part, Records)
        reading.add(replace(part, time=to_utc(part.time, meaning)))


def _stated_zones(file: NetcdfFile) -> set[Zone]:
    """The zones that the attributes name. There are none if the time's own units settle the zone."""
    time_variable = time_name(file)
    if _UNITS_WITH_ZONE.search(file.units(time_variable)):
        return set()
    zone_names = [value for key, value in file.attrs.items() if _ZONE_ATTRIBUTE.fullmatch(key)]
    for key in ("time_zone", "timezone"):
        if zone_name := file.attribute(time_variable, key):
            zone_names.append(zone_name)

    # They are put as lines of a table's title, so that the same rules find the zones.
    lines = [f"time zone: {zone_name}" for zone_name in zone_names]
    for key, value in file.attrs.items():
        if _PROSE_ATTRIBUTE.fullmatch(key):
            lines += _REMARK_ON_TIMES.findall(str(value))
    zones = set(title_zones("\n".join(lines)))
    for key in ("long_name", "comment"):
        if zone := find_zone(file.attribute(time_variable, key)):
            zones.add(zone)
    return zones
