"""Parametric spectra, against published values, WAFO's and waveresponse."""

import numpy as np
import pytest
import waveresponse
import xarray as xr

import twinsea
from twinsea import models

FREQ = np.r_[np.arange(0, 1, 0.0002), np.geomspace(1, 300, 2000)]
TWO_PI = 2 * np.pi


def per_radian(model, omega, /, **parameters):
    return model(np.array(omega) / TWO_PI, **parameters) / TWO_PI


def m0(density):
    return np.trapezoid(density, FREQ)


@pytest.mark.parametrize(
    ("model", "omega", "parameters", "expected"),
    [
        (models.ochi_hubble_family, [0.5, 0.7, 1, 1.5], {"hs": 3}, [0.445265, 1.15560, 0.312304, 0.0859007]),
        (
            models.ochi_hubble,
            [0.8],
            {"hs1": 2, "hs2": 0, "fp1": 0.8 / TWO_PI, "fp2": 1, "lambda1": 3, "lambda2": 1},
            [0.831904],
        ),
        (models.pierson_moskowitz_wind, [0.6, 1], {"wind_speed": 15}, [3.52708, 0.680816]),
        (models.pierson_moskowitz_shifted, [1], {"hs": 3, "tp": TWO_PI * 6 / 5.887}, [1.10333]),
        (models.darbyshire, 1 / 1.45 + np.array([-0.1, 0, 0.5]), {"hs": 1}, [0.08027, 0.214, 0.0225643]),
        (
            models.significant_form,
            [5.72 / 6, 1, 1.5],
            {"model": "wen", "h13": 3, "t13": 6, "depth": 15},
            [1.96370, 1.76908, 0.130911],
        ),
        (models.bretschneider, [1], {"mean_height": 1, "mean_period": 6}, [0.229488]),
    ],
)
def test_reference_values_per_radian(model, omega, parameters, expected):
    assert per_radian(model, omega, **parameters) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("model", "freq", "parameters", "expected"),
    [
        (models.jonswap, [0.08, 0.1, 0.15], {"hs": 2, "tp": 10}, [1.20669, 7.74998, 0.843268]),
        (models.torsethaugen, [0.1, 0.2], {"hs": 6, "tp": 8, "gravity": 9.80665}, [14.0968, 4.37368]),
        (models.torsethaugen, [0.1, 0.2], {"hs": 3, "tp": 14, "gravity": 9.80665}, [3.66787, 0.921979]),
        (models.torsethaugen, [0.1, 0.2], {"hs": 0.5, "tp": 5}, [0.000325202, 0.0934464]),
        (models.wen_design_code, [1 / 6.6, 0.25], {"h13": 3, "t13": 6, "depth": 15}, [12.3466, 0.700056]),
        (
            models.dimensionless_pierson_moskowitz,
            1,
            {"m": [3, 5, 17, 25]},
            [0.923198, 1.432524, 3.102508, 3.835468],
        ),
        (models.dimensionless_strekalov_krylov, 1, {}, 1.815753),
        (
            models.jonswap_energy_factor,
            [1, 2, 3.3, 5, 6, 7],
            {},
            [1, 1.245624, 1.524949, 1.858426, 2.044455, 2.225169],
        ),
        (models.peakedness_from_gamma, [1, 2, 3.3, 7], {}, [1.43252, 2.30009, 3.09999, 4.50647]),
        (models.gamma_from_peakedness, [2.30009, 3.09999, 4.50647], {}, [2, 3.3, 7]),
    ],
)
def test_reference_values(model, freq, parameters, expected):
    assert model(freq, **parameters) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("member", "expected"),
    [(9, [2.49157, 0.624630, 0.0957623, 0.00654541]), (10, [0.120923, 1.02741, 0.437234, 0.0630885])],
)
def test_family_members_are_numbered_as_in_wafo(member, expected):
    # WAFO's rounded second height differs from ours by up to half a per cent.
    assert per_radian(models.ochi_hubble_family, [0.5, 0.7, 1, 1.5], hs=3, member=member) == pytest.approx(
        expected, rel=0.011
    )


@pytest.mark.parametrize(("hs", "tp"), [(2, 5), (6, 8), (3, 14), (9, 18)])
def test_torsethaugen_and_ochi_hubble_are_those_of_waveresponse(hs, tp):
    freq = np.linspace(0.03, 0.6, 200)
    theirs = waveresponse.Torsethaugen(freq, freq_hz=True)(hs, tp)[1]
    np.testing.assert_allclose(models.torsethaugen(freq, hs=hs, tp=tp, gravity=9.80665), theirs, atol=1e-10)
    one = waveresponse.OchiHubble(freq, freq_hz=True)
    ours = models.ochi_hubble(freq, hs1=hs, hs2=1, fp1=1 / tp, fp2=0.3, lambda1=3, lambda2=1.2)
    np.testing.assert_allclose(ours, one(hs, tp, 3)[1] + one(1, 1 / 0.3, 1.2)[1], atol=1e-10)


