"""The fits and the best rival models of one record, as smooth curves with their DI."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.models import double_jonswap
from twinsea.models.two_peak import jonswap_within
from twinsea.schema.codes import FitStatus, QcFlag
from twinsea.stages.mapping import own_spectrum
from twinsea.studies import comparison
from twinsea.studies.site_formula import formula_from

_BEST_ONE_PEAKED = 4


def record_curves(
    record: xr.Dataset, freq: Array, formula: dict[str, Any] | None
) -> list[tuple[str, float, Array]]:
    """Each model's name, its DI and its densities at `freq`. `formula` is the site's, as stored."""
    (density, bands), is_fitted = own_spectrum(record), record["fit_status"] == FitStatus.FITTED
    if record["qc_flag"] == QcFlag.FAIL:
        return []
    curves: Callable[[Array], Any] = (
        functools.partial(_two_peaked, record, density, bands, formula)
        if is_fitted
        else functools.partial(_one_peaked, record)
    )
    smooth: Columns = dict(curves(freq))
    scores = {
        name: float(bands.deviation_index(density, curve))
        for name, curve in curves(bands.freq)
        if np.isfinite(curve).all()
    }
    names = sorted(scores, key=scores.__getitem__)
    if is_fitted:
        best_member = next(name for name in names if name.startswith("ochi"))
        names = [name for name in scores if name == best_member or not name.startswith("ochi")]
    return [(name, scores[name], smooth[name]) for name in names[: None if is_fitted else _BEST_ONE_PEAKED]]


def _two_peaked(
    record: xr.Dataset, density: Array, bands: Bands, formula: dict[str, Any] | None, freq: Array
) -> Iterator[tuple[str, Array]]:
    sea = {name: float(record[name]) for name in ("hs1", "hs2", "fp1", "fp2")}
    shape = {name: float(record[name]) for name in ("gamma1", "gamma2", "alpha1", "alpha2")}
    yield "grid_fit", double_jonswap(freq, **sea, **shape)
    if "hs1_refined" in record:
        systems = (
            [float(record[f"{name}{n}_refined"]) for name in ("hs", "fp", "gamma", "tail")] for n in (1, 2)
        )
        parts = [jonswap_within(freq, bands, hs=hs, tp=1 / fp, gamma=g, tail=m) for hs, fp, g, m in systems]
        yield "refined_fit", parts[0] + parts[1]
    if formula and (width := float(record[formula["width"]])) > 0:
        yield "site_formula", formula_from(formula).spectrum(freq, **sea, width=width)
    tp = comparison.main_peak_period(density[None], bands, {name: np.array([sea[name]]) for name in sea})
    yield from comparison.two_peak_rivals(freq, record["hm0"].values, tp)


def _one_peaked(record: xr.Dataset, freq: Array) -> Iterator[tuple[str, Array]]:
    sea = (record[name].values.reshape(1, 1) for name in ("hm0", "tp", "dpt"))
    return ((name, curve[0]) for name, curve in comparison.one_peak_rivals(freq, *sea))
