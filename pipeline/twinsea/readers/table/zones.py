"""The zone of a table's times: its cells' word first, then its headings', its title's and the settings'."""

from collections.abc import Sequence

import numpy as np

from twinsea.config.fields import offset_or_zone_name
from twinsea.core.arrays import Array
from twinsea.parsing.zones import Zone, find_zone, fixed_zone, title_zones, to_utc
from twinsea.readers.table.table import Table


def in_utc(table: Table, time: Array, columns: Sequence[int], named: tuple[list[str], Array] | None) -> Array:
    """`named` has the zones that cells name, "" for none, and each row's place among them."""
    names, which = named or _zone_column(table, columns, len(time)) or ([""], np.zeros(len(time), int))
    counts = np.bincount(which, minlength=len(names))
    utc, told = np.full(len(time), np.datetime64("NaT", "ms")), []
    for index in np.argsort(-counts)[: np.count_nonzero(counts)]:
        name, rows = names[index], slice(None) if counts[index] == len(time) else which == index
        zone, source = (_zone_in_cell(name), "cells") if name else _stated(table, columns)
        if zone and len(zone.meanings) > 1:  # Asia/Shanghai and UTC+8 leave nothing to ask.
            first, *others = (to_utc(time[rows], meaning) for meaning in zone.meanings)
            if all(np.array_equal(first, other, equal_nan=True) for other in others):
                zone, source = Zone(zone.name, (min(zone.meanings, key=str),)), source or "title"
        # Among good rows, a few with an odd word are damaged.
        if not name or (zone and zone.meanings) or counts[index] > len(time) / 10:
            meaning, source = _settled(table, zone, source)
            utc[rows] = to_utc(time[rows], meaning)
            told.append((meaning if isinstance(meaning, str) else fixed_zone(meaning).name, source))
    if told:
        table.read_as["zone"] = {"value": ", ".join(sorted({value for value, _ in told})), "from": told[0][1]}
    return utc


def _zone_in_cell(text: str) -> Zone:
    return find_zone(text) or find_zone(f"{text:+>{len(text) + text[0].isdigit()}}") or Zone(text, ())


def _zone_column(table: Table, columns: Sequence[int], size: int) -> tuple[list[str], Array] | None:
    """One that is called so, or that follows the time and holds nothing but zones."""
    after = [c + 1 for c in columns if table.kinds[c + 1 : c + 2] == ("text",) and not table.roles[c + 1]]
    for column in (*table.find("zone"), *after) if size == len(table.cells.lines) else ():
        names, which = np.unique(table.cells.texts(column).to_numpy(str), return_inverse=True)
        if column not in after or (names.size < 4 and all(find_zone(name) for name in names if name)):
            table.take([column], "zone")
            return names.tolist(), which
    return None


def _stated(table: Table, columns: Sequence[int]) -> tuple[Zone | None, str]:
    headed = {zone for column in columns if (zone := find_zone(table.names[column]))}
    titled = title_zones(table.title)
    for zones, source in ((headed, "heading"), (titled, "title")):
        meanings = {meaning for zone in zones for meaning in zone.meanings}
        if len(meanings) == 1:
            return Zone("", (*meanings,)), source
    unclear = headed | titled
    names = " and ".join(sorted(zone.name for zone in unclear))
    return Zone(
        names, tuple({meaning for zone in unclear for meaning in zone.meanings})
    ) if unclear else None, ""


def _settled(table: Table, zone: Zone | None, source: str) -> tuple[float | str, str]:
    hints = table.hints
    if zone and len(zone.meanings) == 1:
        return zone.meanings[0], source
    if hints.time_zone:
        return offset_or_zone_name(hints.time_zone), "setting"
    if not zone and table.context.provider.zone:
        return offset_or_zone_name(table.context.provider.zone), "provider"
    if hints.utc_offset is not None and (not zone or not zone.meanings or hints.utc_offset in zone.meanings):
        return hints.utc_offset, "setting"
    if not zone:
        return 0, "default"
    options = " or ".join(sorted(m if isinstance(m, str) else fixed_zone(m).name for m in zone.meanings))
    raise table.question(
        f"its times are in {zone.name}, which {f'may be {options}' if options else 'is no known zone'};"
        " set input.time_zone, or station.utc_offset if the station keeps that clock",
        {"time_zone": "+08:00"},
    )