@pytest.mark.parametrize(
    ("model", "parameters", "energy"),
    [
        (models.pierson_moskowitz, {"tp": 7, "m": 3.5}, 1),
        (models.pierson_moskowitz_shifted, {"tp": 7}, 1),
        (models.jonswap, {"tp": 7, "gamma": 6}, 1),
        (models.strekalov_krylov, {"tp": 7}, 1),
        (models.mitsuyasu, {"tp": 7}, 1.00194),
        (models.darbyshire, {"tp": 7}, 1.00524),
        (models.wen, {"tp": 7}, pytest.approx(1, abs=0.043)),
        (models.torsethaugen, {"tp": 7}, pytest.approx(1.011, abs=0.02)),
    ],
)
def test_each_model_returns_its_height_and_peak(model, parameters, energy):
    density = model(FREQ, hs=3, **parameters)
    assert m0(density) / (9 / 16) == (
        pytest.approx(energy, abs=2e-4) if isinstance(energy, int | float) else energy
    )
    assert FREQ[density.argmax()] == pytest.approx(1 / 7, rel=0.005)
    assert density[0] == 0


def test_the_models_with_other_parameters_return_theirs():
    assert 4 * np.sqrt(
        m0(models.ochi_hubble_family(FREQ, hs=3, member=np.arange(1, 12)[:, None]))
    ) == pytest.approx([3] * 11, rel=1e-3)
    double = models.double_jonswap(FREQ, hs1=3, hs2=4, fp1=0.07, fp2=0.2)
    assert (4 * np.sqrt(m0(double)), FREQ[double.argmax()]) == pytest.approx((5, 0.07), rel=1e-3)
    for density, hs, omega in (
        (models.pierson_moskowitz_wind(FREQ, wind_speed=15), 0.021330 * 15**2, 0.87716 * 9.81 / 15),
        (models.pierson_moskowitz_height(FREQ, hs=3), 3, 1.257 / 3**0.5),
        (models.significant_form(FREQ, model="jonswap", h13=3, t13=6), 3, 5.887 / 6),
        (models.significant_form(FREQ, model="mitsuyasu", h13=3, t13=6), 3, 5.986 / 6),
    ):
        assert (4 * np.sqrt(m0(density)), TWO_PI * FREQ[density.argmax()]) == pytest.approx(
            (hs, omega), rel=2e-3
        )


def test_mitsuyasu_is_jonswap_at_gamma_1():
    np.testing.assert_allclose(
        models.mitsuyasu(FREQ, hs=3, tp=8), models.jonswap(FREQ, hs=3, tp=8, gamma=1), rtol=0.002, atol=1e-12
    )


def test_corrected_bretschneider_is_pierson_moskowitz_with_0_0523():
    wind, g = 15, 9.81
    ours = models.bretschneider(
        FREQ, mean_height=0.131125 * wind**2 / g, mean_period=TWO_PI * 0.977267 * wind / g
    )
    np.testing.assert_allclose(ours, models.pierson_moskowitz_wind(FREQ, wind_speed=wind), atol=1e-3)
    assert g * np.sqrt(m0(ours)) / wind**2 == pytest.approx(0.0523, abs=5e-5)


@pytest.mark.parametrize(
    ("depth_ratio", "per_cent"),
    [
        (0, [27.71, 0.67, -2.92, -0.34, 2.22, 2.81, 1.80, -0.87, -7.74, -15.86]),
        (0.25, [12.68, 2.30, 0.16, 2.21, 3.90, 3.62, 2.20, -0.84, -8.02, -16.18]),
        (0.5, [4.84, 1.75, 1.30, 3.18, 4.25, 3.36, 1.67, -1.57, -8.83, -16.88]),
    ],
)
def test_wens_error_of_m0_by_peakedness(depth_ratio, per_cent):
    x, peakedness = (
        np.geomspace(1e-4, 3000, 60000),
        np.array([1.27, 1.5, 2, 3, 4, 5, 5.5, 6, 6.5, 6.7])[:, None],
    )
    area = np.trapezoid(models.dimensionless_wen(x, peakedness=peakedness, depth_ratio=depth_ratio), x)
    assert 100 * (area - 1) == pytest.approx(per_cent, abs=0.02)


@pytest.mark.parametrize(
    ("model", "parameters", "name"),
    [
        (models.jonswap, {"hs": -1, "tp": 8}, "hs"),
        (models.jonswap, {"hs": np.nan, "tp": 8}, "hs"),
        (models.jonswap, {"hs": 1, "tp": [8, 0]}, "tp"),
        (models.jonswap, {"hs": 1, "tp": 8, "gamma": 0.5}, "gamma"),
        (models.pierson_moskowitz, {"hs": 1, "tp": 8, "m": 1}, "m"),
        (models.wen, {"hs": 1, "tp": 14}, "Wen's peakedness"),
        (models.wen, {"hs": 3, "tp": 7, "depth": 2}, "the depth ratio, 0.626 H/depth,"),
        (models.ochi_hubble_family, {"hs": 1, "member": 0}, "member"),
    ],
)
def test_a_parameter_out_of_range_is_refused_by_name(model, parameters, name):
    with pytest.raises(twinsea.ParameterError, match=f"^{name} must"):
        model(0.1, **parameters)


@pytest.mark.parametrize(
    "model", [models.jonswap, models.torsethaugen, models.darbyshire, models.wen, models.mitsuyasu]
)
def test_data_arrays_broadcast_by_name_and_stay_lazy(model):
    freq, hs = xr.DataArray(FREQ[400:900], dims="freq"), xr.DataArray([2, np.nan, 3], dims="time").chunk(1)
    found = model(freq, hs=hs, tp=7)
    assert found.chunks
    np.testing.assert_allclose(found.isel(time=2), model(freq.values, hs=3, tp=7))
    assert found.isel(time=1).isnull().all()


def test_every_public_name_is_documented():
    for module in (twinsea, models, twinsea.studies):
        assert all(getattr(module, name).__doc__ for name in module.__all__)
