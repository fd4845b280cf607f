"""Tables of spectra: a column for each frequency, a column for each time, or a row for each of both."""

import re
from dataclasses import replace
from math import pi

import numpy as np

from twinsea.core.arrays import Array
from twinsea.parsing import limits
from twinsea.parsing.parameters import RECORD_HEIGHTS, tidy, with_heights
from twinsea.parsing.plan.notes import ANYTHING, read_notes
from twinsea.parsing.plan.units import Unit, known_unit, unit_named
from twinsea.parsing.plausibility import require_wave_spectra
from twinsea.parsing.reading import by_grid, spectra
from twinsea.readers.table import rows
from twinsea.readers.table.elapsed import since_start
from twinsea.readers.table.parameters import parameter_columns
from twinsea.readers.table.reshape import ANGULAR
from twinsea.readers.table.table import Table
from twinsea.readers.table.times import find_times, no_times
from twinsea.schema.parts import Records

_MIN_BANDS = 5
_FREQUENCY = re.compile(
    r"(?P<prefix>(?:f|freq|frequency|s|e|x|psd|efth|density|ω|w|omega|频率|頻率)\W?[ _=(]*(?=\d*[.,p]))?"
    r"(?P<value>(?:\d+[.,p]?\d*|[.,]\d+)(?:e[-+]?\d+)?)[ _(\[]*(?P<unit>hz|rad/s|s\b)?[)\]]*(?: "
    r"*[(\[](?P<remark>.*)[)\]])?"
)


def holds_spectra(table: Table) -> bool:
    return len(_frequency_headings(table)) >= _MIN_BANDS or _long_columns(table) is not None


def read_spectra(table: Table) -> list[Records]:
    long = _long_columns(table)
    time = find_times(table, of_samples=False)
    if time is None and (long or len(table.cells.lines) == 1):
        time = since_start(table, np.zeros(len(table.cells.lines)), "it holds one spectrum")
    if time is None:
        raise no_times(table)
    table.cells.defects.note_lines("rows with no readable time", table.cells.lines[np.isnat(time)])
    rows.require_no_stray_hour(table, time)
    parts = _read_long(table, time, *long) if long else [_read_wide(table, time)]
    return [require_wave_spectra(part.take(~np.isnat(part.time))) for part in parts]


def _frequency_headings(table: Table) -> dict[int, re.Match[str]]:
    found = {
        c: _FREQUENCY.fullmatch(name.lower())
        for c, name in enumerate(table.names)
        if table.understood[c].source != "setting"
    }
    return {column: match for column, match in found.items() if match}


def _long_columns(table: Table) -> tuple[int, int] | None:
    """Those of frequency and density."""
    freq, density = table.find("frequency"), table.find("density")
    if table.find(*RECORD_HEIGHTS) and not any(table.meanings[column].unit for column in freq):
        return None  # Beside a height, F and E may be anything.
    density = density or [
        c for c, heading in enumerate(table.meanings) if heading.unit and heading.unit.kind == "density"
    ]
    if (
        not density
        and freq
        and len(unknown := [c for c in table.find("") if table.kinds[c] == "number"]) == 1
    ):
        density = unknown
    if not any(table.names) and table.kinds == ("number", "number") and 10 <= len(table.cells.lines) <= 600:
        first, second = (table.cells.floats(column) for column in (0, 1))
        if np.nanmax(first, initial=0) <= 13 and (np.diff(first) > 0).all() and (second >= 0).all():
            table.roles[:] = ["frequency", "density"]
            return 0, 1
    if freq and len(density) > 1:
        raise table.question(
            f"columns {' and '.join(map(table.label, density[:4]))} are each a density; name the "
            "others in input.columns.ignore",
            {"columns.ignore": [table.columns[column].label for column in density[1:]]},
        )
    return (freq[0], density[0]) if freq and density else None


def _read_wide(table: Table, time: Array) -> Records:
    found = _frequency_headings(table)
    if strays := [c for c in range(min(found), max(found)) if c not in found and c not in table.taken]:
        raise table.error(f"column {table.label(strays[0])} stands among the frequencies but is none")
    if any(match["unit"] == "s" for match in found.values()):
        raise table.error("its columns are periods; twinsea reads densities by frequency")
    freq = np.array([float(re.sub("[,p]", ".", match["value"])) for match in found.values()])
    words = {word for match in found.values() for word in (match["unit"], match["remark"]) if word}
    headed = {unit for word in words for unit in [unit_named(word)] if unit}
    # A corner cell such as "time \ frequency (rad/s)" speaks for the whole table.
    corner = " ; ".join(name for column, name in enumerate(table.names) if table.roles[column] == "time")
    headed |= {
        u for u, _ in read_notes(corner).units if isinstance(u, Unit) and u.kind in {"frequency", "density"}
    }
    prefixes = " ".join({match["prefix"] or "" for match in found.values()})
    to_hertz, to_density = _factors(table, freq, headed, f"{corner} {prefixes}")
    density = table.numbers([*found]) * to_density
    table.take([*found], "")
    table.take([min(found)], f"the first of {len(found)} densities")
    filled = np.flatnonzero(np.isfinite(density).any(0))
    if filled.size >= _MIN_BANDS and filled.size < freq.size:  # Else no record at all would be complete.
        if holes := sorted({*range(filled[0], filled[-1])} - {*filled}):
            raise table.error(f"column {table.label([*found][holes[0]])} has no number in any row")
        table.read_as["notes"].append("empty bands at its ends are left out")
        freq, density = freq[filled], density[:, filled]
    stated = tidy(parameter_columns(table))
    stated = with_heights(stated) if stated.keys() & {"hm0", "h13"} else stated
    rows.require_own_times(table, time, density)
    return spectra(time, freq * to_hertz, density, **stated)


