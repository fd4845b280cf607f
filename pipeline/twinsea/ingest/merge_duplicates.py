"""Keep one of each record that overlapping files, or two forms of one deployment, both hold.

A form is a way to store a record: as samples, as a spectrum or as bare parameters, in one format or another.
Two rows for the same record are twins. Rows are counted through all parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import cadence, epoch_seconds
from twinsea.core.constant_columns import take_rows
from twinsea.ingest.inventory import InputFile
from twinsea.readers.formats import Rank
from twinsea.schema.codes import DirectionSource, QcTest, WaveStatus, bit_where, flag_from_tests, is_usable
from twinsea.schema.parts import Records, stacked
from twinsea.schema.records import BORROWED, BORROWED_MARK, DIRECTIONS, WAVES, WEATHER


class _Allowance(NamedTuple):
    """A difference of Hm0 between twins that needs no explaining."""

    metres: float
    share: float


_FOR_ROUNDING = _Allowance(metres=0.005, share=0.01)
_FOR_ANOTHER_METHOD = _Allowance(metres=0.1, share=0.2)
# How far apart the times of twins may be: where there is no step to go by, and at the most.
_SAME_TIME_SECONDS = 120
_FURTHEST_TWIN_SECONDS = 1800

_INHERITED_IF_ABSENT = ("hm0_provider", "vendor_code", "dpt", *WEATHER)
_AMENDED = (*_INHERITED_IF_ABSENT, *BORROWED, *DIRECTIONS, *WAVES)
_VENDOR_TESTS = int(QcTest.VENDOR_ERROR | QcTest.VENDOR_WARNING)


@dataclass(frozen=True)
class Choice:
    rows: Array
    """The rows to keep, in time order."""
    amended: Columns
    """Columns of those rows that take in what their dropped twins knew."""
    repeated: int
    """How many rows were dropped for a twin of the same form that agrees."""
    in_another_form: int
    """How many were dropped for a twin of a better form."""
    conflicting: int
    """How many were dropped for a twin of the same form with another height."""


class _Form(NamedTuple):
    """Forms sort with the best first: each field is a reason to come later."""

    is_model: bool
    is_not_before_samples: bool
    lacks_samples: bool
    lacks_spectrum: bool
    rank: Rank
    format_name: str


class _Twins(NamedTuple):
    """Pairs of rows."""

    kept: Array
    dropped: Array


def choose_records(parts: Sequence[Records], files: Sequence[InputFile]) -> Choice:
    """Choose among twins. `files` has the file of each part.

    A measurement beats a model. Samples beat a spectrum, and that beats bare parameters. Then the format's
    rank decides.
    """
    sizes = [len(part.time) for part in parts]
    seconds = epoch_seconds(np.concatenate([part.time for part in parts]))
    file_numbers = {file: number for number, file in enumerate(files)}
    file_of_row = np.repeat([file_numbers[file] for file in files], sizes)
    forms = [_form_of(part, file) for part, file in zip(parts, files, strict=True)]
    best_first = sorted(set(forms))
    form_of_row = np.repeat([best_first.index(form) for form in forms], sizes)
    columns = _columns_of_all_rows(parts, writable=len(best_first) > 1)

    # By time. Of twins, a usable one comes first, then the longer, and then the higher, which is the safer.
    # So the choice cannot depend on the names of the files.
    hm0 = columns["hm0"]
    order = np.lexsort((-hm0, -np.nan_to_num(columns["duration"]), np.isnan(hm0), seconds))

    kept = np.empty(0, int)
    repeated = in_another_form = conflicting = 0
    for form in range(len(best_first)):
        rows, copies = _first_at_each_time(order[form_of_row[order] == form], seconds)
        conflicts = _mark_conflicting_copies(columns, copies)
        conflicting += conflicts
        repeated += copies.dropped.size - conflicts
        if kept.size:
            rows, twins = _without_twins_among(kept, rows, seconds, file_of_row)
            _learn_from_other_form(columns, twins, seconds)
            in_another_form += twins.dropped.size
        kept = np.r_[kept, rows]
        kept = kept[np.argsort(seconds[kept])]
    amended = {name: take_rows(columns[name], kept) for name in ("qc_tests", *_AMENDED)}
    return Choice(kept, amended, repeated, in_another_form, conflicting)


def _form_of(part: Records, file: InputFile) -> _Form:
    return _Form(
        is_model=bool(part.columns["modelled"].any()),
        is_not_before_samples=file.format.rank != Rank.BEFORE_SAMPLES,
        lacks_samples=not part.from_samples,
        lacks_spectrum=part.density is None,
        rank=file.format.rank,
        format_name=file.format_name,
    )


def _columns_of_all_rows(parts: Sequence[Records], *, writable: bool) -> Columns:
    """What the choice needs. `hm0` is NaN where a record is not usable."""
    columns = {name: stacked(parts, name) for name in ("duration", *_AMENDED)}
    if writable:
        columns = {name: np.require(values, requirements="W") for name, values in columns.items()}
    columns["qc_tests"] = np.nan_to_num(stacked(parts, "qc_tests")).astype(np.int32)
    hm0 = stacked(parts, "hm0")
    columns["hm0"] = np.where(is_usable(flag_from_tests(columns["qc_tests"])) & np.isfinite(hm0), hm0, np.nan)
    return columns


def _first_at_each_time(rows: Array, seconds: Array) -> tuple[Array, _Twins]:
    """Of rows in time order, the first at each time; and each later one, paired with that first."""
    is_first = np.r_[True, np.diff(seconds[rows]) > 0]
    firsts = rows[is_first]
    first_of_each = firsts[np.cumsum(is_first) - 1]
    return firsts, _Twins(kept=first_of_each[~is_first], dropped=rows[~is_first])


def _mark_conflicting_copies(columns: Columns, copies: _Twins) -> int:
    """Mark the kept rows whose copies have another height, and return how many copies do."""
    # A copy that was taken while the burst was still being written differs for a good reason.
    is_cut_short = columns["duration"][copies.dropped] < columns["duration"][copies.kept]
    differs = _heights_differ(columns, copies, _FOR_ROUNDING) & ~is_cut_short
    _mark_disagreement(columns, copies, differs)
    return int(differs.sum())


def _heights_differ(columns: Columns, twins: _Twins, allowance: _Allowance) -> Array:
    kept = columns["hm0"][twins.kept]
    dropped = columns["hm0"][twins.dropped]
    return np.asarray(np.abs(kept - dropped) > allowance.metres + allowance.share * kept)


def _mark_disagreement(columns: Columns, twins: _Twins, differs: Array) -> None:
    np.bitwise_or.at(columns["qc_tests"], twins.kept, bit_where(QcTest.DUPLICATE_DISAGREES, differs))


def _without_twins_among(
    kept: Array, rows: Array, seconds: Array, file_of_row: Array
) -> tuple[Array, _Twins]:
    """Part `rows` into those that are new, and those that have a twin among the `kept` of a better form."""
    nearest, is_twin = _match_times(seconds[kept], seconds[rows])
    candidates = kept[nearest]
    # One file has one clock, so within it only equal times are the same record.
    is_twin &= (file_of_row[candidates] != file_of_row[rows]) | (seconds[candidates] == seconds[rows])
    return rows[~is_twin], _Twins(kept=candidates[is_twin], dropped=rows[is_twin])


def _match_times(kept: Array, others: Array) -> tuple[Array, Array]:
    """For each of the other times, the place of the nearest kept one, and whether they are of one record.

    Forms stamp a record at its start, middle or end, so half a step apart is still the same record.
    """
    after = np.minimum(np.searchsorted(kept, others), kept.size - 1)
    before = np.maximum(after - 1, 0)
    nearest = np.where(np.abs(others - kept[before]) <= np.abs(others - kept[after]), before, after)
    distance = np.abs(others - kept[nearest])
    half_step = np.fmin(cadence(kept)[nearest], cadence(others)) / 2
    tolerance = np.minimum(np.nan_to_num(half_step, nan=_SAME_TIME_SECONDS), _FURTHEST_TWIN_SECONDS)

    # A kept record stands for one other at most: the nearest.
    close = np.flatnonzero(distance <= tolerance)
    close = close[np.argsort(distance[close], stable=True)]
    _, first_claims = np.unique(nearest[close], return_index=True)
    is_same_record = np.zeros(others.size, bool)
    is_same_record[close[first_claims]] = True
    return nearest, is_same_record


def _learn_from_other_form(columns: Columns, twins: _Twins, seconds: Array) -> None:
    """Give each kept row what its twin of a lesser form knows better, and mark it if their heights differ."""
    _inherit_waves(columns, twins, seconds)
    _mark_disagreement(columns, twins, _heights_differ(columns, twins, _FOR_ANOTHER_METHOD))
    # The vendor's verdict on a burst holds whichever form of it is read.
    columns["qc_tests"][twins.kept] |= columns["qc_tests"][twins.dropped] & _VENDOR_TESTS
    _inherit_directions(columns, twins)
    for speed in ("wind_speed", "current_speed"):
        _inherit(columns, [BORROWED_MARK[speed]], twins, where=np.isnan(columns[speed][twins.kept]))
    for name in _INHERITED_IF_ABSENT:
        _inherit(columns, [name], twins, where=np.isnan(columns[name][twins.kept]))


def _inherit_waves(columns: Columns, twins: _Twins, seconds: Array) -> None:
    """An instrument's spectrum takes the individual waves of its filtered samples, and any false wave."""
    kept, dropped = twins
    is_filtered = columns["wave_status"][dropped] == WaveStatus.MEASURED_THROUGH_FILTER
    is_same_burst = is_filtered & (np.abs(seconds[kept] - seconds[dropped]) <= _SAME_TIME_SECONDS)
    _inherit(columns, list(WAVES), twins, where=is_same_burst)
    false_waves = columns["qc_tests"][dropped[is_same_burst]] & int(QcTest.FALSE_WAVE)
    columns["qc_tests"][kept[is_same_burst]] |= false_waves


def _inherit_directions(columns: Columns, twins: _Twins) -> None:
    """The vendor's directions go before none, and before ours from beams, which no real burst has tested."""
    source = np.nan_to_num(columns["dir_source"][twins.kept])
    is_doubtful = np.isin(source, [DirectionSource.NONE, DirectionSource.BEAMS_TRIED_ON_SIMULATIONS_ONLY])
    twin_has_directions = columns["north"][twins.dropped] > 0
    _inherit(columns, list(DIRECTIONS), twins, where=is_doubtful & twin_has_directions)


def _inherit(columns: Columns, names: list[str], twins: _Twins, *, where: Array) -> None:
    for name in names:
        columns[name][twins.kept[where]] = columns[name][twins.dropped[where]]
