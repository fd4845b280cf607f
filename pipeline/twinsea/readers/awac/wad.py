"""The .wad export: a row for each sample, led by its time or by two counters."""

from collections.abc import Iterator

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import Rows
from twinsea.parsing.reading import Defects, Reading
from twinsea.parsing.series import Slots, in_order, place, record_starts
from twinsea.parsing.source import Head, Source
from twinsea.readers.awac import exports
from twinsea.schema.codes import Basis, DirectionSource, North
from twinsea.schema.parts import Bursts, Motion

_TIMED, _COUNTED = {17, 19}, {13, 15}
_BURST_GAP = 30_000


def is_wad(head: Head) -> bool:
    if not head.numbers:
        return False
    rows = np.array(head.numbers)
    if exports.dated_width(head) in _TIMED:
        steps = np.diff(exports.export_time(rows)) / np.timedelta64(1, "s")
        return bool((np.abs(steps) <= 2).mean() > 0.5) if steps.size else False
    counts = len(rows) > 1 and rows.shape[1] in _COUNTED and np.isfinite(rows).all()
    return bool(counts and (np.diff(rows[:, :2], axis=0) == [0, 1]).all(-1).mean() > 0.5)


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    rows = exports.read_rows(source, reading.defects)
    description = exports.read_description(source.companions.get("hdr"))
    whd = source.companions.get("whd")
    headers = exports.read_burst_headers(whd, hints, reading.defects) if whd else None
    if rows.values.shape[1] in _TIMED:
        rows, time = exports.dated_rows(rows, hints, reading.defects)
        milliseconds, signals = time.astype(np.int64), _signals(rows.values[:, 6:])
    else:
        milliseconds, signals = _count_from_headers(rows, headers, description, hints, reading.defects)
    if not len(milliseconds):
        return reading
    milliseconds, signals = in_order(milliseconds, signals, reading.defects)
    signals[:, 1:3][~(signals[:, 1:3] > 0) | (not description.has_surface_tracking)] = np.nan
    planned = description.samples or (
        np.nanmedian(headers.samples) if headers and headers.samples.size else None
    )
    starts = _burst_starts(milliseconds, headers, hints)
    for bursts, placed in _bursts(milliseconds, signals, starts, planned, reading.defects):
        velocities = np.ascontiguousarray(placed[..., 3:6].swapaxes(1, 2))
        if placed.shape[-1] > 6:
            bursts.motion = Motion(velocities[:, :2], DirectionSource.VELOCITIES, North.MAGNETIC)
            bursts.tilt, bursts.may_float = np.nanmean(np.hypot(placed[..., 6], placed[..., 7]), -1), True
        elif headers and headers.time.size:
            attitude = headers.attitude[np.abs(bursts.time[:, None] - headers.time).argmin(-1)]
            bursts.motion = Motion(
                velocities, DirectionSource.BEAMS_TRIED_ON_SIMULATIONS_ONLY, North.MAGNETIC, attitude
            )
            bursts.tilt = np.hypot(attitude[:, 1], attitude[:, 2])
        reading.parts.append(bursts)
    return reading


def _signals(values: Array) -> Array:
    """Pressure, two ranges and three velocities; in SUV mode also pitch and roll."""
    return values[:, [0, 1, 2, 7, 8, 9, 5, 6] if values.shape[1] == 13 else [0, 1, 2, 5, 6, 7]]


def _count_from_headers(
    rows: Rows,
    headers: exports.BurstHeaders | None,
    description: exports.Description,
    hints: Hints,
    defects: Defects,
) -> tuple[Array, Array]:
    if headers is None:
        raise InputError(
            "its rows carry counters, not times; the .whd file of the same name must lie beside it"
        )
    interval = 1 / description.rate if description.rate else hints.sample_interval
    if interval is None:
        raise Question(
            "its sample rate is unknown; put the .hdr file beside it, "
            "or set input.sample_interval (1 or 0.5)",
            {"sample_interval": 0.5},
        )
    counters, first, repeats = np.unique(headers.counter, return_index=True, return_counts=True)
    if not counters.size or (repeats > 1).any():
        raise InputError("the burst counters of its .whd are absent or repeat, so they do not give its times")
    burst, sample = rows.values[:, 0], rows.values[:, 1]
    header = np.minimum(np.searchsorted(counters, burst), counters.size - 1)
    known = (counters[header] == burst) & (sample >= 1) & (sample <= headers.samples[first][header])
    defects.note_lines(
        "samples whose burst is not in the .whd", rows.lines[~known & np.isfinite(burst + sample)]
    )
    start = headers.time[first][header[known]].astype(np.int64)
    return start + np.round((sample[known] - 1) * interval * 1000).astype(np.int64), _signals(
        rows.values[known, 2:]
    )


def _burst_starts(milliseconds: Array, headers: exports.BurstHeaders | None, hints: Hints) -> Array:
    """The .whd settles where bursts start; gaps decide only where it has no row."""
    by_gaps = record_starts(milliseconds, Slots.of(hints), _BURST_GAP)
    if headers is None or not np.isfinite(headers.samples).any() or len(milliseconds) < 2:
        return by_gaps
    opened = np.sort(headers.time.astype(np.int64))
    burst_length = np.nanmedian(headers.samples) * np.median(np.diff(milliseconds))
    since = milliseconds[by_gaps] - opened[np.searchsorted(opened, milliseconds[by_gaps], "right") - 1]
    by_headers = np.searchsorted(milliseconds, opened)
    unlisted = by_gaps[(since < 0) | (since > burst_length + _BURST_GAP)]
    return np.unique(np.r_[0, by_headers[by_headers < len(milliseconds)], unlisted])


def _bursts(
    milliseconds: Array, signals: Array, starts: Array, planned: float | None, defects: Defects
) -> Iterator[tuple[Bursts, Array]]:
    for placed in place(milliseconds, signals, starts, defects):
        # The first range of a row comes half a step before the second.
        surface = np.ascontiguousarray(placed.values[..., 1:3]).reshape(len(placed.values), -1)
        yield (
            Bursts(
                placed.time,
                2 * placed.rate,
                surface,
                2 * placed.lengths,
                Basis.SURFACE_TRACKING,
                np.ascontiguousarray(placed.values[..., 0]),
                None if planned is None else np.full(len(surface), 2 * planned),
            ),
            placed.values,
        )
