"""Quality control keeps real storms at any step and rounding, and still finds errors."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twinsea
from tests.support.inputs import save
from tests.support.real import real
from tests.support.runs import run
from tests.support.series import parameters, weather, with_typhoon
from twinsea.schema.codes import QcTest

FOOT = 0.3048


def rejected(records):
    return np.flatnonzero(twinsea.quality_control(records)["qc_flag"].values == 4).tolist()


def highest_storms(records, count=20):
    hm0 = records["hm0"].to_series().dropna()
    over = hm0[hm0 > hm0.quantile(0.95)]
    storm = (over.index.to_series().diff() > pd.Timedelta("48h")).cumsum()
    return over[over.groupby(storm).idxmax()].nlargest(count).index


@given(st.integers(0, 10**6), st.sampled_from([1, 2, 3, 6, 12]), st.sampled_from([0.01, 0.1, FOOT, 0.5]))
def test_a_thinned_and_rounded_series_keeps_its_largest_records(seed, hours, step):
    hm0 = with_typhoon(weather(2000, seed), 700 + seed % 12)[::hours]
    hm0 = np.round(hm0 / step) * step
    assert not {*np.argsort(-hm0)[:10]} & {*rejected(parameters(hm0, hours))}


@pytest.mark.parametrize("hours", [3, 6])
@pytest.mark.parametrize("calm", [0.3, 1.0])
def test_a_typhoon_and_the_sea_after_it_are_usable_at_every_phase(hours, calm):
    hm0 = with_typhoon(calm * (1 + 0.05 * np.sin(np.arange(600))), 300)
    for phase in range(hours):
        assert rejected(parameters(hm0[phase::hours], hours)) == []


@pytest.mark.parametrize("hours", [0.5, 1, 3, 6])
@pytest.mark.parametrize("at", [0, 50, 99])
def test_a_lone_15_m_among_1_m_is_rejected(hours, at):
    hm0 = 1 + 0.05 * np.sin(np.arange(100))
    hm0[at] = 15
    assert rejected(parameters(hm0, hours)) == [at]


@pytest.mark.parametrize("width", [1, 1.5, 3])
def test_a_models_smooth_peaks_stay_though_it_is_not_marked(width):
    hours = np.arange(600)
    hm0 = 1.5 + 0.1 * np.sin(hours / 9)
    for at, height in ((100, 1), (200.5, 2), (300.3, 3), (400, 6)):
        hm0 += height * np.exp(-(((hours - at) / width) ** 2) / 2)
    assert rejected(parameters(hm0)) == []


def test_a_marked_models_spike_is_suspect_and_stays():
    checked = twinsea.quality_control(parameters([1, 1.1, 1, 4, 1.1, 1, 1.1], modelled=1))
    assert checked["qc_flag"].values.tolist() == [1, 1, 1, 3, 1, 1, 1]


@pytest.mark.parametrize("step", [0.1, FOOT, 0.5])
def test_rounded_calms_are_neither_frozen_nor_out_of_range(step):
    hm0 = np.round(weather(4000, mean=0.4, noise=0, hours=150) / step) * step
    assert rejected(parameters(hm0.round(2))) == []


def test_one_step_of_rounding_is_no_outlier():
    assert rejected(parameters([0.3] * 40 + [0.4] + [0.3] * 40)) == []


@pytest.mark.parametrize("step", [0.01, 0.1, 0.5])
def test_zeros_in_a_rough_sea_are_no_calm(step):
    hm0 = np.round((1.4 + weather(500)) / step) * step
    hm0[200:260] = 0
    assert rejected(parameters(hm0)) == [*range(200, 260)]


def test_a_round_value_is_frozen_among_fine_ones():
    hm0 = weather(500).round(2)
    hm0[200:260] = 1.5
    assert {*range(202, 260)} <= {*rejected(parameters(hm0))}


@pytest.mark.parametrize(
    ("column", "wrong"), [("hmax", 7.5), ("hmax", 0.2), ("tp", 45), ("tp", 0.4), ("tz", 1), ("tz", 60)]
)
def test_a_wrong_value_in_a_table_costs_that_value_alone(tmp_path, column, wrong):
    hm0 = 2 + 0.2 * np.sin(np.arange(48) / 5)
    table = pd.DataFrame({"time": pd.date_range("2018", periods=48, freq="h"), "hm0": hm0})
    table[column] = {"hmax": 1.7 * hm0, "tp": 8 + hm0, "tz": 4 + hm0}[column]
    table.loc[[7, 20], column] = wrong
    results = run(save(tmp_path / "a.csv", table), tmp_path / "out")
    assert results.summary["counts"]["usable"] == 48
    assert np.flatnonzero(results.records[column].isnull()).tolist() == [7, 20]
    assert np.flatnonzero(results.records["qc_tests"] & QcTest.VALUE_DROPPED).tolist() == [7, 20]
    assert "2 records have a period or a wave height" in results.summary["warnings"][0]


def test_a_height_too_great_for_sound_periods_costs_its_record():
    hm0 = 1 + 0.05 * np.sin(np.arange(40))
    hm0[20] = 8
    checked = twinsea.quality_control(parameters(hm0, 6, tz=4.5, tp=6, hmax=1.7))
    assert checked["qc_tests"][20] == QcTest.TOO_STEEP
    assert checked["hmax"][20] == 1.7


@pytest.mark.parametrize("name", ["A", "caloundra", "coffs", "crowdy", "humboldt", "mooloolaba"])
def test_real_buoys_keep_their_20_highest_storms_at_every_step_and_phase(name):
    files = ["long/A.txt.gz", "long/Ar.txt.gz"] if name == "A" else [f"pairs/{name}_buoy.csv.gz"]
    records = twinsea.read([real(file) for file in files])[["efth", "hm0", "tp", "tz"]]
    hour = records["time"].dt.hour.values
    for step in (1, 3, 6):
        for phase in range(step):
            thinned = twinsea.quality_control(records.isel(time=hour % step == phase))
            assert (thinned["qc_flag"].sel(time=highest_storms(thinned)) < 4).all(), (step, phase)


@pytest.mark.parametrize("step", [FOOT, 0.5])
def test_a_real_buoy_loses_next_to_nothing_to_rounding(step):
    records = twinsea.read(real("long/A.txt.gz"))
    rounded = records.assign(hm0=(records["hm0"] / step).round() * step, tz=records["tz"].round())
    assert len(rejected(rounded)) < 0.001 * records.sizes["time"]


@pytest.mark.parametrize("block", [[11, 11.4, 10.7], [9.99] * 13, [2, 2.2, 2.1, 1.9, 2, 2.1]], ids=len)
def test_a_false_level_is_rejected_and_the_sea_after_it_stays(block):
    hm0 = (0.3 + 0.05 * np.sin(np.arange(200))).round(2)
    hm0[90 : 90 + len(block)] = block
    assert rejected(parameters(hm0)) == [*range(90, 90 + len(block))]


def test_the_sea_between_two_failures_is_no_false_level():
    hm0 = (2 + 0.2 * np.sin(np.arange(200))).round(2)
    hm0[50:70] = hm0[90:110] = hm0[:20] / 20
    assert rejected(parameters(hm0)) == [*range(50, 70), *range(90, 110)]


def with_block(block, level=1.4, step=0.01):
    hm0 = np.round(level * (1 + 0.2 * np.sin(np.arange(400) / 3)) / step) * step
    hm0[200 : 200 + len(block)] = block
    return hm0


@pytest.mark.parametrize("hours", [3, 6, 12])
@pytest.mark.parametrize("size", [3, 4, 5, 9])
@pytest.mark.parametrize(("level", "stuck"), [(1.4, 9.99), (1.4, 8.43), (3, 0.62)])
def test_a_stuck_block_in_coarse_records_is_rejected(hours, size, level, stuck):
    assert rejected(parameters(with_block([stuck] * size, level), hours)) == [*range(200, 200 + size)]


@pytest.mark.parametrize(
    ("block", "step"), [([8.43] * 2, 0.01), ([8.5] * 3, 0.5), ([8.43, 8.43, 8.43, 5.2, 3.1], 0.01)]
)
def test_equal_heights_that_a_storm_could_give_are_kept_and_doubted(block, step):
    records = twinsea.quality_control(parameters(with_block(block, step=step), 6))
    largest = twinsea.site_tables(records)["storms"].iloc[0]
    assert (largest["hm0"], largest["doubt"]) == (block[0], "suspect")


def test_a_typhoon_stays_in_a_table_that_repeats_each_value():
    hm0 = np.repeat(with_block([7.31]), 3)
    assert rejected(parameters(hm0, 2)) == []
