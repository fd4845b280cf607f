"""The AWAC's .wad export: a row for each sample.

A row starts with its date, or with the counters of its burst and its sample, and then the .whd gives the
times. The pressure, two ranges to the surface and three velocities follow. In SUV mode the rows also have
heading, pitch and roll, and the velocities are east, north and up rather than along the beams.
"""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.numbers import Rows
from twinsea.parsing.reading import Defects, Reading
from twinsea.parsing.series import EvenRecords, Slots, in_order, place, record_starts
from twinsea.parsing.source import Head, Source, stem_of
from twinsea.readers.awac import exports
from twinsea.readers.awac.exports import BurstHeaders, Description
from twinsea.schema.codes import Basis, DirectionSource, North
from twinsea.schema.parts import Bursts, Motion

_DATED_WIDTHS = {17, 19}
_COUNTED_WIDTHS = {13, 15}
_COUNTER_COLUMNS = 2

# Where the signals are among the columns after the date or the counters, in the order of the channels below.
_SIGNAL_COLUMNS = [0, 1, 2, 5, 6, 7]
_SUV_SIGNAL_COLUMNS = [0, 1, 2, 7, 8, 9, 5, 6]
_SUV_WIDTH_AFTER_TIME = 13

# The channels of `signals`. Only SUV mode has the last two.
_PRESSURE = 0
_RANGES = slice(1, 3)
_VELOCITIES = slice(3, 6)
_PITCH = 6
_ROLL = 7

_LONGEST_STEP_SECONDS = 2
_BURST_GAP_MILLISECONDS = 30_000
_BURST_NUMBER_DIGITS = (3, 4, 5)


def is_wad(head: Head) -> bool:
    """Whether most rows follow the one before as a sample does, by their times or by their counters."""
    if not head.numbers:
        return False
    rows = np.array(head.numbers)
    if len(rows) < 2:
        return False
    if exports.dated_width(head) in _DATED_WIDTHS:
        steps = np.diff(exports.export_time(rows)) / np.timedelta64(1, "s")
        is_next_sample = np.abs(steps) <= _LONGEST_STEP_SECONDS
    elif rows.shape[1] in _COUNTED_WIDTHS and np.isfinite(rows).all():
        burst_step, sample_step = np.diff(rows[:, :_COUNTER_COLUMNS], axis=0).T
        is_next_sample = (burst_step == 0) & (sample_step == 1)
    else:
        return False
    return bool(is_next_sample.mean() > 0.5)


def header_files(name: str) -> dict[str, list[str]]:
    """The names that the .whd and the .hdr of this .wad may have."""
    stem = stem_of(name)
    stems = [stem]
    # A per-burst export ends in its burst's number, which the .whd and the .hdr lack.
    for digits in _BURST_NUMBER_DIGITS:
        if stem[-digits:].isdigit():
            stems.append(stem[:-digits])
    return {role: [f"{stem}.{role}" for stem in stems] for role in ("whd", "hdr")}


def read(source: Source, hints: Hints) -> Reading:
    reading = Reading()
    rows = exports.read_rows(source, reading.defects)
    description = exports.read_description(source.companions.get("hdr"))
    whd = source.companions.get("whd")
    headers = exports.read_burst_headers(whd, hints, reading.defects) if whd else None
    if rows.values.shape[1] in _DATED_WIDTHS:
        rows, time = exports.dated_rows(rows, hints, reading.defects)
        milliseconds = time.astype(np.int64)
        signals = _signals(rows.values[:, exports.DATE_COLUMNS :])
    else:
        milliseconds, signals = _timed_by_counters(rows, headers, description, hints, reading.defects)
    if not len(milliseconds):
        return reading

    milliseconds, signals = in_order(milliseconds, signals, reading.defects)
    if description.has_surface_tracking:
        ranges = signals[:, _RANGES]
        ranges[~(ranges > 0)] = np.nan
    else:
        signals[:, _RANGES] = np.nan
    planned_rows = _planned_rows(description, headers)
    starts = _burst_starts(milliseconds, headers, hints)
    for placed in place(milliseconds, signals, starts, reading.defects):
        reading.parts.append(_bursts(placed, planned_rows, headers))
    return reading


def _signals(values: Array) -> Array:
    """The channels that are used, from the columns after the date or the counters."""
    is_suv = values.shape[1] == _SUV_WIDTH_AFTER_TIME
    return values[:, _SUV_SIGNAL_COLUMNS if is_suv else _SIGNAL_COLUMNS]


