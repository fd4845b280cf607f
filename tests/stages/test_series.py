"""Quality control of the Hm0 series, and the monthly statistics."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import seas
from twinsea.schema.codes import QcTest
from twinsea.stages.quality.neighbours import grubbs_limit
from twinsea_kernels.outliers import grubbs_statistics


def records_of(heights, **when):
    shape = twinsea.models.jonswap(seas.GRIDS["0.01 Hz"].freq, hs=1, tp=8)
    return seas.dataset(np.square(heights)[:, None] * shape / (0.16 * shape.sum()), **when)


def flags(heights, **when):
    return twinsea.quality_control(records_of(heights, **when))["qc_flag"].values.tolist()


def test_grubbs_limits_and_statistic_are_the_tabulated_ones():
    assert grubbs_limit(np.array([5, 10, 20, 25, 50]), 0.05) == pytest.approx(
        [1.71504, 2.28995, 2.70825, 2.82168, 3.12825], abs=1e-5
    )
    values = np.array([1, 1.1, 0.9, 1, 1.2, 3, 1.1, 1, 0.9, 1])
    assert grubbs_statistics(values, np.zeros(10, int), np.full(10, 10))[5] == pytest.approx(
        2.81599, abs=1e-5
    )


def test_two_bad_hours_in_a_row_are_rejected_and_stay_with_their_reason():
    checked = twinsea.quality_control(records_of([1, 1, 1, 1, 2, 2, 1, 1, 1, 1]))
    assert checked["qc_flag"].values.tolist() == [1, 1, 1, 1, 4, 4, 1, 1, 1, 1]
    assert checked["qc_tests"][4] == QcTest.LOCAL | QcTest.BEYOND_OBSERVATION_ERROR
    assert checked["hm0"][4] == pytest.approx(2)


def test_an_impossible_height_is_rejected_with_no_neighbours():
    checked = twinsea.quality_control(records_of([1e-6, 0.05, 24, 26], hours=24), {"qc": {"physics": False}})
    assert checked["qc_flag"].values.tolist() == [4, 2, 2, 4]


def test_the_observation_error_acquits():
    assert flags([0.1, 0.1, 0.19, 0.1, 0.1]) == [1] * 5


def test_windows_are_spans_of_time_and_widen_for_sparse_records():
    assert flags([1, 1, 3, 1, 1], hours=3) == [1, 1, 3, 1, 1]
    assert flags([1, 1, 8, 1, 1], hours=3) == [1, 1, 4, 1, 1]
    assert flags([1, 1, 3, 1, 1], hours=24) == [2] * 5


def test_missing_is_kept_apart_from_not_evaluated():
    assert flags([1, 1, 1, np.nan, 0, np.nan, 5, np.nan, np.nan]) == [1, 1, 1, 9, 9, 9, 2, 9, 9]


def test_coverage_is_of_the_calendar_and_empty_months_are_listed():
    records = records_of(np.ones(24 * 70))
    records = records.isel(time=records["time"].dt.month != 2)
    monthly = twinsea.monthly_statistics(seas.fitted(records, 30))
    assert monthly["month"].values.tolist() == ["2018-01", "2018-02", "2018-03"]
    assert monthly["coverage"].values == pytest.approx([1, 0, 11 / 31])
    assert monthly["complete"].values.tolist() == [1, 0, 0]
    assert np.isnan(monthly["bimodal_share"][1])


def test_months_follow_the_stations_clock():
    records = seas.fitted(records_of(np.ones(24), start="2018-01-31"), 30)
    assert twinsea.monthly_statistics(records, {"station": {"utc_offset": 8}})["count"].values.tolist() == [
        16,
        8,
    ]


def test_monthly_figures_are_those_that_pandas_gets_from_the_records(simulated_run):
    records, monthly = (pd.read_csv(simulated_run.out / name) for name in ("records.csv", "monthly.csv"))
    usable = records[records["qc_flag"] < 4].assign(significant=lambda table: table["bimodal_p"] < 0.05)
    for month, row in monthly.set_index("month").iterrows():
        part = usable[usable["time"].str.startswith(month.replace("all", ""))]
        expected = {name: part[name].mean() for name in ("hm0", "di", "alpha1", "gamma2", "di_refined")} | {
            "count": len(part),
            "gamma1_std": part["gamma1"].std(),
            "bimodal_share": part["bimodal"].mean(),
            "significant_share": part["significant"].mean(),
            "mixed_share": (part["sea_kind"] == "mixed").sum() / part["di"].count(),
        }
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
