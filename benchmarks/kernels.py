"""The kernels against NumPy and scipy, on the same arrays."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import scipy.optimize
import scipy.signal

import twinsea
from benchmarks import baseline
from benchmarks.support import Figure, least_seconds, real_year
from twinsea.stages.bimodal import peak_bands
from twinsea.stages.mapping import grids_of
from twinsea.stages.refine import starting_point
from twinsea.stages.spectra import welch
from twinsea_kernels import gamma_grid, refine

_SCIPY_RECORDS = 400


def _fitted(name, **fit):
    config = {"fit": fit, "bimodal": {"trials": 0}}
    records = twinsea.flag_bimodal(twinsea.quality_control(twinsea.read(real_year(name))), config)
    records = twinsea.fit_double_jonswap(twinsea.partition(records), config)
    return records.isel(time=records["fit_status"].values == 0)


def grid_search():
    """all 3721 γ pairs on the two-peaked spectra of NDBC 46042, 1996"""
    records = _fitted("46042w1996", refine=False)
    bands, density = grids_of(records)[0], records["efth"].values
    low, high = peak_bands(bands, {name: records[name].values for name in ("fp1", "fp2")})
    found = {}

    def kernel(rows=slice(None)):
        return gamma_grid.search(
            density[rows], bands.freq, bands.width, low[rows], high[rows], baseline.GAMMAS
        )

    def numpy():
        found["gammas"], found["di"] = baseline.grid_search(density, bands.freq, bands.width, low, high)

    slow, one = least_seconds(numpy, kernel)
    yield Figure("NumPy broadcast, a spectrum", 1e6 * slow / len(density), "µs")
    yield Figure("kernel on one thread, a spectrum", 1e6 * one / len(density), "µs")
    yield Figure("kernel against NumPy", slow / one, "×", least=30)
    with ThreadPoolExecutor(2) as pool:
        halves = slice(0, None, 2), slice(1, None, 2)
        one, two = least_seconds(
            lambda: list(map(kernel, halves)), lambda: list(pool.map(kernel, halves)), rounds=300
        )
    yield Figure("the two halves on two threads, against one", one / two, "×", least=1.7)
    winners, di = kernel()
    others = (baseline.GAMMAS[winners] != found["gammas"]).any(-1).sum()
    yield Figure(f"winners that differ from the float64 brute force, of {len(di)}", others, most=0)
    yield Figure("largest difference in DI", np.abs(di - found["di"]).max(), most=1e-9)


def spectrum_estimation():
    """Welch spectra of 8760 × 4096 float32 samples of noise, on one thread"""
    samples = np.random.default_rng(0).standard_normal((8760, 4096), np.float32)
    lengths, found = np.full(len(samples), 4096), {}
    theirs, ours = least_seconds(
        lambda: found.update(theirs=scipy.signal.welch(samples, 4, nperseg=400)[1][:, 2:101]),
        lambda: found.update(ours=welch(samples, lengths, 4, twinsea.Config().spectrum).density),
    )
    yield Figure("one batched scipy.signal.welch", theirs, "s")
    yield Figure("twinsea", ours, "s")
    yield Figure("twinsea against scipy", theirs / ours, "×", least=3)
    yield Figure("largest relative difference", np.abs(found["ours"] / found["theirs"] - 1).max(), most=1e-5)


def refined_fit():
    """the refined fit on two real years, and against scipy's least_squares"""
    for name in ("46042w1996", "41013w2020"):
        for free_tails, most in ((False, 0.85), (True, 0.78)):
            records = _fitted(name, free_tails=free_tails)
            label = f"{name[:5]}, free tails" if free_tails else name[:5]
            yield Figure(
                f"{label}: mean DI over the grid's",
                float(records["di_refined"].mean() / records["di"].mean()),
                most=most,
            )
            yield Figure(
                f"{label}: largest error of Hm0",
                100 * float(abs(records["hm0_refined"] / records["hm0"] - 1).max()),
                "%",
                most=0.1,
            )

    records = _fitted("46042w1996", refine=False).isel(time=slice(_SCIPY_RECORDS))
    bands, density = grids_of(records)[0], records["efth"].values
    start, lower, upper = starting_point(
        {name: records[name].values for name in records}, twinsea.Config().fit
    )
    curves = {}

    def kernel():
        curves["kernel"] = refine.refine(density, bands.freq, bands.width, start.copy(), lower, upper, 5)[0]

    def with_scipy(smoothed):
        rows = zip(density, start[:, :5], lower[:, :5], upper[:, :5], strict=True)
        curves[smoothed] = np.array([_least_squares(bands, *row, smoothed) for row in rows])

    ours, *theirs = least_seconds(kernel, lambda: with_scipy(True), lambda: with_scipy(False), rounds=2)
    di = {name: bands.deviation_index(density, curve).mean() for name, curve in curves.items()}
    yield Figure(f"kernel, a spectrum ({_SCIPY_RECORDS} of 46042)", 1e6 * ours / len(density), "µs")
    yield Figure("kernel: mean DI", di["kernel"], "%")
    for smoothed, seconds in zip((True, False), theirs, strict=True):
        label = "the kernel's own cost" if smoothed else "plain squares"
        yield Figure(f"kernel against least_squares on {label}", seconds / ours, "×", least=30)
        yield Figure(f"least_squares on {label}: mean DI", di[smoothed], "%", least=round(di["kernel"], 2))


def fit_in_memory():
    """`fit_double_jonswap` on NDBC 41013, 2020, in memory, and on that year ten times over"""
    year = twinsea.partition(twinsea.flag_bimodal(twinsea.read(real_year("41013w2020"))))
    tenfold = year.isel(time=np.tile(np.arange(year.sizes["time"]), 10))
    for name, records, rounds, least in (("a year", year, 15, 1.1), ("ten years", tenfold, 4, 1.5)):
        fits = (partial(twinsea.fit_double_jonswap, records, {"engine": {"workers": n}}) for n in (1, 2))
        one, two = least_seconds(*fits, rounds=rounds)
        yield Figure(f"{name}, on one thread", one, "s")
        yield Figure("  on two threads, against one", one / two, "×", least=least)


def _least_squares(bands, density, start, lower, upper, smoothed):
    """The same parameters, start and bounds. `smoothed` makes the sum of squares the kernel's smoothed DI."""
    m0 = bands.moment(density)
    delta = refine.SMOOTHING * density + refine.SMOOTHING_FLOOR * density.max()

    def curve(p):
        x = bands.freq / np.exp(p[:2, None])
        r = np.exp(-((x - 1) ** 2) / np.where(x <= 1, 2 * 0.07**2, 2 * 0.09**2))
        shapes = x**-5 * np.exp(p[2:4, None] * r - 1.25 / x**4)
        return m0 * np.array([p[4], 1 - p[4]]) / (shapes @ bands.width) @ shapes

    def residuals(p):
        r = density - curve(p)
        return r * np.sqrt(bands.width / m0 / ((np.hypot(r, delta) + delta) if smoothed else density.max()))

    return curve(scipy.optimize.least_squares(residuals, start, bounds=(lower, upper), ftol=1e-4).x)
