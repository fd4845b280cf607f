"""The two-peak rule, its test, the partition and both fits, on simulated spectra."""

import dask
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twinsea
from benchmarks.baseline import grid_search
from tests.support import seas
from twinsea.core.bands import Bands
from twinsea.schema.codes import DofSource, FitStatus
from twinsea.stages.bimodal import peak_bands

BANDS = seas.GRIDS["0.01 Hz"]


@pytest.fixture(scope="module")
def sea():
    truth, parameters = seas.clearly_two_peaked(BANDS, "double JONSWAP", 300)
    return truth, parameters, seas.fitted(seas.measured(truth, BANDS, 32), 32, intervals=True)


@pytest.mark.parametrize(
    ("peaks", "floor", "expected"),
    [
        ({0.1: 10, 0.16: 3}, 2, (0.1, 0.16)),
        ({0.1: 10, 0.15: 9}, 0, None),
        ({0.1: 10, 0.2: 2.9}, 0, None),
        ({0.1: 10, 0.2: 3}, 2.01, None),
        ({0.1: 10, 0.11: 10, 0.2: 5, 0.21: 5}, 0, (0.1, 0.2)),
        ({0.1: 10, 0.13: 9, 0.2: 4, 0.3: 5}, 0, (0.1, 0.3)),
        ({0.03: 10, 0.2: 5, 0.51: 8}, 0, None),
        ({0.1: 0.1, 0.2: 0.1}, 0, None),
    ],
    ids=[
        "at the limits",
        "0.05 Hz apart",
        "too low",
        "no trough",
        "plateaus",
        "highest second",
        "outside",
        "calm",
    ],
)
def test_the_two_peak_rule(peaks, floor, expected):
    density = np.full(99, float(floor))
    for freq, value in peaks.items():
        density[round(100 * freq) - 2] = value
    record = twinsea.flag_bimodal(seas.dataset(density[None])).isel(time=0)
    assert record["bimodal"] == (expected is not None)
    np.testing.assert_array_equal([record["fp1"], record["fp2"]], expected or np.nan)


def test_the_grid_recovers_an_exact_double_jonswap():
    truth = twinsea.models.double_jonswap(BANDS.freq, hs1=1, hs2=2, fp1=0.08, fp2=0.2, gamma1=4.2, gamma2=1.7)
    record = seas.fitted(seas.dataset(truth[None]), 32).isel(time=0)
    assert (record["gamma1"], record["gamma2"], record["sea_kind"]) == (4.2, 1.7, 3)
    assert record["di"] < 1e-6
    assert record["hs1"] ** 2 + record["hs2"] ** 2 == pytest.approx(record["hm0"].item() ** 2)
    stored = {
        name: record[name].item()
        for name in ("hs1", "hs2", "fp1", "fp2", "gamma1", "gamma2", "alpha1", "alpha2")
    }
    np.testing.assert_allclose(twinsea.models.double_jonswap(BANDS.freq, **stored), truth, atol=1e-9)


@given(
    st.integers(0, 2**32),
    st.sampled_from([BANDS, Bands.ndbc(), Bands.even(0.03, 0.4, 0.01)]),
    st.sampled_from([4, 30]),
)
def test_the_kernel_finds_the_winner_of_a_float64_brute_force(seed, bands, dof):
    rng = np.random.default_rng(seed)
    truth = twinsea.models.double_jonswap(
        bands.freq, hs1=1, hs2=rng.uniform(1, 2, (8, 1)), fp1=0.09, fp2=0.22
    )
    records = seas.fitted(
        seas.dataset(truth * rng.chisquare(dof, truth.shape), bands), dof, refine=False
    ).dropna("time", subset=["di"])
    peaks = peak_bands(bands, {name: records[name].values for name in ("fp1", "fp2")})
    gammas, di = grid_search(records["efth"].values, bands.freq, bands.width, *peaks)
    np.testing.assert_array_equal(np.c_[records["gamma1"], records["gamma2"]], gammas)
    np.testing.assert_allclose(records["di"], di, rtol=1e-10)


