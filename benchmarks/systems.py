"""The systems: how well they fit real years and simulated truth, and their kernel against scipy."""

import numpy as np
import scipy.optimize

import twinsea
from benchmarks.support import Figure, least_seconds, real_year
from tests.support import system_seas
from twinsea.stages.mapping import grids_of
from twinsea.stages.systems import SystemSearch
from twinsea_kernels import systems as kernel

_SCIPY_RECORDS = 300


def accuracy():
    """systems on two real years, and on 1000 simulated seas of each kind"""
    for name, most in (("41013w2020", 21.5), ("46042w1996", 14)):
        records = twinsea.fit_systems(twinsea.quality_control(twinsea.read(real_year(name))))
        di, (fitted, measured), errors = system_seas.on_real_records(records)
        yield Figure(f"{name[:5]}: mean DI", di, "%", most=most)
        yield Figure(f"{name[:5]}: DI from the neighbouring hours", fitted, "%", most=round(measured, 2))
        yield Figure(f"{name[:5]}: worst rms error of the four oscillators", errors.max(), "%", most=3)
    for kind in system_seas.COUNTS:
        least = 90 if kind == "Gaussian swell" else 95
        (at_16, _), (at_32, di), (of_bursts, their_di) = (
            system_seas.score(kind, dof, 1000) for dof in (16, 32, None)
        )
        yield Figure(
            f"{kind}: right count, the worse of ν = 16 and 32", 100 * min(at_16, at_32), "%", least=least
        )
        yield Figure("  DI from the truth at ν = 32", di, "%", most=13)
        yield Figure("  right count in our own spectra of bursts", 100 * of_bursts, "%")
        yield Figure("  their DI from the truth", their_di, "%")


def speed():
    """the kernel on NDBC 41013, 2020, and the same search with scipy's least_squares"""
    records, settings = twinsea.flag_bimodal(twinsea.read(real_year("41013w2020"))), twinsea.Config().systems
    search, density, dof = SystemSearch(grids_of(records)[0]), records["efth"].values, records["dof"].values
    some, found = slice(None, None, len(dof) // _SCIPY_RECORDS), {}

    def with_scipy():
        found["deviance"] = [
            _search(search, row, nu, settings.threshold)
            for row, nu in zip(search.scaled(density[some]), dof[some], strict=True)
        ]

    ours, theirs = least_seconds(lambda: search.run(density, dof, settings), with_scipy, rounds=2)
    yield Figure("kernel, a record", 1e3 * ours / len(dof), "ms", most=0.2)
    yield Figure("kernel against least_squares", theirs / len(dof[some]) / (ours / len(dof)), "×", least=30)
    deviance = search.run(density[some], dof[some], settings)[1].mean()
    yield Figure(
        f"mean deviance of {len(dof[some])} records, over scipy's",
        deviance / np.mean(found["deviance"]),
        most=1,
    )


def _search(search, scaled, dof, threshold):
    """The same shapes, starts, bounds and rule, with the deviance as a sum of squares."""
    used = search.table[kernel.WEIGHT] > 0
    freq, width, measured = (
        search.table[kernel.FREQ, used].astype(float),
        search.table[kernel.WIDTH, used],
        scaled[used].astype(float),
    )

    def curve(p, gaussian):
        height, place, first, second = p.reshape(-1, 4).T[..., None]
        x = freq / np.exp(place)
        bump = np.exp(-0.5 * ((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2)
        jonswap = np.exp(second) * ((1 - x**-4) / 4 - np.log(x)) + first * (bump - 1)
        return np.exp(
            height + np.where(np.array(gaussian)[:, None], -0.5 * ((x - 1) / np.exp(first)) ** 2, jonswap)
        ).sum(0)

    def terms(model):
        q = (measured + kernel.FLOOR) / (model + kernel.FLOOR)
        return np.sign(q - 1) * np.sqrt(2 * np.maximum(q - 1 - np.log(q), 0))

    def descend(p, gaussian):
        jonswap = np.reshape(kernel.JONSWAP_BOUNDS, (2, 2))
        ends = [
            [
                (kernel.LOWEST_PEAK, kernel.HIGHEST_PEAK),
                (search.peaks[0], np.log(kernel.HIGHEST_GAUSSIAN) if g else search.peaks[-1]),
                kernel.GAUSSIAN_BOUNDS if g else jonswap[0],
                jonswap[1],
            ]
            for g in gaussian
        ]
        low, high = np.reshape(ends, (-1, 2)).T
        done = scipy.optimize.least_squares(
            lambda p: terms(curve(p, gaussian)), np.clip(p, low, high), bounds=(low, high), ftol=2e-3
        )
        return done.cost, done.x, gaussian

    kept = np.inf, np.empty(0), []
    shapes = search.shapes[:, used] * (measured @ width / (search.shapes[:, used] @ width))[:, None]
    for count in range(kernel.MOST):
        shares = np.array(kernel.SHARES if count else [1.0])
        scores = (
            terms(
                (1 - shares[:, None, None]) * (curve(*kept[1:]) if count else 0)
                + shares[:, None, None] * shapes
            )
            ** 2
        ).sum(-1)
        lowest = np.pad(scores.min(0), 1, constant_values=np.inf)
        minima = np.flatnonzero((lowest[1:-1] <= lowest[:-2]) & (lowest[1:-1] <= lowest[2:]))
        tried = []
        for place in minima[np.argsort(lowest[minima + 1])][: kernel.STARTS]:
            share = shares[scores[:, place].argmin()]
            others = kept[1] + np.tile([np.log(max(1 - share, 1e-9)), 0, 0, 0], count)
            height = np.log(share * measured @ width / (search.shapes[place, used] @ width))
            tried.append(
                descend(np.r_[others, height, search.peaks[place], kernel.JONSWAP_START], [*kept[2], False])
            )
        best = min(tried, key=lambda found: found[0])
        for other in range(count + 1):
            if best[1][4 * other + 1] < np.log(kernel.HIGHEST_GAUSSIAN):
                start, gaussian = best[1].copy(), [g != (n == other) for n, g in enumerate(best[2])]
                start[4 * other + 2 : 4 * other + 4] = (
                    kernel.GAUSSIAN_START if gaussian[other] else kernel.JONSWAP_START[0],
                    kernel.JONSWAP_START[1],
                )
                best = min(best, descend(start, gaussian), key=lambda found: found[0])
        if (kept[0] - best[0]) * dof <= threshold:
            break
        kept = best
    return kept[0]
