"""The test, the refined fit and the intervals on simulated seas whose truth is known."""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np

import twinsea
from benchmarks.support import Figure
from tests.support import seas
from tests.support.exports import heights_read_back
from twinsea.engineering.design import DesignSea, Realisation
from twinsea.outputs.design import export

_DOFS = (16, 32, 64)
_SEAS = 2000


def significance():
    """share of simulated seas with bimodal_p < 0.05 (in brackets, with two peaks by the rule alone)"""
    for (grid, bands), dof in product(seas.GRIDS.items(), _DOFS):
        shares = {}
        for shape in seas.ONE_PEAK_SHAPES:
            shares[shape] = _flagged(seas.one_peaked(bands, shape, _SEAS), bands, dof)
        worst, by_rule = (
            max(shares, key=lambda shape: shares[shape][0]),
            [rule for _, rule in shares.values()],
        )
        label = f"{grid}, ν = {dof}, one peak, worst: {worst} ({min(by_rule):.0f}-{max(by_rule):.0f} %)"
        yield Figure(label, shares[worst][0], "%", most=5)
        for shape in seas.TWO_PEAK_SHAPES:
            found, rule = _flagged(seas.clearly_two_peaked(bands, shape, _SEAS)[0], bands, dof)
            yield Figure(
                f"{grid}, ν = {dof}, two clear peaks: {shape} ({rule:.0f} %)",
                found,
                "%",
                least=90 if dof == 32 else None,
            )
    records = twinsea.flag_bimodal(seas.from_samples(seas.one_peaked(seas.FINE, "JONSWAP", _SEAS)))
    dof, by_rule = float(records["dof"][0]), 100 * float(records["bimodal"].mean())
    label = f"our Welch spectra, ν = {dof:.0f}, one peak ({by_rule:.0f} %)"
    yield Figure(label, 100 * float((records["bimodal_p"] < 0.05).mean()), "%", most=5)


def _flagged(truth, bands, dof):
    records = twinsea.flag_bimodal(seas.measured(truth, bands, dof), {"spectrum": {"dof": dof}})
    return 100 * float((records["bimodal_p"] < 0.05).mean()), 100 * float(records["bimodal"].mean())


def distance_from_truth():
    """mean DI of the refined curve from the true spectrum (in brackets, the grid's)"""
    for (grid, bands), dof, shape in product(seas.GRIDS.items(), _DOFS, seas.TWO_PEAK_SHAPES):
        truth = seas.clearly_two_peaked(bands, shape, _SEAS)[0]
        records = seas.fitted(seas.measured(truth, bands, dof), dof)
        ours, published = (
            np.nanmean(bands.deviation_index(truth, records[name].values))
            for name in ("efth_refined", "efth_fit")
        )
        is_target = dof == 32 and shape == "double JONSWAP"
        yield Figure(
            f"{grid}, ν = {dof}, {shape} ({published:.1f})", ours, "%", most=13 if is_target else None
        )


def interval_coverage():
    """how often a 90 % interval holds the truth, on clear double-JONSWAP seas"""
    for (grid, bands), dof in product(seas.GRIDS.items(), _DOFS):
        truth, parameters = seas.clearly_two_peaked(bands, "double JONSWAP", _SEAS // 2)
        yield from _coverage(
            f"{grid}, ν = {dof}",
            seas.fitted(seas.measured(truth, bands, dof), dof, intervals=True),
            bands.hm0(truth),
            parameters,
        )
    truth, parameters = seas.clearly_two_peaked(seas.FINE, "double JONSWAP", _SEAS // 2)
    records = seas.fitted(seas.from_samples(truth), None, intervals=True)
    hm0 = seas.FINE.hm0(truth * (seas.FINE.freq <= 1.005))
    # The window smears a narrow swell over its bands, which no interval for noise can allow for.
    yield from _coverage(
        "our Welch spectra", records, hm0, parameters, smeared=("fp1_refined", "gamma1_refined")
    )


def _coverage(label, records, hm0, parameters, smeared=()):
    for name, true in (
        {"hm0": hm0} | {f"{name}_refined": values for name, values in parameters.items()}
    ).items():
        low, high = records[f"{name}_low"].values, records[f"{name}_high"].values
        covered = 100 * ((low <= true) & (true <= high))[np.isfinite(low)].mean()
        if name in smeared:
            yield Figure(f"{label}: {name} (known to fall short of 85)", covered, "%")
        else:
            yield Figure(f"{label}: {name}", covered, "%", 85, 95)


def exports():
    """largest error of Hm0 in 30 design seas, each export read back"""
    rng, errors = np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(30):
            swell, sea = (
                (rng.uniform(0.3, 5), rng.uniform(*periods), rng.uniform(1, 7))
                for periods in ((9, 20), (3, 8))
            )
            paths = export(
                DesignSea.of_state(swell, sea, None), Realisation(3600, None, 0, seed), Path(folder), "sea"
            )
            errors.append(np.array(heights_read_back(*paths)) / np.hypot(swell[0], sea[0]) - 1)
    for name, error in zip(("table", ".Comp", "elevation series"), np.abs(errors).max(0), strict=True):
        yield Figure(name, 100 * error, "%", most=1)
