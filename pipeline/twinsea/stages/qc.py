"""Quality control of records: their range, physics, and then each Hm0 against its neighbours."""

from typing import Any

import numpy as np
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.applied import QUALITY, noting_settings
from twinsea.config.settings import QualityControl
from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.clock import cadence, iso
from twinsea.core.errors import InputError
from twinsea.schema.codes import (
    SERIES_TESTS,
    QcTest,
    aggregate,
    bit,
    count_tests,
    is_usable,
    with_no_data,
)
from twinsea.stages.mapping import map_columns
from twinsea.stages.quality import physics, table_values
from twinsea.stages.quality.neighbours import Heights, neighbour_tests
from twinsea.stages.quality.rescaled import rescaled_stretches
from twinsea.stages.quality.rounding import is_calm, rounding_steps
from twinsea.stages.user_dataset import conformed

_LEAST_HM0 = 0.001  # Below any instrument's resolution: what a dead or drifting sensor gives.
_DROPPABLE = (*table_values.HEIGHTS, *table_values.PERIODS)
_INPUTS = ("qc_tests", "efth", "bandwidth", "hm0", "dir_mean", "dir_peak", "modelled", *_DROPPABLE)
_MOST_NAMED = 10


def quality_control(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Test each record against physics and its neighbours in time, and update `qc_flag` and `qc_tests`.

    No record is removed: a rejected one keeps its values, and later stages pass it over. A record without a
    spectrum loses any period or wave height that cannot go with its Hm0, and is marked `value_dropped`.
    """
    config = as_config(config)
    return noting_settings(judge_series(conformed(records), config.qc), config, QUALITY)


def judge_series(records: xr.Dataset, settings: QualityControl) -> xr.Dataset:
    if not settings.enabled:
        return records
    inputs = [name for name in _INPUTS if name in records.variables]
    outputs = ["qc_flag", "qc_tests", *(name for name in _DROPPABLE if name in inputs)]
    freq = records["freq"].values
    return map_columns(records, lambda given: _judge(given, freq, settings), inputs, outputs, whole=True)


def require_usable(records: xr.Dataset, source: str) -> None:
    if not is_usable(records["qc_flag"].values).any():
        tests = records["qc_tests"].values
        reasons = (f"{count} {name}" for name, count in count_tests(tests).items())
        raise InputError(
            "; ".join(
                [
                    f"{source}: all {tests.size} records are flagged bad or missing ({', '.join(reasons)})",
                    *advice(tests),
                ]
            )
        )


def advice(tests: Array) -> list[str]:
    """What it suggests that most of these records fail one test."""
    common = (test for test in physics.ADVICE if 2 * np.count_nonzero(tests & test) > tests.size)
    return [f"most are marked {str(test.name).lower()}: {physics.ADVICE[test]}" for test in common]


def findings(records: xr.Dataset, inputs: list[dict[str, Any]]) -> list[str]:
    """What the user should hear: stray dates, dropped or rescaled values, and files that mostly fail."""
    time = records["time"].values
    tests = records["qc_tests"].values
    found = []
    for file in (file for file in inputs if file["records"] > 2):
        first, last = (np.datetime64(file[end].rstrip("Z")) for end in ("first", "last"))
        own = tests[np.searchsorted(time, first) : np.searchsorted(time, last, "right")]
        found += [f"{file['path']}: {line}" for line in advice(own)]
    if not found:
        found = [f"of all records, {line}" for line in advice(tests)]

    stray = iso(time[tests & QcTest.STRAY_DATE > 0])
    if stray.size:
        named = ", ".join(stray[:_MOST_NAMED])
        found.insert(0, f"{stray.size} records lie far in time from all others, and stay out: {named}")
    dropped = iso(time[(tests & QcTest.VALUE_DROPPED > 0) & is_usable(records["qc_flag"].values)])
    if dropped.size:
        found.append(
            f"{dropped.size} records have a period or a wave height that cannot go with their Hm0, first at "
            f"{dropped[0]}; those values are dropped. If there are many, check the columns' units"
        )
    return found + [stretch.warning for stretch in rescaled_stretches(records)]


def on_calendar(records: xr.Dataset) -> xr.Dataset:
    """Without those of stray dates, which belong to no month."""
    stray = records["qc_tests"].values & QcTest.STRAY_DATE > 0
    return records.isel(time=~stray) if stray.any() else records


def _judge(given: Columns, freq: Array, settings: QualityControl) -> Columns:
    width = Bands.of(freq, given.pop("bandwidth", None)).width
    order = np.argsort(given["seconds"], stable=True)
    if (np.diff(order) > 0).all():
        return _judge_in_order(given, freq, width, settings)
    found = _judge_in_order({name: values[order] for name, values in given.items()}, freq, width, settings)
    back = np.argsort(order)
    return {name: values[back] for name, values in found.items()}


def _judge_in_order(given: Columns, freq: Array, width: Array, settings: QualityControl) -> Columns:
    hm0 = given["hm0"].astype(float)
    seconds = given["seconds"]
    from_table = np.isfinite(hm0) & np.isnan(given["efth"][:, 0])
    rounding = np.zeros(hm0.size)
    rounding[from_table] = rounding_steps(hm0[from_table])
    is_modelled = given.get("modelled", np.zeros(hm0.size)) > 0
    given = given | {"hm0": hm0, "rounding": rounding, "modelled": is_modelled}

    too_low = hm0 < _LEAST_HM0
    too_low[from_table] &= ~is_calm(seconds[from_table], hm0[from_table], rounding[from_table])
    tests = given["qc_tests"].astype(np.int32) & ~int(SERIES_TESTS)
    tests |= bit(QcTest.OUT_OF_RANGE, too_low | (hm0 > settings.max_hm0))

    is_wrong: Columns = {}
    if settings.physics and hm0.size:
        is_wrong = table_values.impossible_values(given)
        tests |= physics.record_tests(_without(given, is_wrong), freq, width)
    tests = with_no_data(tests, hm0)

    usable = is_usable(aggregate(tests))
    step_hours = np.nan_to_num(cadence(seconds[np.isfinite(hm0)])) / 3600
    series = Heights(
        seconds=seconds[usable],
        hm0=hm0[usable],
        step_hours=step_hours[usable[np.isfinite(hm0)]],
        rounding=rounding[usable],
        is_modelled=is_modelled[usable],
    )
    evaluated = np.zeros(hm0.size, bool)
    found, evaluated[usable] = neighbour_tests(series, settings)
    tests[usable] |= found

    # A rejected record keeps every value, since its Hm0 may be the one that is wrong.
    usable = is_usable(aggregate(tests))
    is_dropped = {name: wrong & usable for name, wrong in is_wrong.items()}
    for dropped in is_dropped.values():
        tests |= bit(QcTest.VALUE_DROPPED, dropped)
    kept = _without({name: given[name] for name in _DROPPABLE if name in given}, is_dropped)
    return kept | {"qc_tests": tests, "qc_flag": aggregate(tests, evaluated)}


def _without(columns: Columns, is_wrong: Columns) -> Columns:
    blanked = {
        name: np.where(wrong, np.nan, columns[name]) for name, wrong in is_wrong.items() if wrong.any()
    }
    return columns | blanked
