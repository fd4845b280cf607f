"""Simulated seas with known truth, and noisy measurements of them."""

import numpy as np
import xarray as xr

import twinsea
from twinsea import models
from twinsea.core.bands import Bands
from twinsea.stages.spectra import welch

GRIDS = {"0.01 Hz": Bands.even(0.02, 1.0, 0.01), "NDBC": Bands.ndbc()}
FINE = Bands.of(np.arange(1, 2049) / 1024)  # The components of 1024 s at 4 Hz.
ONE_PEAK_SHAPES = ("JONSWAP", "PM", "f^-4", "Wen", "Darbyshire")
TWO_PEAK_SHAPES = ("double JONSWAP", "Ochi-Hubble")


def one_peaked(bands, shape, count):
    rng = np.random.default_rng(1)
    sea = {"hs": 2.0, "tp": 1 / rng.uniform(0.06, 0.3, (count, 1))}
    if shape == "JONSWAP":
        return models.jonswap(bands.freq, **sea, gamma=rng.uniform(1, 7, (count, 1)))
    if shape == "Wen":
        return (
            sea["tp"]
            / 4
            * models.dimensionless_wen(bands.freq * sea["tp"], peakedness=rng.uniform(1.6, 5, (count, 1)))
        )
    if shape == "Darbyshire":
        return models.darbyshire(bands.freq, **sea)
    return models.pierson_moskowitz(bands.freq, **sea, m={"PM": 5, "f^-4": 4}[shape])


def clearly_two_peaked(bands, shape, count):
    """Seas whose lower peak is at least half the higher, with a trough of at most 0.35 of the lower.

    Returns their spectra and parameters. The heights are those within the bands.
    """
    rng, tried = np.random.default_rng(2), 12 * count
    limits = {
        "hs1": (0.5, 2),
        "hs2": (0.5, 3),
        "fp1": (0.06, 0.12),
        "fp2": (0.15, 0.3),
        "gamma1": (1.5, 6),
        "gamma2": (1.5, 6),
    }
    given = {name: rng.uniform(*limit, tried) for name, limit in limits.items()}

    def systems(freq, given):
        for n in (1, 2):
            sea, gamma = (
                {"hs": given[f"hs{n}"][:, None], "tp": 1 / given[f"fp{n}"][:, None]},
                given[f"gamma{n}"][:, None],
            )
            is_jonswap = shape == "double JONSWAP"
            yield (
                models.jonswap(freq, **sea, gamma=gamma)
                if is_jonswap
                else models.pierson_moskowitz(freq, **sea, m=3 * gamma + 1)
            )

    between = sum(systems(np.linspace(given["fp1"], given["fp2"], 40, axis=-1), given))
    lower, higher = np.sort(between[:, [0, -1]]).T
    clear = (lower >= 0.5 * higher) & (between.min(-1) <= 0.35 * lower) & (given["fp2"] - given["fp1"] > 0.07)
    given = {name: values[clear][:count] for name, values in given.items()}
    swell, sea = systems(bands.freq, given)
    return swell + sea, given | {"hs1": bands.hm0(swell), "hs2": bands.hm0(sea)}


def dataset(density, bands=GRIDS["0.01 Hz"], start="2018-01-01", hours=1):
    time = np.datetime64(start, "ns") + np.arange(len(density)) * np.timedelta64(round(3600 * hours), "s")
    return xr.Dataset(
        {"efth": (("time", "freq"), density)},
        {"time": time, "freq": bands.freq, "bandwidth": ("freq", bands.width)},
    )


def measured(truth, bands, dof):
    """Each density times its own χ²(ν)/ν."""
    return dataset(truth * np.random.default_rng(3).chisquare(dof, truth.shape) / dof, bands)


def surface(truth, seed=4):
    """Gaussian records of 4096 samples at 4 Hz, from spectra on `FINE`."""
    normal = np.random.default_rng(seed).standard_normal((2, *truth.shape))
    waves = (normal[0] + 1j * normal[1]) * np.sqrt(truth / 1024) / 2
    return np.fft.irfft(np.pad(waves, ((0, 0), (1, 0))), norm="forward")


def from_samples(truth):
    """Our own spectra of such records, whose neighbouring bands share their noise."""
    found = welch(surface(truth).astype(np.float32), np.full(len(truth), 4096), 4, twinsea.Config().spectrum)
    noise = {
        "dof": found.dof,
        "dof_source": np.ones(len(truth), "i1"),
        "band_correlation": np.full(len(truth), found.band_correlation),
    }
    return dataset(found.density, found.bands).assign(
        {name: ("time", values) for name, values in noise.items()}
    )


def fitted(records, dof, **fit):
    config = {"spectrum": {"dof": dof}, "fit": fit}
    return twinsea.fit_double_jonswap(twinsea.partition(twinsea.flag_bimodal(records, config)), config)