def _timed_by_counters(
    rows: Rows, headers: BurstHeaders | None, description: Description, hints: Hints, defects: Defects
) -> tuple[Array, Array]:
    """The times in epoch milliseconds, and the signals, of the rows whose burst is in the .whd."""
    if headers is None:
        raise InputError(
            Message("its rows carry counters, not times; the .whd file of the same name must lie beside it")
        )
    interval = 1 / description.rate if description.rate else hints.sample_interval
    if interval is None:
        cause = Message(
            "its sample rate is unknown; put the .hdr file beside it, or set input.sample_interval (1 or 0.5)"
        )
        raise Question(cause, {"sample_interval": 0.5})
    counters, header_of_counter, repeats = np.unique(headers.counter, return_index=True, return_counts=True)
    if not counters.size or (repeats > 1).any():
        raise InputError(
            Message("the burst counters of its .whd are absent or repeat, so they do not give its times")
        )

    burst, sample = rows.values[:, :_COUNTER_COLUMNS].T
    header_of_row = header_of_counter[np.minimum(np.searchsorted(counters, burst), counters.size - 1)]
    is_listed = (
        (headers.counter[header_of_row] == burst) & (sample >= 1) & (sample <= headers.samples[header_of_row])
    )
    has_counters = np.isfinite(burst + sample)
    defects.note_lines(
        Message("samples whose burst is not in the .whd"), rows.lines[~is_listed & has_counters]
    )

    burst_start = headers.time[header_of_row[is_listed]].astype(np.int64)
    since_start = np.round((sample[is_listed] - 1) * interval * 1000).astype(np.int64)
    return burst_start + since_start, _signals(rows.values[is_listed, _COUNTER_COLUMNS:])


def _planned_rows(description: Description, headers: BurstHeaders | None) -> float | None:
    """How many rows a whole burst has, by the .hdr or else by the .whd."""
    if description.samples:
        return description.samples
    if headers and headers.samples.size:
        return float(np.nanmedian(headers.samples))
    return None


def _burst_starts(milliseconds: Array, headers: BurstHeaders | None, hints: Hints) -> Array:
    """The index of each burst's first sample. The .whd settles them; gaps decide only where it has no row."""
    starts_by_gaps = record_starts(milliseconds, Slots.of(hints), _BURST_GAP_MILLISECONDS)
    if headers is None or not np.isfinite(headers.samples).any() or len(milliseconds) < 2:
        return starts_by_gaps
    header_times = np.sort(headers.time.astype(np.int64))
    starts_by_headers = np.searchsorted(milliseconds, header_times)
    starts_by_headers = starts_by_headers[starts_by_headers < len(milliseconds)]

    burst_milliseconds = np.nanmedian(headers.samples) * np.median(np.diff(milliseconds))
    times_after_gaps = milliseconds[starts_by_gaps]
    header_before = np.searchsorted(header_times, times_after_gaps, "right") - 1
    since_header = times_after_gaps - header_times[header_before]
    is_unlisted = (since_header < 0) | (since_header > burst_milliseconds + _BURST_GAP_MILLISECONDS)
    return np.unique(np.r_[0, starts_by_headers, starts_by_gaps[is_unlisted]])


def _bursts(placed: EvenRecords, planned_rows: float | None, headers: BurstHeaders | None) -> Bursts:
    """Bursts at twice the rate of the rows, with velocities and tilt where their frame is known."""
    signals = placed.values
    # The first range of a row comes half a step before the second.
    surface = np.ascontiguousarray(signals[..., _RANGES]).reshape(len(signals), -1)
    bursts = Bursts(
        time=placed.time,
        rate=2 * placed.rate,
        surface=surface,
        lengths=2 * placed.lengths,
        basis=Basis.SURFACE_TRACKING,
        pressure=np.ascontiguousarray(signals[..., _PRESSURE]),
        planned=None if planned_rows is None else np.full(len(surface), 2 * planned_rows),
    )
    velocities = np.ascontiguousarray(signals[..., _VELOCITIES].swapaxes(1, 2))
    is_suv = signals.shape[-1] == len(_SUV_SIGNAL_COLUMNS)
    if is_suv:
        east_and_north = velocities[:, :2]
        bursts.motion = Motion(east_and_north, DirectionSource.VELOCITIES, North.MAGNETIC)
        bursts.tilt = np.nanmean(np.hypot(signals[..., _PITCH], signals[..., _ROLL]), -1)
        bursts.may_float = True
    elif headers and headers.time.size:
        nearest_header = np.abs(bursts.time[:, None] - headers.time).argmin(-1)
        attitude = headers.attitude[nearest_header]
        bursts.motion = Motion(
            velocities, DirectionSource.BEAMS_TRIED_ON_SIMULATIONS_ONLY, North.MAGNETIC, attitude
        )
        _, pitch, roll = attitude.T
        bursts.tilt = np.hypot(pitch, roll)
    return bursts