def _read_long(table: Table, time: Array, of_freq: int, of_density: int) -> list[Records]:
    table.take([of_freq], "frequency")
    table.take([of_density], "density")
    freq = table.cells.numbers(of_freq)
    headed = {unit for column in (of_freq, of_density) if (unit := table.meanings[column].unit)}
    bracketed = " ".join(re.findall(r"[(\[].*", table.names[of_density].lower()))
    doubts = [word for word in table.meanings[of_density].unknown if word in bracketed]
    if doubts and not table.hints.units:
        cause = f"column {table.label(of_density)}: its unit is not clear from {' '.join(doubts)!r}"
        raise table.question(f"{cause}; set input.units", {"units": "m"})
    to_hertz, to_density = _factors(
        table, freq[np.isfinite(freq)], headed, f"{table.names[of_freq]} {table.names[of_density]}"
    )
    density = np.where(
        rows.flags_for(table, of_density) < 4, table.numbers([of_density])[:, 0] * to_density, np.nan
    )
    known = ~np.isnat(time) & np.isfinite(freq)
    (times, record), (bands, band) = (
        np.unique(values[known], return_inverse=True) for values in (time, freq)
    )
    limits.require_at_most(bands.size, limits.BANDS, "bands")
    limits.require_at_most(bands.size * times.size, 50 * known.sum(), "times by frequencies")
    table_of, present = np.full((times.size, bands.size), np.nan), np.zeros((times.size, bands.size))
    table_of[record, band], present[record, band] = density[known], 1
    if (np.abs(table_of[record, band] - density[known]) > 0).any():
        raise table.error(
            "rows share a time and a frequency but differ in value: it holds several directions "
            "or stations, or its times are cut short"
        )
    # A few records with fewer bands have lost rows; many have a grid of their own.
    grids = sorted(by_grid(present), key=lambda grid: (-grid[1].sum(), -grid[0].sum()))
    for grid, chosen in grids[1:]:
        if chosen.sum() < 3 or chosen.sum() < 0.02 * times.size or not (grid > grids[0][0]).any():
            grids[0][1][chosen], chosen[:] = True, False
    return [
        spectra(times[chosen], bands[grid > 0] * to_hertz, table_of[chosen][:, grid > 0])
        for grid, chosen in grids
        if chosen.any()
    ]


def _factors(table: Table, freq: Array, headed: set[Unit], words: str) -> tuple[float, float]:
    """What turns the frequencies into Hz, and the densities into m²/Hz."""
    titled = {unit for unit, of in table.context.notes.units if isinstance(unit, Unit) and of == ANYTHING}

    def stated(kind: str, setting: str) -> tuple[Unit | None, str]:
        for units, source in ((headed, "heading"), (titled, "title")):
            found = {unit.factor: unit for unit in sorted(units, key=lambda u: u.text) if unit.kind == kind}
            if len(found) == 1:
                return found.popitem()[1], source
            if found and not getattr(table.hints, setting):
                raise table.question(
                    f"it names both {' and '.join(u.text for u in found.values())}; set input.{setting}",
                    {setting: "m" if setting == "units" else "Hz"},
                )
        given = getattr(table.hints, setting)
        return (
            (known_unit(given + "2" * (kind == "density") if given != "in" else "m2"), "setting")
            if given
            else (None, "default")
        )

    (axis, axis_source), (unit, source) = stated("frequency", "frequency_unit"), stated("density", "units")
    if source == "setting" and unit:
        unit = replace(unit, factor=known_unit(str(table.hints.units)).factor ** 2)
    if not unit and len(lengths := {u for u in titled if u.kind == "length"}) == 1:
        side = lengths.pop()
        unit, source = Unit(f"{side.text}2 s", "density", side.factor**2), "title"
    if not unit and (odd := [u for u, _ in table.context.notes.units if isinstance(u, str)]):
        raise table.question(f"its unit is not clear from {odd[0]!r}; set input.units", {"units": "m"})
    unit = unit or known_unit("m2")
    if not axis and ANGULAR.search(f"{words} {table.title}"):
        axis, axis_source = known_unit("rad/s"), "title"
    elif not axis and unit.per_radian:
        # No spectrum in rad/s ends before 1, and none in Hz starts after 0.12 and runs past 1.5.
        if not (freq.max() <= 1 or (freq[freq > 0].min() > 0.12 and freq.max() > 1.5)):
            raise table.question(
                "its densities are per radian, but its frequencies have no unit; set input.frequency_unit",
                {"frequency_unit": "rad/s"},
            )
        axis, axis_source = known_unit("hz" if freq.max() <= 1 else "rad/s"), "cells"
    axis = axis or known_unit("hz")
    follows_axis = axis.per_radian and unit.text.endswith(" s")
    table.note_unit("frequency", axis.text.replace("hz", "Hz"), axis_source)
    table.note_unit("density", unit.text + "/rad" * follows_axis, source)
    return axis.factor, unit.factor * (2 * pi if follows_axis else 1)