def test_the_surface_has_its_least_value_at_the_winner(sea):
    record = sea[2].isel(time=0)
    surface = twinsea.di_surface(record)
    assert surface.shape == (61, 61)
    assert surface.min() == surface.sel(gamma1=record["gamma1"].item(), gamma2=record["gamma2"].item())
    assert surface.min() == pytest.approx(record["di"].item())
    with pytest.raises(twinsea.ConfigError, match="one record"):
        twinsea.di_surface(sea[2])


@pytest.mark.parametrize("shape", seas.ONE_PEAK_SHAPES)
def test_few_one_peaked_seas_pass_the_test(shape):
    records = twinsea.flag_bimodal(
        seas.measured(seas.one_peaked(BANDS, shape, 600), BANDS, 16), {"spectrum": {"dof": 16}}
    )
    assert (records["bimodal_p"] < 0.05).mean() <= 0.05 < records["bimodal"].mean() + 0.02


def test_clear_seas_pass_the_test_and_are_refined_to_near_the_truth(sea):
    truth, _, records = sea
    assert (records["bimodal_p"] < 0.05).mean() >= 0.9
    assert np.nanmean(BANDS.deviation_index(truth, records["efth_refined"].values)) <= 13


def test_intervals_cover_the_truth_nine_times_in_ten(sea):
    truth, parameters, records = sea
    for name, true in (
        {"hm0": BANDS.hm0(truth)} | {f"{k}_refined": v for k, v in parameters.items()}
    ).items():
        covered = (records[f"{name}_low"] <= true) & (true <= records[f"{name}_high"])
        assert covered.sum() / records[f"{name}_low"].count() == pytest.approx(0.9, abs=0.06), name


@pytest.mark.parametrize("dof", [16, 64])
def test_degrees_of_freedom_are_estimated_from_the_scatter_unless_given(sea, dof):
    records = seas.measured(sea[0][:1] * np.linspace(1, 3, 300)[:, None], BANDS, dof)
    estimated, configured = (
        twinsea.flag_bimodal(records),
        twinsea.flag_bimodal(records, {"spectrum": {"dof": 20}}),
    )
    assert estimated["dof"][0] == pytest.approx(dof, rel=0.1)
    assert (estimated["dof_source"][0], configured["dof_source"][0]) == (
        DofSource.ESTIMATED_FROM_DATA,
        DofSource.CONFIGURED,
    )


def test_a_lone_spectrum_has_no_test_and_says_why(sea):
    record = twinsea.flag_bimodal(seas.dataset(sea[0][:1])).isel(time=0)
    assert (record["bimodal"], record["dof_source"]) == (1, DofSource.UNKNOWN)
    assert np.isnan(record["bimodal_p"])


def test_fits_can_be_limited_to_significant_records():
    records = seas.fitted(
        seas.measured(seas.one_peaked(BANDS, "PM", 300), BANDS, 16), 16, significant_only=True
    )
    doubtful = records["bimodal_p"] >= 0.05
    assert doubtful.any()
    np.testing.assert_array_equal(records["fit_status"] == FitStatus.NOT_SIGNIFICANT, doubtful)
    assert twinsea.monthly_statistics(records)["fit_count"].sum() == (records["bimodal_p"] < 0.05).sum()


def test_the_stages_stay_lazy_and_give_the_eager_results(simulated_files):
    def stages(records):
        config = {"fit": {"intervals": True, "interval_trials": 50}}
        for stage in (
            twinsea.quality_control,
            twinsea.flag_bimodal,
            twinsea.partition,
            twinsea.fit_double_jonswap,
        ):
            records = stage(records, config)
        return twinsea.studies.shape_parameters(
            twinsea.studies.compare_models(records)
        ), twinsea.monthly_statistics(records)

    def refuse(*graph, **options):
        raise AssertionError("a stage computed")

    records = twinsea.read(simulated_files)
    with dask.config.set(scheduler=refuse):
        lazy = stages(records.chunk(time=70))
    for deferred, eager in zip(lazy, stages(records), strict=True):
        assert deferred["di"].chunks
        assert deferred.compute().identical(eager)


def test_a_stage_out_of_turn_says_what_must_come_first(sea):
    with pytest.raises(twinsea.ConfigError, match="call flag_bimodal first"):
        twinsea.partition(seas.dataset(sea[0]))
