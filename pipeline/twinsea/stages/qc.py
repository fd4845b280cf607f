"""Quality control: physics first; then two tests of Hm0 accuse, and the observation error acquits."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from twinsea.config import ConfigLike, as_config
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
from twinsea.stages import physics
from twinsea.stages.given import conformed
from twinsea.stages.mapping import map_columns
from twinsea_kernels.outliers import grubbs_statistics, window_medians

_LEAST_HM0 = 0.001  # Below any instrument's resolution: what a dead or drifting sensor gives.
_MAX_WIDENING = 6  # Records further apart than six hours say too little about each other.


def quality_control(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Test each record against physics and its neighbours in time, and update `qc_flag` and `qc_tests`.

    No record is removed or changed: a rejected one keeps its values, and later stages pass it over.
    """
    return judge_series(conformed(records), as_config(config).qc)


def judge_series(records: xr.Dataset, settings: QualityControl) -> xr.Dataset:
    if not settings.enabled:
        return records
    inputs = [
        name for name in ("qc_tests", "efth", "bandwidth", *physics.INPUTS) if name in records.variables
    ]
    freq = records["freq"].values
    return map_columns(
        records, lambda given: _judge(given, freq, settings), inputs, ["qc_flag", "qc_tests"], whole=True
    )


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
    """What the user should hear: stray dates by name, and files of which most records fail one test."""
    time, tests = records["time"].values, records["qc_tests"].values
    stray = iso(time[tests & QcTest.STRAY_DATE > 0])
    found = [
        f"{stray.size} records lie far in time from all others, and stay out: {', '.join(stray[:10])}"
    ] * bool(stray.size)
    for file in (file for file in inputs if file["records"] > 2):
        first, last = (np.datetime64(file[end].rstrip("Z")) for end in ("first", "last"))
        own = tests[np.searchsorted(time, first) : np.searchsorted(time, last, "right")]
        found += [f"{file['path']}: {line}" for line in advice(own)]
    return found or [f"of all records, {line}" for line in advice(tests)]


def on_calendar(records: xr.Dataset) -> xr.Dataset:
    """Without those of stray dates, which belong to no month."""
    stray = records["qc_tests"].values & QcTest.STRAY_DATE > 0
    return records.isel(time=~stray) if stray.any() else records


def grubbs_limit(count: Array, alpha: float) -> Array:
    """The two-sided critical value for windows of `count` values."""
    sizes, place = np.unique(np.maximum(count, 3), return_inverse=True)
    t = stdtrit(sizes - 2, 1 - alpha / (2 * sizes))
    return np.asarray(((sizes - 1) / np.sqrt(sizes) * np.sqrt(t**2 / (sizes - 2 + t**2)))[place])


def _judge(given: Columns, freq: Array, settings: QualityControl) -> Columns:
    order = np.argsort(given["seconds"], stable=True)
    seconds, hm0 = given["seconds"][order], given["hm0"][order].astype(float)
    tests = given["qc_tests"][order].astype(np.int32) & ~int(SERIES_TESTS)
    tests |= bit(QcTest.OUT_OF_RANGE, (hm0 > settings.max_hm0) | (hm0 < _LEAST_HM0))
    if settings.physics and hm0.size:
        width = Bands.of(freq, given.pop("bandwidth", None)).width
        is_sorted = (np.diff(order) > 0).all()
        tests |= physics.record_tests(
            given if is_sorted else {name: v[order] for name, v in given.items()}, freq, width
        )
    tests = with_no_data(tests, hm0)
    usable, evaluated = is_usable(aggregate(tests)), np.zeros(len(hm0), bool)
    widening = np.clip(np.nan_to_num(cadence(seconds)) / 3600, 1, _MAX_WIDENING)
    found, evaluated[usable] = _series_tests(seconds[usable], hm0[usable], widening[usable], settings)
    tests[usable] |= found
    back = np.argsort(order)
    return {"qc_tests": tests[back], "qc_flag": aggregate(tests, evaluated)[back]}


def _series_tests(
    seconds: Array, hm0: Array, widening: Array, settings: QualityControl
) -> tuple[Array, Array]:
    def window(hours: float) -> tuple[Array, Array]:
        reach = hours * 1800 * widening
        return np.searchsorted(seconds, seconds - reach), np.searchsorted(seconds, seconds + reach, "right")

    starts, stops = window(settings.grubbs_hours)
    beyond_limit = grubbs_statistics(hm0, starts, stops) > grubbs_limit(stops - starts, settings.grubbs_alpha)
    grubbs = beyond_limit & (stops - starts >= settings.grubbs_min_count)

    starts, stops = window(settings.local_hours)
    median, evaluated = window_medians(hm0, starts, stops), stops - starts >= settings.local_min_count
    local = (hm0 > settings.local_factor * median) | (hm0 * settings.local_factor < median)
    guilty = (grubbs | local) & (
        np.abs(hm0 - median) > np.maximum(settings.error_share * median, settings.error_metres)
    )
    tests = (
        bit(QcTest.GRUBBS, grubbs) | bit(QcTest.LOCAL, local) | bit(QcTest.BEYOND_OBSERVATION_ERROR, guilty)
    )
    return tests * evaluated, evaluated
