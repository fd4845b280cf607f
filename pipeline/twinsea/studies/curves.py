"""The fits and the best rival models of one record, as smooth curves with their DI."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.models import double_jonswap
from twinsea.models.two_peak import jonswap_within
from twinsea.schema.codes import FitStatus, QcFlag
from twinsea.stages.mapping import own_spectrum
from twinsea.studies import comparison
from twinsea.studies.site_formula import site_formula_from_dict

_ONE_PEAKED_SHOWN = 4


class Curve(NamedTuple):
    """A model of one record."""

    name: str
    deviation_index: float
    density: Array


def record_curves(record: xr.Dataset, freq: Array, formula: dict[str, Any] | None) -> list[Curve]:
    """The models to draw for a record, with their densities at `freq`. `formula` is the site's, as stored.

    A two-peaked record that was fitted gets its fits, Torsethaugen and the best of the Ochi-Hubble family.
    Any other gets the best few one-peaked models, best first. A record that failed quality control gets none.
    """
    density, bands = own_spectrum(record)
    if record["qc_flag"] == QcFlag.FAIL:
        return []
    is_fitted = record["fit_status"] == FitStatus.FITTED
    if is_fitted:
        smooth = dict(_two_peaked_curves(record, density, bands, formula, freq))
        on_bands = dict(_two_peaked_curves(record, density, bands, formula, bands.freq))
    else:
        smooth = _one_peaked_curves(record, freq)
        on_bands = _one_peaked_curves(record, bands.freq)

    scores = {}
    for name, curve in on_bands.items():
        if np.isfinite(curve).all():
            scores[name] = float(bands.deviation_index(density, curve))
    best_first = sorted(scores, key=lambda name: scores[name])
    if is_fitted:
        best_member = next(name for name in best_first if name.startswith("ochi"))
        shown = [name for name in scores if name == best_member or not name.startswith("ochi")]
    else:
        shown = best_first[:_ONE_PEAKED_SHOWN]
    return [Curve(name, scores[name], smooth[name]) for name in shown]


def _two_peaked_curves(
    record: xr.Dataset, density: Array, bands: Bands, formula: dict[str, Any] | None, freq: Array
) -> Iterator[tuple[str, Array]]:
    """The name and the densities at `freq` of each fit and each standard model of a fitted record."""
    sea = {name: float(record[name]) for name in ("hs1", "hs2", "fp1", "fp2")}
    shape = {name: float(record[name]) for name in ("gamma1", "gamma2", "alpha1", "alpha2")}
    yield "grid_fit", double_jonswap(freq, **sea, **shape)  # The published fit, over a grid of γ pairs.
    if "hs1_refined" in record:
        yield "refined_fit", _refined_system(record, 1, bands, freq) + _refined_system(record, 2, bands, freq)
    if formula:
        width_variable = formula["width"]
        width = float(record[width_variable])
        if width > 0:
            yield "site_formula", site_formula_from_dict(formula).spectrum(freq, **sea, width=width)
    peaks = {name: np.array([sea[name]]) for name in ("fp1", "fp2")}
    tp = comparison.main_peak_period(density[None], bands, peaks)
    yield from comparison.two_peak_rivals(freq, record["hm0"].values, tp)


def _refined_system(record: xr.Dataset, system: int, bands: Bands, freq: Array) -> Array:
    """The densities at `freq` of the refined fit's swell (1) or wind sea (2)."""
    hs, fp, gamma, tail = (float(record[f"{name}{system}_refined"]) for name in ("hs", "fp", "gamma", "tail"))
    return jonswap_within(freq, bands, hs=hs, tp=1 / fp, gamma=gamma, tail=tail)


def _one_peaked_curves(record: xr.Dataset, freq: Array) -> dict[str, Array]:
    # The rivals are made for many records, as columns with a row for each. Here there is one row.
    hs, tp, depth = (record[name].values.reshape(1, 1) for name in ("hm0", "tp", "dpt"))
    return {name: curve[0] for name, curve in comparison.one_peak_rivals(freq, hs, tp, depth)}
