"""A NetCDF file's times. By CF they are UTC, but a file that was made by hand may say otherwise."""

import re

from twinsea.config.fields import zone_meaning
from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.reading import Reading
from twinsea.parsing.zones import find_zone, fixed_zone, title_zones, to_utc
from twinsea.readers.netcdf.points import time_name

_OF_THE_ZONE = re.compile(r"(?i)time_?zone|tz")
_WITH_ZONE = re.compile(r"(?i)\d:\d\d.*(?:z|utc|gmt|[-+]\d\d?(?::?\d\d)?)\s*$")


def in_utc(time: Array, file: NetcdfFile, hints: Hints, reading: Reading) -> Array:
    name = time_name(file)
    stated = [value for key, value in file.attrs.items() if _OF_THE_ZONE.fullmatch(key)]
    stated += filter(None, (file.attribute(name, key) for key in ("time_zone", "timezone")))
    zones = title_zones("\n".join(f"time zone: {value}" for value in stated))
    zones |= {zone for key in ("long_name", "comment") if (zone := find_zone(file.attribute(name, key)))}
    meanings = {meaning for zone in zones for meaning in zone.meanings}
    if not zones or meanings == {0} or _WITH_ZONE.search(file.units(name)):
        return time

    if len(meanings) == 1:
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
    reading.read_as["zone"] = {
        "value": meaning if isinstance(meaning, str) else fixed_zone(meaning).name,
        "from": source,
    }
    return to_utc(time, meaning)
