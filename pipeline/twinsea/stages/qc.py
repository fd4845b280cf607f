"""Quality control of the Hm0 series: two tests accuse, and the observation error acquits."""

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from twinsea.config import ConfigLike, as_config
from twinsea.config.settings import QualityControl
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import cadence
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
from twinsea.stages.spectra import with_bulk_parameters
from twinsea_kernels.outliers import grubbs_statistics, window_medians

_LEAST_HM0 = 0.001  # Below any instrument's resolution: what a dead or drifting sensor gives.
_MAX_WIDENING = 6  # Records further apart than six hours say too little about each other.


def quality_control(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Test each Hm0 against its neighbours in time, and update `qc_flag` and `qc_tests`.

    No record is removed or changed: a rejected one keeps its values, and later stages pass it over.
    """
    return judge_series(with_bulk_parameters(records), as_config(config).qc)


def judge_series(records: xr.Dataset, settings: QualityControl) -> xr.Dataset:
    if not settings.enabled:
        return records
    return map_columns(
        records,
        lambda given: _judge(given, settings),
        ["hm0", "qc_tests"],
        ["qc_flag", "qc_tests"],
        whole=True,
    )


def require_usable(records: xr.Dataset, source: str) -> None:
    if not is_usable(records["qc_flag"].values).any():
        tests = records["qc_tests"].values
        reasons = (f"{count} {name}" for name, count in count_tests(tests).items())
        raise InputError(
            f"{source}: all {tests.size} records are flagged bad or missing ({', '.join(reasons)})"
        )


def grubbs_limit(count: Array, alpha: float) -> Array:
    """The two-sided critical value for windows of `count` values."""
    sizes, place = np.unique(np.maximum(count, 3), return_inverse=True)
    t = stdtrit(sizes - 2, 1 - alpha / (2 * sizes))
    return np.asarray(((sizes - 1) / np.sqrt(sizes) * np.sqrt(t**2 / (sizes - 2 + t**2)))[place])


def _judge(given: Columns, settings: QualityControl) -> Columns:
    order = np.argsort(given["seconds"], stable=True)
    seconds, hm0 = given["seconds"][order], given["hm0"][order].astype(float)
    tests = given["qc_tests"][order].astype(np.int32) & ~int(SERIES_TESTS)
    tests |= bit(QcTest.OUT_OF_RANGE, (hm0 > settings.max_hm0) | (hm0 < _LEAST_HM0))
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
