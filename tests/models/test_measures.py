"""Separation, shape, the largest wave and distributions, against published and separately computed values."""

import numpy as np
import pytest
import xarray as xr

import twinsea
from twinsea import models

X = np.arange(1, 5001) / 1000


@pytest.mark.parametrize(
    ("sea", "hwang", "wang_hwang"),
    [
        ((1, 0.08, 1, 0.2), 0.127309, 0.196064),
        ((0.5, 0.12, 0.5, 0.3), 0.199731, 0.328048),
        ((0.6, 0.12, 0.2, 0.3), 0.172547, 0.304063),
    ],
)
def test_separation_frequencies(sea, hwang, wang_hwang):
    freq = np.arange(4, 101) / 200
    density = models.double_jonswap(freq, **dict(zip(("hs1", "fp1", "hs2", "fp2"), sea, strict=True)))
    found = [models.separation_frequency(density, freq, method=method) for method in ("hwang", "wang_hwang")]
    assert found == pytest.approx([hwang, wang_hwang], abs=1e-6)


def test_guedes_soares_and_portilla():
    assert 2 * models.guedes_soares_swell_share(
        density1=2, density2=1, fp1=0.08, fp2=0.2
    ) ** 0.5 == pytest.approx(1.333333)
    fp = np.array([0.08, 0.2])
    assert models.portilla_ratio(density=models.jonswap(fp, hs=1, tp=1 / fp), fp=fp) == pytest.approx(
        [0.05538, 2.1633], rel=1e-4
    )


@pytest.mark.parametrize(
    ("formula", "more", "expected"),
    [
        (models.hmax_longuet_higgins, {}, [1.517427, 1.661545, 1.858461]),
        (models.hmax_forristall, {}, [1.396835, 1.521296, 1.690334]),
        (models.hmax_ochi, {"epsilon": 0.6}, [1.497896, 1.643727, 1.842549]),
        (models.hmax_qp, {"qp": 2}, [1.429802, 1.574207, 1.771516]),
    ],
)
def test_largest_wave_formulas(formula, more, expected):
    assert formula(hs=1, wave_count=[100, 250, 1000], **more) == pytest.approx(expected, abs=1e-6)


def test_largest_wave_formulas_keep_to_their_ranges():
    assert models.hmax_rayleigh_mean(hs=1, wave_count=250) == pytest.approx(1.748394, abs=1e-5)
    assert models.hmax_qp(hs=1, wave_count=250, qp=[1 / 0.2, 1 / 0.7]) == pytest.approx(
        [1.629, 1.538], abs=1e-3
    )
    for formula, more in ((models.hmax_qp, {"qp": 1}), (models.hmax_ochi, {"epsilon": 0.95})):
        with pytest.raises(twinsea.ParameterError):
            formula(hs=1, wave_count=250, **more)


def test_distributions():
    assert models.huang_density([-2, 0, 2], steepness=0.05) == pytest.approx(
        [0.046008, 0.398558, 0.057491], abs=1e-6
    )
    assert models.rayleigh_exceedance(2, hs=2) == pytest.approx(np.exp(-2))
    assert np.trapezoid(models.rayleigh_density(X, hs=1), X) == pytest.approx(1, abs=1e-5)
    beta, h = 0.5, 3 / np.sqrt(4 * 0.25)  # At a peakedness of 4, with m0 = 0.25.
    published = 0.7 * np.exp(-(h**2) / (8 * beta**2)) + 0.3 * np.exp(
        -(h**2) / (8 * (beta**2 + 0.4 * beta**3))
    )
    assert models.hou_exceedance(3, hs=2, peakedness=4, alpha=0.3, gamma=0.4) == pytest.approx(published)


def test_goda_peakedness():
    jonswap = models.dimensionless_jonswap(X, gamma=np.array([[1], [3.3], [7]]))
    assert models.spectral_widths(jonswap, X)["qp"] == pytest.approx([2, 3.14321, 4.68470], rel=0.005)
    narrow = models.dimensionless_pierson_moskowitz(X, m=25)
    assert models.spectral_widths(narrow, X)["qp"] == pytest.approx(5.414063, rel=1e-5)
    assert models.spectral_widths(narrow, X)["epsilon"] == pytest.approx(0.221, abs=1e-3)


