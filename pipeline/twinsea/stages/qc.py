"""Quality control of records: their range, physics, and then each Hm0 against its neighbours."""

from typing import Any

import numpy as np
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.applied import QUALITY, with_applied_settings
from twinsea.config.settings import QualityControl
from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.clock import cadence, iso
from twinsea.core.errors import InputError
from twinsea.core.messages import Message, about, code_named, joined_by_commas, joined_by_semicolons
from twinsea.schema.codes import (
    SERIES_TESTS,
    QcTest,
    bit_where,
    count_tests,
    describe_tests,
    flag_from_tests,
    is_usable,
    with_no_data,
)
from twinsea.stages.mapping import map_columns
from twinsea.stages.quality import physics, table_values
from twinsea.stages.quality.limits import SECONDS_PER_HOUR
from twinsea.stages.quality.neighbours import Heights, neighbour_tests
from twinsea.stages.quality.rescaled import rescaled_stretches
from twinsea.stages.quality.rounding import is_calm, rounding_steps
from twinsea.stages.user_dataset import as_records

_LEAST_HM0_METRES = 0.001  # Below any instrument's resolution: what a dead or drifting sensor gives.
_DROPPABLE = (*table_values.HEIGHTS, *table_values.PERIODS)
_INPUTS = ("qc_tests", "efth", "bandwidth", "hm0", "dir_mean", "dir_peak", "modelled", *_DROPPABLE)
_MOST_DATES_NAMED = 10  # In the warning of stray dates.
_LEAST_RECORDS_FOR_ADVICE = 3  # A file with fewer gets no advice of its own.


