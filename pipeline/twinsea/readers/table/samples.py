"""A table of samples: elevation, a gauge's pressure, or a ship's heave and hull pressure."""

import re
from dataclasses import replace

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.plan.columns import Understood, garbling_advice
from twinsea.parsing.plan.meaning import SIGNALS, Meaning, meaning_of
from twinsea.parsing.reading import Series
from twinsea.parsing.series import in_order, require_wave_sampling
from twinsea.readers.table import rows
from twinsea.readers.table.pressure import head_of_water
from twinsea.readers.table.table import Table
from twinsea.readers.table.times import find_times, since_start
from twinsea.schema.codes import Basis, QcFlag
from twinsea.schema.parts import Bursts

_LEAST_BURST = 128  # Samples in a row.
_LONGEST_SAMPLE_STEP = 2500  # Milliseconds.
_FEWEST_SAMPLES = 20
_RATE = re.compile(r"(?i)(?:sampl\w*[ _](?:rate|freq\w*)|\bfs|采样[频頻]?率)\D{0,8}?(\d+(?:\.\d+)?) ?hz")


def read_series(table: Table, time: Array | None) -> Series:
    cells, hints = table.cells, table.hints
    elevation, basis = _signal(table, _signal_columns(table, is_fast=time is None or are_of_samples(time)))
    interval = interval_of(table)
    if time is None:
        if interval is None:
            raise Question(
                "no column holds times; set input.columns.time, or input.sample_interval and input.start",
                {"sample_interval": 0.5, "start": "2018-01-01T00:00:00"},
            )
        # By line, so that an empty cell, which in one column is an empty line, stays a gap.
        time = since_start(table, (cells.lines - cells.lines[0]) * interval, "its rows have no times")
    known = ~np.isnat(time)
    cells.defects.note_lines("rows with no readable time", cells.lines[~known])
    milliseconds, elevation = time[known].astype(np.int64), elevation[known]
    steps = np.diff(milliseconds)
    if (steps < 0).sum() > (steps > 0).sum():
        milliseconds, elevation = milliseconds[::-1], elevation[::-1]
    refined = _refine_stamps(milliseconds, elevation, interval, cells.lines[known])
    if refined is not milliseconds:
        table.read_as["by_position"] = True
    milliseconds, elevation = in_order(refined, elevation, cells.defects)
    require_wave_sampling(milliseconds)
    _check_interval(milliseconds, hints)
    return Series(milliseconds, elevation, correctable=True, basis=basis)


def are_of_samples(time: Array) -> bool:
    """Their stamps may be coarser than they are, and they may come in bursts."""
    steps = np.abs(np.diff(time[~np.isnat(time)][:200].astype(np.int64)))
    if steps.size <= _FEWEST_SAMPLES:
        return False
    return bool(
        np.median(steps) <= _LONGEST_SAMPLE_STEP and steps.mean() <= _FEWEST_SAMPLES * _LONGEST_SAMPLE_STEP
    )


def burst_columns(table: Table) -> list[int]:
    """The columns of a table with a burst in each row: very many, and numbered or timed if headed at all."""
    found = [
        (c, re.fullmatch(r"\D{0,12}(\d+(?:\.\d+)?)?(?: \(\w+\))?", name))
        for c, name in enumerate(table.names)
    ]
    numbered = [(c, float(m[1])) for c, m in found if m and m[1] and table.kinds[c] != "time"]
    if len(numbered) >= _LEAST_BURST:
        return [column for column, _ in numbered] if numbered[-1][1] > 30 else []
    unnamed = [c for c, name in enumerate(table.names) if not name and table.kinds[c] == "number"]
    if len(unnamed) >= 4 * _LEAST_BURST and "time" in table.kinds:
        return unnamed
    return []


def read_bursts(table: Table, columns: list[int]) -> Bursts:
    time, interval = find_times(table, of_samples=False), interval_of(table)
    if time is None or interval is None:
        lacking: dict[str, object] = {"columns.time": 1} if time is None else {"sample_interval": 0.5}
        cause = f"each row seems to hold a burst of {len(columns)} samples; if so, set input.{min(lacking)}"
        raise table.question(cause, lacking)
    table.roles[columns[0]] = "elevation"
    table.understood[columns[0]] = Understood(Meaning(unit=table.headings[columns[0]].unit), "heading")
    values = table.numbers(columns) * table.unit(columns[0], "length")[0].factor
    table.take(columns, "")
    table.take(columns[:1], f"the first of {len(columns)} samples")
    known = ~np.isnat(time)
    table.cells.defects.note_lines("rows with no readable time", table.cells.lines[~known])
    rows.require_own_times(table, time, values)
    lengths = np.where(np.isfinite(values), np.arange(1, len(columns) + 1), 0).max(-1)[known]
    planned = np.full(known.sum(), len(columns))
    return Bursts(
        time[known],
        1 / interval,
        values[known].astype(np.float32),
        lengths,
        planned=planned,
        correctable=True,
    )


def interval_of(table: Table) -> float | None:
    rate = _RATE.search(table.title)
    return table.hints.sample_interval or (1 / float(rate[1]) if rate and float(rate[1]) >= 0.4 else None)


