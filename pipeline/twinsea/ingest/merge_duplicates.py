"""Keep one of each record that overlapping files, or two forms of one deployment, both hold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import cadence, epoch_seconds
from twinsea.ingest.find import Found
from twinsea.readers.formats import BY_NAME, Rank
from twinsea.schema.codes import DirectionSource, QcTest, WaveStatus, aggregate, bit, is_usable
from twinsea.schema.parts import Records
from twinsea.schema.records import BORROWED, BORROWED_MARK, DIRECTIONS, WAVES, WEATHER

_LONE_TOLERANCE, _LONGEST_TOLERANCE = 120, 1800
# Differences of Hm0, in metres and as a share, that rounding or another method can explain.
_SAME_FORM, _OTHER_FORM = (0.005, 0.01), (0.1, 0.2)
_INHERITED = ("hm0_provider", "vendor_code", *WEATHER)
_AMENDED = (*_INHERITED, *BORROWED, *DIRECTIONS, *WAVES)
_VENDOR_TESTS = int(QcTest.VENDOR_ERROR | QcTest.VENDOR_WARNING)


@dataclass(frozen=True)
class Choice:
    rows: Array
    """The rows to keep, in time order, counted through all parts."""
    amended: Columns
    """Columns of those rows that take in what their dropped twins knew."""
    repeated: int
    in_another_form: int
    conflicting: int
    """Rows that have another's time and form, but not its height."""


def choose_records(parts: Sequence[Records], files: Sequence[Found]) -> Choice:
    """Samples beat a spectrum, and that beats bare parameters; then the format's rank decides."""
    seconds = np.concatenate([epoch_seconds(part.time) for part in parts])
    known = {name: stacked(parts, name) for name in ("hm0", "duration", *_AMENDED)}
    known["qc_tests"] = np.nan_to_num(stacked(parts, "qc_tests")).astype(np.int32)
    good = is_usable(aggregate(known["qc_tests"])) & np.isfinite(known["hm0"])
    known["hm0"][~good] = np.nan
    forms = [_form(part, file.format_name) for part, file in zip(parts, files, strict=True)]
    numbers = {file: number for number, file in enumerate(files)}
    file = np.repeat([numbers[found] for found in files], [len(part.time) for part in parts])
    ranking = sorted(set(forms))
    form = np.repeat([ranking.index(key) for key in forms], [len(part.time) for part in parts])

    # Of copies that differ the higher is the safer, and the choice cannot depend on the names of the files.
    order = np.lexsort((-known["hm0"], -np.nan_to_num(known["duration"]), ~good, seconds))
    kept, repeated, in_another_form, conflicting = np.empty(0, int), 0, 0, 0
    for rank in range(len(ranking)):
        rows = order[form[order] == rank]
        first = np.r_[True, np.diff(seconds[rows]) > 0]
        differing = _compare(known, rows[first][np.cumsum(first) - 1], rows, _SAME_FORM, whole_only=True)
        rows, repeated, conflicting = (
            rows[first],
            repeated + int((~first).sum()) - differing,
            conflicting + differing,
        )
        if kept.size:
            twin, close = _nearest(seconds[kept], seconds[rows])
            close &= (file[kept[twin]] != file[rows]) | (seconds[kept[twin]] == seconds[rows])
            _inherit_waves(known, seconds, kept[twin[close]], rows[close])
            _compare(known, kept[twin[close]], rows[close], _OTHER_FORM)
            _inherit(known, kept[twin[close]], rows[close])
            rows, in_another_form = rows[~close], in_another_form + int(close.sum())
        kept = np.r_[kept, rows][np.argsort(seconds[np.r_[kept, rows]])]
    amended = {name: known[name][kept] for name in ("qc_tests", *_AMENDED)}
    return Choice(kept, amended, repeated, in_another_form, conflicting)


def _form(part: Records, format_name: str) -> tuple[bool, bool, bool, bool, int, str]:
    """The lowest is read. Any measurement beats a model."""
    rank = BY_NAME[format_name].rank
    is_model = bool(part.columns["modelled"].any())
    return (
        is_model,
        rank != Rank.BEFORE_SAMPLES,
        not part.from_samples,
        part.density is None,
        rank,
        format_name,
    )


def stacked(parts: Sequence[Records], name: str) -> Array:
    """One column of all parts, NaN where a part lacks it."""
    return np.concatenate([part.columns.get(name, np.full(len(part.time), np.nan)) for part in parts]).astype(
        float
    )


def _nearest(kept: Array, others: Array) -> tuple[Array, Array]:
    """Forms stamp a record at its start, middle or end, so half a step apart is still the same record."""
    after = np.minimum(np.searchsorted(kept, others), kept.size - 1)
    before = np.maximum(after - 1, 0)
    twin = np.where(np.abs(others - kept[before]) <= np.abs(others - kept[after]), before, after)
    tolerance = np.nan_to_num(np.fmin(cadence(kept)[twin], cadence(others)) / 2, nan=_LONE_TOLERANCE)
    distance = np.abs(others - kept[twin])
    close = np.flatnonzero(distance <= np.minimum(tolerance, _LONGEST_TOLERANCE))
    # A kept record stands for one other at most: the nearest.
    close = close[np.argsort(distance[close], stable=True)]
    return twin, np.isin(np.arange(others.size), close[np.unique(twin[close], return_index=True)[1]])


def _compare(
    known: Columns, kept: Array, dropped: Array, allowance: tuple[float, float], whole_only: bool = False
) -> int:
    hm0, duration = known["hm0"], known["duration"]
    differs = np.abs(hm0[kept] - hm0[dropped]) > allowance[0] + allowance[1] * hm0[kept]
    if whole_only:  # A copy taken while the burst was still being written differs for a good reason.
        differs &= ~(duration[dropped] < duration[kept])
    np.bitwise_or.at(known["qc_tests"], kept, bit(QcTest.DUPLICATE_DISAGREES, differs))
    return int(differs.sum())


def _inherit(known: Columns, kept: Array, dropped: Array) -> None:
    """The vendor's verdict on a burst holds whichever form of it is read."""
    known["qc_tests"][kept] |= known["qc_tests"][dropped] & _VENDOR_TESTS
    # The vendor's directions go before ours from beams, which no real burst has tested.
    is_doubtful = np.isin(
        np.nan_to_num(known["dir_source"][kept]),
        [DirectionSource.NONE, DirectionSource.BEAMS_TRIED_ON_SIMULATIONS_ONLY],
    )
    lacking = is_doubtful & (known["north"][dropped] > 0)
    for name in DIRECTIONS:
        known[name][kept[lacking]] = known[name][dropped[lacking]]
    for speed in ("wind_speed", "current_speed"):
        mark = known[BORROWED_MARK[speed]]
        mark[kept] = np.where(np.isnan(known[speed][kept]), mark[dropped], mark[kept])
    for name in _INHERITED:
        known[name][kept] = np.where(np.isnan(known[name][kept]), known[name][dropped], known[name][kept])


def _inherit_waves(known: Columns, seconds: Array, kept: Array, dropped: Array) -> None:
    """A spectrum that went before its own samples takes their waves, and their verdict on a false one."""
    same = (known["wave_status"][dropped] == WaveStatus.MEASURED_THROUGH_FILTER) & (
        np.abs(seconds[kept] - seconds[dropped]) <= _LONE_TOLERANCE
    )
    for name in WAVES:
        known[name][kept[same]] = known[name][dropped[same]]
    known["qc_tests"][kept[same]] |= known["qc_tests"][dropped[same]] & int(QcTest.FALSE_WAVE)