@pytest.mark.parametrize(
    ("gamma", "about", "expected"),
    [
        (1, "peak", [1, 0.8883, 0.8778, 2.5111, 0.7125, 0.5762, 0.8087]),
        (5, "peak", [1, 1.1814, 0.9281, 3.6833, 0.6504, 0.5105, 0.7849]),
        (1, "median", [1.1580, 0.8719, 0.8658, 2.4115, 0.7299, 0.6039, 0.8273]),
        (5, "median", [1.0392, 1.0971, 0.9186, 3.3252, 0.6627, 0.5195, 0.7839]),
    ],
)
def test_moments_about_the_peak_and_the_median(gamma, about, expected):
    found = models.reference_moments(models.dimensionless_jonswap(X, gamma=gamma), X, about=about)
    names = ("reference", "nu", "epsilon", "ratio1", "ratio2", "ratio3", "ratio4")
    assert [found[name] for name in names] == pytest.approx(expected, rel=1e-3)


def test_the_sb_band():
    x = np.r_[X, np.geomspace(5.01, 100, 300)]
    spectra = [
        models.dimensionless_jonswap(x, gamma=1),
        models.dimensionless_jonswap(x),
        models.dimensionless_pierson_moskowitz(x, m=17),
    ]
    found = models.sb_parameters(xr.DataArray(spectra, {"shape": [1, 2, 3], "freq": x}))
    expected = [
        [1.95304, 0.80187, 1.36636, 3.45979],
        [4.11891, 0.84891, 1.21333, 11.30273],
        [1.63345, 0.89473, 1.13949, 6.67375],
    ]
    np.testing.assert_allclose(
        np.transpose([found[name] for name in ("s", "f_low", "f_high", "v")]), expected, rtol=2e-4
    )


@pytest.mark.parametrize(
    ("share", "gamma", "m"),
    [
        (0.4, (1.4525, 0.1087, 6.94), (1.6501, 0.4879, 2.74)),
        (0.65, (1.0557, 0.2633, 2.30), (1.8711, 0.4883, 0.56)),
        (0.85, (1.2364, 0.1390, 0.17), (2.3647, 0.1144, 3.69)),
    ],
)
def test_the_sb_regression_over_energy_shares(share, gamma, m):
    for parameter, expected in (("gamma", gamma), ("m", m)):
        found = models.sb_regression(parameter, share)
        assert (found.exponent, found.factor) == pytest.approx(expected[:2], rel=0.005)
        assert 100 * found.mean_error == pytest.approx(expected[2], abs=0.02)


def test_sb_at_65_per_cent_recovers_gamma_and_m_within_5_per_cent():
    freq, gamma, m = np.arange(1, 4000) / 1000, np.linspace(1.1, 4.9, 12), np.linspace(4.5, 24, 12)
    of_jonswap = models.sb_parameters(models.jonswap(freq, hs=2, tp=8, gamma=gamma[:, None]), freq)
    of_pm = models.sb_parameters(models.pierson_moskowitz(freq, hs=2, tp=8, m=m[:, None]), freq)
    assert np.abs(of_jonswap["gamma"] / gamma - 1).mean() < 0.05
    assert np.abs(of_pm["m"] / m - 1).mean() < 0.05


def test_the_deviation_index_of_disjoint_spectra_is_200():
    assert models.deviation_index([1, 0, 0], [0, 0, 1], [0.1, 0.2, 0.3]) == pytest.approx(200)


def test_individual_waves_of_a_sine():
    waves = models.individual_waves(5 + 1.5 * np.sin(2 * np.pi * np.arange(800) / 80 - 0.3), sample_rate=10)
    assert waves["height"].values == pytest.approx([3] * 9, rel=1e-3)
    assert waves["period"].values == pytest.approx([8] * 9)


def test_waves_drawn_from_bretschneiders_laws_have_his_outer_spectrum():
    exponential = np.random.default_rng(0).exponential(size=(2, 400_000))
    height, period = np.sqrt(4 / np.pi * exponential[0]), 6 * (exponential[1] / 0.67497) ** 0.25
    freq = np.arange(5, 100) / 100
    found = models.outer_spectrum(freq, height=height, period=period)
    assert models.deviation_index(models.bretschneider(freq, mean_height=1, mean_period=6), found, freq) < 2