def _signal(table: Table, columns: list[int]) -> tuple[Array, Basis]:
    is_gauge = [table.roles[column] for column in columns] == ["pressure"]
    if is_gauge:
        values = head_of_water(table, columns[0])
    else:
        if len(columns) == 1 and meaning_of(table.names[columns[0]]).role == "pressure":
            raise table.question(
                f"column {table.label(columns[0])} is a pressure, not the surface; name it in "
                "input.columns.pressure",
                {"columns.pressure": table.columns[columns[0]].label},
            )
        kinds = ["pressure" if table.roles[column] == "pressure" else "length" for column in columns]
        if "pressure" in kinds and not table.hints.units:  # On a hull it is a level, in metres unless stated.
            hints = table.hints.model_copy(update={"pressure_unit": table.hints.pressure_unit or "m"})
            table.context = replace(table.context, hints=hints)
        values = np.sum(
            [table.quantity(column, kind) for column, kind in zip(columns, kinds, strict=True)], axis=0
        )
    bad = rows.flags_for(table, columns[0]) >= QcFlag.FAIL
    table.cells.defects.note_lines("samples that the file flags as bad", table.cells.lines[bad])
    values[bad] = np.nan
    if not is_gauge:
        _check_level(table, values[np.isfinite(values)][:100_000])
    return values, Basis.PRESSURE if is_gauge else Basis.ELEVATION


def _check_level(table: Table, values: Array) -> None:
    """A head of water has a large mean and, for want of short waves, is very smooth."""
    if values.size < 100:
        return
    spread = 1.48 * np.median(np.abs(values - np.median(values)))
    if spread > 8 and table.read_as["units"][-1]["from"] == "default":
        cause = f"its Hm0 would be about {4 * spread:.0f} m; if the unit is not m, set input.units"
        raise table.question(cause, {"units": "cm"})
    if np.median(values) > max(1.0, 4 * spread):
        table.cells.defects.note(
            "elevations far above 0, as a head of water is (for a pressure gauge, set "
            "input.columns.pressure)",
            1,
        )


def _signal_columns(table: Table, *, is_fast: bool) -> list[int]:
    if chosen := [column for role, column in table.chosen.items() if role in SIGNALS]:
        return chosen
    free = [c for c in table.find("") if table.kinds[c] == "number"]
    if not any(table.names) and len(free) == 1:
        table.roles[free[0]] = "elevation"
    elevation, heave, pressure = (table.find(role) for role in ("elevation", "heave", "pressure"))
    # A buoy's barometer is no part of the wave.
    hull = [c for c in pressure if getattr(table.headings[c].unit, "text", "") not in {"hpa", "mbar"}]
    if len(elevation) == 1 or (not elevation and len(heave) == 1 and not hull):
        return elevation or heave
    if (
        not elevation
        and len(heave) == len(hull) == 1
        and getattr(table.headings[hull[0]].unit, "kind", "") == "length"
    ):
        return heave + hull
    if not elevation and not heave and len(pressure) == 1:
        return pressure
    problem = (
        "it is not clear which make up the elevation"
        if elevation or heave or pressure
        else "none is an elevation, a pressure, a wave height or a frequency"
    )
    hinted = [column for column, heading in enumerate(table.headings) if heading.guess in SIGNALS]
    likely = (*elevation, *heave, *pressure, *hinted, *free, len(table.names) - 1)[0]
    role = table.headings[likely].guess if table.headings[likely].guess in SIGNALS else "elevation"
    role = role if is_fast else "hm0"
    raise table.question(
        f"of its columns ({table.listing()}) {problem}. If it does hold waves, set "
        "input.columns.elevation for the"
        " surface, input.columns.pressure for a pressure gauge, "
        "or input.columns.hm0 for a significant height" + garbling_advice(table.columns),
        {f"columns.{role}": table.columns[likely].label},
    )


def _refine_stamps(milliseconds: Array, elevation: Array, interval: float | None, lines: Array) -> Array:
    """Count samples on from their stamps where those are coarser, as whole seconds or a record's start."""
    same = np.diff(milliseconds) == 0
    if not same.size or (same & (np.diff(elevation) != 0)).mean() < 0.05:
        return milliseconds
    if interval is None:
        raise Question(
            f"line {lines[same.argmax() + 1]}: rows share a time but differ in value. If the times are"
            " coarser than the samples, set input.sample_interval",
            {"sample_interval": 0.5},
        )
    step, row = 1000 * interval, np.arange(len(milliseconds))
    rough = milliseconds + step * (row - np.maximum.accumulate(np.where(np.r_[False, same], 0, row)))
    breaks = np.r_[True, np.abs(np.diff(rough) - step) > max(1000, step)]
    origin = np.maximum.accumulate(np.where(breaks, row, 0))
    counted = milliseconds[origin] + np.round(step * (row - origin)).astype(np.int64)
    if (astray := np.abs(counted - rough) > 5000).any():
        line = lines[astray.argmax()]
        raise InputError(f"line {line}: the times drift away from input.sample_interval; check that setting")
    return np.asarray(counted)


def _check_interval(milliseconds: Array, hints: Hints) -> None:
    steps = np.diff(milliseconds) / 1000
    if hints.sample_interval and steps.size:
        found = steps[steps < 1.6 * np.median(steps)].mean()
        if abs(found / hints.sample_interval - 1) > 0.01:
            raise InputError(
                f"its rows are {found:.4g} s apart; input.sample_interval is {hints.sample_interval:g}"
            )