def quality_control(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Flag the records that no sea could give, or whose Hm0 is an outlier among its neighbours in time.

    No record is removed: a rejected one keeps its values, and later stages pass it over. A record without a
    spectrum loses any period or wave height that cannot go with its Hm0, and is marked `value_dropped`.

    Parameters
    ----------
    records
        What `read` returns, or any Dataset with `efth` in m²/Hz on `time` and `freq`.
    config
        A `Config`, a dict of sections or the path of a YAML file. The section `qc` is read.

    Returns
    -------
    xarray.Dataset
        The records with `qc_flag` (1 pass, 2 not evaluated, 3 suspect, 4 fail, 9 missing) and `qc_tests`,
        which has a bit for each test that found something.

    Raises
    ------
    ConfigError
        If the settings are wrong, or the records have no `efth` on `time` and `freq`.

    Examples
    --------
    Make one record five times too high. It alone is rejected.

    >>> import numpy as np
    >>> import twinsea
    >>> records = twinsea.simulated_spectra()
    >>> records["efth"][30] *= 5**2
    >>> checked = twinsea.quality_control(records)
    >>> np.flatnonzero(checked["qc_flag"] == 4).tolist()
    [30]
    """
    config = as_config(config)
    return with_applied_settings(apply_quality_control(as_records(records), config.qc), config, QUALITY)


def apply_quality_control(records: xr.Dataset, settings: QualityControl) -> xr.Dataset:
    """`quality_control` for records that are already in the form that the stages expect."""
    if not settings.enabled:
        return records
    inputs = [name for name in _INPUTS if name in records.variables]
    outputs = ["qc_flag", "qc_tests", *(name for name in _DROPPABLE if name in inputs)]
    freq = records["freq"].values
    return map_columns(records, lambda columns: _judge(columns, freq, settings), inputs, outputs, whole=True)


def require_usable(records: xr.Dataset, source: str) -> None:
    """Raise an InputError that names `source` and the failed tests, if no record is usable."""
    if is_usable(records["qc_flag"].values).any():
        return
    tests = records["qc_tests"].values
    reasons = joined_by_commas(
        Message("{count} {test}", count=count, test=code_named(name))
        for name, count in count_tests(tests).items()
    )
    all_bad = Message(
        "all {count} records are flagged bad or missing ({reasons})", count=tests.size, reasons=reasons
    )
    parts = [about(source, all_bad)]
    for test_name, advice in _advice_by_test(tests).items():
        parts.append(Message("most are marked {test}: {advice}", test=test_name, advice=advice))
    raise InputError(joined_by_semicolons(parts))


def quality_warnings(records: xr.Dataset, inputs: list[dict[str, Any]]) -> list[str]:
    """Warnings of stray dates, of files that mostly fail, and of dropped or rescaled values.

    `inputs` describes each input file, as in summary.json. The records are in time order.
    """
    time = records["time"].values
    tests = records["qc_tests"].values
    warnings: list[str] = []

    stray_times = iso(time[tests & QcTest.STRAY_DATE > 0])
    if stray_times.size:
        warnings.append(
            Message(
                "{count} records lie far in time from all others, and stay out: {times}",
                count=stray_times.size,
                times=", ".join(stray_times[:_MOST_DATES_NAMED]),
            )
        )

    warnings += _warnings_of_common_failures(time, tests, inputs)

    has_dropped_value = (tests & QcTest.VALUE_DROPPED > 0) & is_usable(records["qc_flag"].values)
    dropped_times = iso(time[has_dropped_value])
    if dropped_times.size:
        warnings.append(
            Message(
                "{count} records have a period or a wave height that cannot go with their Hm0, first at "
                "{time}; those values are dropped. If there are many, check the columns' units",
                count=dropped_times.size,
                time=str(dropped_times[0]),
            )
        )

    disputed_times = iso(time[tests & QcTest.DUPLICATE_DISAGREES > 0])
    if disputed_times.size:
        warnings.append(
            Message(
                "{count} records are in the input twice with different heights, first at {time}; "
                "they are marked as suspect",
                count=disputed_times.size,
                time=str(disputed_times[0]),
            )
        )
    return warnings + [stretch.warning for stretch in rescaled_stretches(records)]


def _warnings_of_common_failures(time: Array, tests: Array, inputs: list[dict[str, Any]]) -> list[str]:
    """Advice for each file whose records mostly fail one test; if there is none, for all records together."""
    warnings: list[str] = []
    for file in inputs:
        if file["records"] < _LEAST_RECORDS_FOR_ADVICE:
            continue
        start = np.searchsorted(time, np.datetime64(file["first"].rstrip("Z")))
        stop = np.searchsorted(time, np.datetime64(file["last"].rstrip("Z")), "right")
        for test_name, advice in _advice_by_test(tests[start:stop]).items():
            warnings.append(
                Message(
                    "{name}: most are marked {test}: {advice}",
                    name=file["path"],
                    test=test_name,
                    advice=advice,
                )
            )
    if not warnings:
        for test_name, advice in _advice_by_test(tests).items():
            warnings.append(
                Message("of all records, most are marked {test}: {advice}", test=test_name, advice=advice)
            )
    return warnings


def _advice_by_test(tests: Array) -> dict[str, str]:
    """The advice for each test that more than half of the records fail, by the test's name."""
    if not tests.any():
        return {}
    return {
        code_named(describe_tests(test)): advice
        for test, advice in physics.ADVICE.items()
        if np.count_nonzero(tests & test) > tests.size / 2
    }


def without_stray_dates(records: xr.Dataset) -> xr.Dataset:
    """The records, less any with a stray date, which belongs to no month."""
    stray = records["qc_tests"].values & QcTest.STRAY_DATE > 0
    return records.isel(time=~stray) if stray.any() else records


def _judge(columns: Columns, freq: Array, settings: QualityControl) -> Columns:
    """`qc_tests`, `qc_flag` and the checked heights and periods, for records in any order.

    The results are in the order of the records. An entry is removed from `columns`, in place.
    """
    width = Bands.of(freq, columns.pop("bandwidth", None)).width
    order = np.argsort(columns["seconds"], stable=True)
    if (np.diff(order) > 0).all():
        return _judge_in_order(columns, freq, width, settings)
    in_order = {name: values[order] for name, values in columns.items()}
    judged = _judge_in_order(in_order, freq, width, settings)
    original_order = np.argsort(order)
    return {name: values[original_order] for name, values in judged.items()}


def _judge_in_order(columns: Columns, freq: Array, width: Array, settings: QualityControl) -> Columns:
    """`qc_tests`, `qc_flag`, and the heights and periods with NaN where they are dropped.

    The columns must be in time order. `freq` and `width` are by band.
    """
    hm0 = columns["hm0"].astype(float)
    # A record with no spectrum is NaN in every band, so the first band tells.
    from_table = np.isfinite(hm0) & np.isnan(columns["efth"][:, 0])
    rounding = np.zeros(hm0.size)
    rounding[from_table] = rounding_steps(hm0[from_table])
    is_modelled = columns.get("modelled", np.zeros(hm0.size)) > 0
    columns = columns | {"hm0": hm0, "rounding": rounding, "modelled": is_modelled}

    too_low = hm0 < _LEAST_HM0_METRES
    too_low[from_table] &= ~is_calm(columns["seconds"][from_table], hm0[from_table], rounding[from_table])
    tests = columns["qc_tests"].astype(np.int32) & ~int(SERIES_TESTS)  # These are all found anew.
    tests |= bit_where(QcTest.OUT_OF_RANGE, too_low | (hm0 > settings.max_hm0))

    is_wrong: Columns = {}
    if settings.physics and hm0.size:
        is_wrong = table_values.impossible_values(columns)
        tests |= physics.record_tests(_with_nan_where(columns, is_wrong), freq, width)
    tests = with_no_data(tests, hm0)

    usable = is_usable(flag_from_tests(tests))
    evaluated = np.zeros(hm0.size, bool)
    outlier_tests, evaluated[usable] = neighbour_tests(_usable_heights(columns, usable), settings)
    tests[usable] |= outlier_tests

    # A rejected record keeps every value, since its Hm0 may be the one that is wrong.
    usable = is_usable(flag_from_tests(tests))
    is_dropped = {name: wrong & usable for name, wrong in is_wrong.items()}
    for dropped in is_dropped.values():
        tests |= bit_where(QcTest.VALUE_DROPPED, dropped)
    kept = _with_nan_where({name: columns[name] for name in _DROPPABLE if name in columns}, is_dropped)
    return kept | {"qc_tests": tests, "qc_flag": flag_from_tests(tests, evaluated)}


def _usable_heights(columns: Columns, usable: Array) -> Heights:
    """The series of usable heights. Its time steps are taken from all records that have a height."""
    has_height = np.isfinite(columns["hm0"])
    step_hours = np.nan_to_num(cadence(columns["seconds"][has_height])) / SECONDS_PER_HOUR
    return Heights(
        seconds=columns["seconds"][usable],
        hm0=columns["hm0"][usable],
        step_hours=step_hours[usable[has_height]],
        rounding=columns["rounding"][usable],
        is_modelled=columns["modelled"][usable],
    )


def _with_nan_where(columns: Columns, is_wrong: Columns) -> Columns:
    """The columns, with NaN wherever the mask of the same name is true."""
    blanked = {
        name: np.where(wrong, np.nan, columns[name]) for name, wrong in is_wrong.items() if wrong.any()
    }
    return columns | blanked
