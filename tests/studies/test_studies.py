"""The studies, on simulated records whose laws are known."""

import json

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs, seas
from tests.support.runs import run
from twinsea import models, studies
from twinsea.schema.codes import Model

BANDS = seas.GRIDS["0.01 Hz"]


@pytest.fixture(scope="module")
def lawful():
    """Three months of fitted records, with γ and α replaced by exact laws."""
    truth = seas.clearly_two_peaked(BANDS, "double JONSWAP", 90)[0]
    records = seas.fitted(seas.dataset(truth, hours=24), 32)
    gamma1, gamma2 = 2 * records["width"] ** -0.5, 2.5 * records["width"] ** -0.8
    return records.assign(gamma1=gamma1, gamma2=gamma2, alpha1=1.1 * gamma1**-0.4, alpha2=0.9 * gamma2**-0.3)


def test_the_site_formula_recovers_known_constants(lawful):
    formula = studies.fit_site_formula(lawful)
    laws = [
        (law.factor, law.exponent, law.r_squared)
        for law in (formula.gamma1, formula.gamma2, formula.alpha1, formula.alpha2)
    ]
    np.testing.assert_allclose(laws, [(2, 0.5, 1), (2.5, 0.8, 1), (1.1, 0.4, 1), (0.9, 0.3, 1)])
    assert formula.shape(1e-3)["gamma1"] == 7


def test_its_di_comes_from_months_left_out(simulated_run):
    records = simulated_run.records.dropna("time", subset=["di"])
    january, february = (records.isel(time=records["time"].dt.month == month) for month in (1, 2))
    sea = {name: february[name] for name in ("hs1", "hs2", "fp1", "fp2", "width")}
    formula, february = studies.fit_site_formula(january), february.isel(time=february["f_cutoff"].isnull())
    curves = formula.spectrum(
        february["freq"], **{name: values.sel(time=february["time"]) for name, values in sea.items()}
    )
    np.testing.assert_allclose(
        february["di_site_formula"], models.deviation_index(february["efth"], curves), rtol=1e-6
    )
    assert formula.di_left_out is None


def test_the_stored_formula_loads_whole(simulated_run):
    assert twinsea.SiteFormula.load(simulated_run.out / "site_formula.json") == studies.fit_site_formula(
        simulated_run.records
    )


def test_too_little_data_is_said(tmp_path):
    out = run(inputs.save(tmp_path / "a.txt", inputs.ndbc(5)), tmp_path / "out").out
    assert "too little data" in json.loads((out / "site_formula.json").read_text())["note"]
    assert pd.read_csv(out / "model_comparison.csv")["site_formula"].isna().all()
    with pytest.raises(studies.TooLittleDataError):
        twinsea.SiteFormula.load(out / "site_formula.json")


def test_a_models_own_spectrum_has_it_as_best_model():
    spectra = [
        model(BANDS.freq, hs=3, tp=1 / 0.14)
        for model in (models.jonswap, models.strekalov_krylov, models.darbyshire, models.wen)
    ]
    records = studies.compare_models(seas.fitted(seas.dataset(np.array(spectra)), 32))
    assert records["best_model"].values.tolist() == [
        Model.JONSWAP,
        Model.STREKALOV_KRYLOV,
        Model.DARBYSHIRE,
        Model.WEN,
    ]
    assert (records["di_best"] < 5).all()


def test_the_comparison_table_has_the_promised_columns_and_rows(simulated_run):
    table = pd.read_csv(simulated_run.out / "model_comparison.csv")
    assert table.columns[:15].tolist() == [
        "month",
        "double_jonswap",
        "site_formula",
        "torsethaugen",
        *(f"ochi_hubble_{n}" for n in range(1, 12)),
    ]
    assert table["month"].tolist() == ["2018-01", "2018-02", "all"]
    assert table["double_jonswap"].iloc[-1] == pytest.approx(simulated_run.records["di"].mean().item())


def test_the_qp_formula_is_refitted_to_known_constants(simulated_run):
    records = simulated_run.records
    hmax = records["hs_band"] * (np.sqrt(np.log(records["wave_count"])) / 1.5 - 0.3 * records["width_qp"])
    formula = studies.fit_qp_formula(records.assign(hmax=hmax))
    assert (formula.divisor, formula.slope, formula.scatter) == pytest.approx((1.5, 0.3, 0), abs=1e-6)


def test_the_largest_wave_table_is_what_pandas_gets_from_the_records(simulated_run):
    records, table = (pd.read_csv(simulated_run.out / name) for name in ("records.csv", "hmax.csv"))
    records = records[records["hmax"].notna() & (records["hs_band"] >= 0.95 * records["hm0"])]
    bins = records.groupby(pd.cut(records["width_qp"], np.linspace(0.2, 0.7, 16)), observed=False)
    np.testing.assert_allclose(
        table["measured_ratio"][:15],
        bins.apply(lambda part: (part["hmax"] / part["hs_band"]).mean()),
        rtol=1e-5,
    )
    error = records["hs_band"] * np.sqrt(np.log(records["wave_count"]) / 2) - records["hmax"]
    assert table[["longuet_higgins_bias", "longuet_higgins_scatter"]].iloc[-1].tolist() == pytest.approx(
        [error.mean(), error.std()], rel=1e-4
    )


def test_a_modelled_hmax_takes_the_records_own_duration_and_not_the_gaps(lawful):
    found = studies.largest_wave(lawful.assign(duration=0 * lawful["hm0"] + 1800).isel(time=[0, 1, 50]))
    np.testing.assert_allclose(
        found["hmax_longuet_higgins"], found["hs_band"] * np.sqrt(np.log(1800 / found["tm02"]) / 2)
    )
    assert (studies.largest_wave(lawful)["hmax_status"] == 2).all()


def test_the_mean_outer_spectrum_holds_about_the_theoretical_variance(simulated_run):
    table = pd.read_csv(simulated_run.out / "outer_spectrum.csv")
    assert 0.1 * table["measured"].sum() == pytest.approx(1 / (2 * np.pi), rel=0.05)


def test_sb_gives_gamma_for_one_peaked_records_and_for_each_partition():
    bands = seas.Bands.even(0.02, 2, 0.001)
    spectra = [
        models.jonswap(bands.freq, hs=2, tp=8, gamma=3),
        models.double_jonswap(bands.freq, hs1=1, hs2=3, fp1=0.05, fp2=0.25, gamma1=4, gamma2=2),
    ]
    found = studies.shape_parameters(
        twinsea.partition(twinsea.flag_bimodal(seas.dataset(np.array(spectra), bands)))
    )
    np.testing.assert_allclose(
        found[["gamma_sb", "gamma_sb_swell", "gamma_sb_sea"]].to_dataarray(),
        [[3, np.nan], [np.nan, 4], [np.nan, 2]],
        rtol=0.08,
    )
