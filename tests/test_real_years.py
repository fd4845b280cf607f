"""Two years of NDBC spectra, against a separate implementation of the method."""

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support.real import REFERENCE, real


@pytest.fixture
def name(real_run):
    return real_run.summary["configuration"]["name"]


def test_every_usable_record_agrees_with_the_separate_implementation(real_run, name):
    ours = pd.read_csv(real_run.out / "records.csv", index_col="time", low_memory=False)
    expected = pd.read_csv(real(f"expected/{name}.csv", REFERENCE), index_col="time")
    expected = expected[ours.loc[expected.index, "qc_flag"] < 4]
    ours = ours[ours["bimodal"] == 1]
    assert ours.index.tolist() == expected.index.tolist()
    for column in ("fp1", "fp2", "gamma1", "gamma2"):
        np.testing.assert_array_equal(ours[column], expected[column])
    np.testing.assert_allclose(ours["di"], expected["di"], atol=1e-4, rtol=0)
    for column in ("hm0", "f_split", "hs1", "hs2", "alpha1", "alpha2", "width"):
        np.testing.assert_allclose(ours[column], expected[column], rtol=2e-5)
    np.testing.assert_array_equal(ours["split_method"] == "hwang", expected["hwang"] == 1)


def test_quality_control_rejects_little_and_keeps_the_highest_storm(real_run):
    records = real_run.records
    assert (records["qc_flag"] == 4).sum() < 0.005 * records["hm0"].count()
    assert records["qc_flag"].values[np.nanargmax(records["hm0"].values)] == 1


def test_the_storm_of_7_06_m_is_kept_with_the_height_that_ndbcs_own_band_widths_give():
    records = twinsea.quality_control(twinsea.read(real("ndbc/41013w2020.txt.gz"))).sel(
        time="2020-08-04T03:40"
    )
    widths = np.repeat([0.01, 0.005, 0.01, 0.02], [1, 13, 26, 7])
    assert 4 * np.sqrt(np.trapezoid(records["efth"], records["freq"])) == pytest.approx(7.06, abs=0.005)
    assert records["hm0"] == pytest.approx(4 * np.sqrt(records["efth"].values @ widths))
    assert records["qc_flag"] == 1


@pytest.mark.parametrize("factor", [2, 0.3])
@pytest.mark.parametrize("length", [1, 2])
def test_quality_control_finds_planted_errors(real_run, factor, length):
    hm0 = real_run.records["hm0"].values
    rows = (np.arange(20, hm0.size - 20, 29)[:, None] + np.arange(length)).ravel()
    scale = np.ones(hm0.size)
    scale[rows] = factor
    spoilt = real_run.records.assign(efth=real_run.records["efth"] * scale[:, None] ** 2)
    flags = twinsea.quality_control(spoilt)["qc_flag"].values
    assert (flags[np.abs(hm0 * scale - hm0) > 0.5] == 4).mean() >= 0.95


def test_the_site_formula_scores_as_the_separate_implementation_does(real_run, name):
    expected = {"46042w1996": (28.1, 44), "41013w2020": (32.8, 45)}[name]
    whole = pd.read_csv(real_run.out / "model_comparison.csv", index_col="month").loc["all"]
    assert (whole["site_formula"], whole["torsethaugen"]) == pytest.approx(expected, abs=1)
    assert twinsea.SiteFormula.load(real_run.out / "site_formula.json").di_left_out == pytest.approx(
        whole["site_formula"]
    )


def test_the_refined_fit_is_closer_and_keeps_the_height(real_run):
    for records, most in (
        (real_run.records, 0.85),
        (twinsea.fit_double_jonswap(real_run.records, {"fit": {"free_tails": True}}), 0.78),
    ):
        assert records["di_refined"].mean() <= most * records["di"].mean()
        curve_height = 4 * np.sqrt((records["efth_refined"] * records["bandwidth"]).sum("freq", skipna=False))
        assert abs(curve_height / records["hm0"] - 1).max() < 1e-3


def test_every_usable_record_has_a_best_model(real_run):
    np.testing.assert_array_equal(real_run.records["best_model"] > 0, real_run.records["qc_flag"] < 4)
