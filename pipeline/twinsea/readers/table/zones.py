"""The zone of a table's times: its cells' word first, then its headings', its title's and the settings'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twinsea.config.fields import offset_or_zone_name
from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.parsing.zones import Zone, find_zone, fixed_zone, title_zones, to_utc
from twinsea.readers.table.table import Table

_MOST_ZONES_IN_UNNAMED_COLUMN = 3
_RARE_ONE_IN = 10  # An unknown word for a zone is damage if at most one row in this many has it.


class CellZones(NamedTuple):
    """The zones that a table's cells name."""

    names: list[str]
    """An empty name stands for the rows that name none."""
    index_of_row: Array
    """Each row's place in `names`."""

    @classmethod
    def all_in(cls, name: str, row_count: int) -> "CellZones":
        return cls([name], np.zeros(row_count, int))


def in_utc(table: Table, time: Array, columns: Sequence[int], zones: CellZones | None) -> Array:
    """The times that `columns` gave, turned into UTC. Their zone is noted in `table.read_as`.

    `zones` are the zones that the times' own cells name. The few rows whose zone is damaged get NaT.
    """
    zones = (
        zones
        or _from_zone_column(table, columns, len(time))
        or CellZones.all_in(name="", row_count=len(time))
    )
    row_counts = np.bincount(zones.index_of_row, minlength=len(zones.names))
    commonest_first = np.argsort(-row_counts)[: np.count_nonzero(row_counts)]
    utc = np.full(len(time), np.datetime64("NaT", "ms"))
    zones_used = set()
    sources = []
    for index in commonest_first:
        name = zones.names[index]
        rows = slice(None) if row_counts[index] == len(time) else zones.index_of_row == index
        zone, source = (_zone_in_cell(name), "cells") if name else _stated_zone(table, columns)
        if zone and len(zone.meanings) > 1 and _meanings_agree(zone, time[rows]):
            zone = Zone(zone.name, (min(zone.meanings, key=str),))
            source = source or "title"
        is_unknown_word = bool(name) and not (zone and zone.meanings)
        if is_unknown_word and row_counts[index] <= len(time) / _RARE_ONE_IN:
            continue
        meaning, source = _settled_zone(table, zone, source)
        utc[rows] = to_utc(time[rows], meaning)
        zones_used.add(_name_of(meaning))
        sources.append(source)
    if sources:
        table.read_as["zone"] = {"value": ", ".join(sorted(zones_used)), "from": sources[0]}
    return utc


def _name_of(meaning: float | str) -> str:
    return meaning if isinstance(meaning, str) else fixed_zone(meaning).name


def _meanings_agree(zone: Zone, time: Array) -> bool:
    """Whether all that the zone may mean gives the same times, as Asia/Shanghai and UTC+8 do."""
    first, *others = (to_utc(time, meaning) for meaning in zone.meanings)
    return all(np.array_equal(first, other, equal_nan=True) for other in others)


def _zone_in_cell(text: str) -> Zone:
    """A bare number is an offset ahead of UTC. An unknown word gives a zone with no meanings."""
    signed = f"+{text}" if text[0].isdigit() else text
    return find_zone(text) or find_zone(signed) or Zone(text, meanings=())


def _from_zone_column(table: Table, columns: Sequence[int], time_count: int) -> CellZones | None:
    """Take the column that is headed as the zone, or that follows the time and holds nothing but zones."""
    if time_count != len(table.cells.lines):
        return None
    unnamed = []
    for column in columns:
        following = column + 1
        if following < len(table.kinds) and table.kinds[following] == "text" and not table.roles[following]:
            unnamed.append(following)
    for column in (*table.find("zone"), *unnamed):
        names, index_of_row = np.unique(table.cells.texts(column).to_numpy(str), return_inverse=True)
        are_few = names.size <= _MOST_ZONES_IN_UNNAMED_COLUMN
        if column not in unnamed or (are_few and all(find_zone(name) for name in names if name)):
            table.take([column], "zone")
            return CellZones(names.tolist(), index_of_row)
    return None


def _stated_zone(table: Table, columns: Sequence[int]) -> tuple[Zone | None, str]:
    """The one zone that the headings state, or else the title, and which of them does.

    If neither is clear, the zone has all their meanings, and the source is "". None if they name no zone.
    """
    in_headings = set(filter(None, (find_zone(table.names[column]) for column in columns)))
    in_title = title_zones(table.title)
    for zones, source in ((in_headings, "heading"), (in_title, "title")):
        meanings = _meanings_of(zones)
        if len(meanings) == 1:
            return Zone(name="", meanings=meanings), source
    unclear = in_headings | in_title
    if not unclear:
        return None, ""
    names = " and ".join(sorted(zone.name for zone in unclear))
    return Zone(names, _meanings_of(unclear)), ""


def _meanings_of(zones: set[Zone]) -> tuple[float | str, ...]:
    return tuple({meaning for zone in zones for meaning in zone.meanings})


def _settled_zone(table: Table, zone: Zone | None, source: str) -> tuple[float | str, str]:
    """Hours ahead of UTC or a key of the tz database, and on whose word. `zone` is what the file says."""
    hints = table.hints
    meanings = zone.meanings if zone else ()
    if len(meanings) == 1:
        return meanings[0], source
    if hints.time_zone:
        return offset_or_zone_name(hints.time_zone), "setting"
    if not zone and table.context.provider.zone:
        return offset_or_zone_name(table.context.provider.zone), "provider"
    if hints.utc_offset is not None and (not meanings or hints.utc_offset in meanings):
        return hints.utc_offset, "setting"
    if not zone:
        return 0, "default"
    options = " or ".join(sorted(map(_name_of, meanings)))
    doubt = f"may be {options}" if options else "is no known zone"
    advice = f"{doubt}; set input.time_zone, or station.utc_offset if the station keeps that clock"
    cause = Message("its times are in {zone}, which {advice}", zone=zone.name, advice=advice)
    raise table.question(cause, {"time_zone": "+08:00"})
