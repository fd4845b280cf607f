"""Quality control of samples, spectra and wave statistics, on simulated surfaces."""

import numpy as np
import pytest
import scipy.io
import scipy.signal

import twinsea
from tests.support import seas
from tests.support.real import real
from twinsea.config.settings import Spectrum
from twinsea.schema.codes import QcTest
from twinsea.stages.samples import clean_samples
from twinsea.stages.spectra import welch
from twinsea.stages.waves import wave_statistics


@pytest.fixture(scope="module")
def surface():
    return seas.surface(seas.clearly_two_peaked(seas.FINE, "double JONSWAP", 100)[0])


def analysed(values, rate=4.0):
    lengths = np.full(len(values), values.shape[1])
    clean = clean_samples(values.astype(np.float32), lengths, rate, twinsea.Config().samples)
    estimate = welch(clean.values, lengths, rate, Spectrum())
    return (
        clean.columns
        | wave_statistics(clean.values, lengths, rate)
        | {"hm0": estimate.bands.hm0(estimate.density)}
    )


@pytest.mark.parametrize("window", ["hann", "hamming", "blackman", "boxcar"])
@pytest.mark.parametrize(("rate", "overlap"), [(4, 0.5), (1.28, 0), (1 / 0.59, 0.75)])
def test_spectra_are_scipys(surface, window, rate, overlap):
    found = welch(
        surface[:5].astype(np.float32), np.full(5, 4096), rate, Spectrum(window=window, overlap=overlap)
    )
    size = round(100 * rate)
    freq, expected = scipy.signal.welch(surface[:5], rate, window, size, int(size * overlap))
    kept = (freq > 0.01999) & (freq < 1.00001)
    np.testing.assert_allclose(found.bands.freq, freq[kept], atol=1e-7)
    np.testing.assert_allclose(found.density, expected[:, kept], rtol=1e-3, atol=1e-6 * expected.max())


def test_spectra_integrate_to_the_variance(surface):
    assert np.mean(
        (analysed(surface + np.linspace(10, 11, 4096))["hm0"] / 4) ** 2 / surface.var(-1)
    ) == pytest.approx(1, abs=0.01)


def test_the_recorded_degrees_of_freedom_are_those_of_the_scatter():
    noise = np.random.default_rng(0).standard_normal((400, 4096), np.float32)
    found = welch(noise, np.full(400, 4096), 4, Spectrum())
    assert found.dof[0] == pytest.approx(2 * found.density.mean() ** 2 / found.density.var(), rel=0.03)
    assert found.band_correlation == pytest.approx(
        np.corrcoef(found.density[:, 1:].ravel(), found.density[:, :-1].ravel())[0, 1], abs=0.02
    )


def test_wave_statistics_of_known_waves():
    heights, periods = np.arange(1, 31) / 10, np.arange(31, 61) / 5
    waves = [
        h / 2 * np.sin(2 * np.pi * np.arange(0, t - 0.01, 0.05) / t)
        for h, t in zip(heights, periods, strict=True)
    ]
    record = np.concatenate([[-0.001], *waves, [0.0]])
    found = {
        name: values[0] for name, values in wave_statistics(record[None], np.array([record.size]), 20).items()
    }
    expected = {
        "hmax": 3,
        "tmax": 12,
        "h13": 2.55,
        "t13": 11.1,
        "h10": 2.9,
        "hmean": 1.55,
        "tz": 9.1,
        "crest_max": 1.5,
        "wave_count": 30,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3)


def test_sound_records_are_left_alone(surface):
    found = analysed(surface)
    assert not np.any([found[name] for name in ("qc_tests", "samples_spiky", "samples_stuck")])


DEFECTS = {
    "one spike": [0],
    "two in a row": [0, 1],
    "four in a row": [0, 1, 2, 3],
    "spikes ten apart": [0, 10, 20],
    "spikes three apart": [0, 3, 6],
    "ten seconds off level": range(40),
}


@pytest.mark.parametrize("defect", DEFECTS)
@pytest.mark.parametrize("size", [-8, 6, 50])
def test_a_spike_never_becomes_hmax(surface, defect, size):
    spoilt = surface.copy()
    spoilt[:, 2000 + np.array(DEFECTS[defect])] += size * surface.std(-1, keepdims=True)
    found, sound = analysed(spoilt), analysed(surface)
    assert (found["samples_spiky"] >= len(DEFECTS[defect])).all()
    assert (found["hmax"] < 1.05 * sound["hmax"]).all()
    np.testing.assert_allclose(found["hm0"], sound["hm0"], rtol=0.06)


def test_a_spike_beside_a_gap_is_found(surface):
    spoilt = surface.copy()
    spoilt[:, 2000:2006], spoilt[:, 1999] = np.nan, 8 * surface.std(-1)
    assert (analysed(spoilt)["hmax"] < 1.05 * analysed(surface)["hmax"]).all()


@pytest.mark.parametrize("thinning", [1, 2, 3])
def test_a_freak_crest_survives(thinning):
    """A focused group with a crest of 1.55 Hs, sharpened by its second harmonic."""
    truth = twinsea.models.jonswap(seas.FINE.freq, hs=12, tp=14)
    group = scipy.signal.hilbert(np.roll(np.fft.irfft(np.r_[0, truth]), 2004))
    group /= group.real.max()
    record = seas.surface(truth[None]) * (1 - np.abs(group)) + 15 * group.real + 3.6 * (group**2).real
    found = analysed(record[:, ::thinning], 4 / thinning)
    assert found["samples_spiky"] == 0
    assert found["crest_max"] == pytest.approx(18.6, abs=0.3)


def test_the_steep_waves_of_a_real_burst_are_no_change_of_level():
    content = scipy.io.loadmat(real("awac/burst_data.mat"), simplify_cells=True)
    found = analysed(content["burst_data"]["processed"]["ast_comb"][None])
    assert found["qc_tests"] == 0
    assert found["samples_spiky"] < 20


@pytest.mark.parametrize(
    ("count", "bridged", "tests"),
    [(6, 6, 0), (40, 0, 0), (200, 0, QcTest.MANY_BAD_SAMPLES), (500, 0, QcTest.TOO_MANY_BAD_SAMPLES)],
)
def test_gaps_are_counted_bridged_if_short_and_fatal_beyond_a_share(surface, count, bridged, tests):
    spoilt = surface.copy()
    spoilt[:, 1000 : 1000 + count] = np.nan
    found = analysed(spoilt)
    assert (found["samples_missing"] == count).all()
    assert np.median(found["samples_bridged"]) == bridged
    assert (found["qc_tests"] == tests).all()
    assert np.mean(found["hm0"] / analysed(surface)["hm0"]) == pytest.approx(1, abs=0.005)


def test_stuck_short_and_shifted_records_are_rejected(surface):
    stuck, shifted = surface.copy(), surface.copy()
    stuck[:, 3000:] = stuck[:, 3000:3001]
    shifted[:, 2000:] += 5 * surface.std(-1, keepdims=True)
    assert (analysed(stuck)["qc_tests"] & QcTest.TOO_MANY_BAD_SAMPLES).all()
    assert (analysed(shifted)["qc_tests"] & QcTest.LEVEL_SHIFT).all()
    assert (analysed(surface[:, :800])["qc_tests"] == QcTest.TOO_SHORT).all()
