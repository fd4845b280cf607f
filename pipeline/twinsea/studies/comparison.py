"""How well the standard spectra describe each record (Yang et al.'s table 1)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea import models
from twinsea.config import ConfigLike, as_config
from twinsea.core.arrays import Array, Columns, group_means, pick, scatter, scatter_columns
from twinsea.core.bands import Bands
from twinsea.core.clock import calendar
from twinsea.core.constant_columns import is_all_nan
from twinsea.models.two_peak import OCHI_HUBBLE_MEMBERS, TORSETHAUGEN_MAX_HS
from twinsea.schema.codes import (
    ONE_PEAK_MODELS,
    TWO_PEAK_MODELS,
    FitStatus,
    Model,
    has_usable_spectrum,
    range_status,
)
from twinsea.stages.bimodal import peak_bands
from twinsea.stages.mapping import map_columns, map_records, require_variables
from twinsea.stages.monthly import count_grids, with_utc_offset

_RIVALS = [
    name for name in (*TWO_PEAK_MODELS, *ONE_PEAK_MODELS) if name not in {"double_jonswap", "site_formula"}
]
_UNKNOWN_DEPTH = 1e9  # m: taken as deep.


def compare_models(records: xr.Dataset) -> xr.Dataset:
    """Score the standard spectra against each record (Yang et al. 2024).

    Fitted two-peaked records meet Torsethaugen and the Ochi-Hubble family. All other usable spectra meet
    the one-peaked models at their own Hm0 and Tp.

    Parameters
    ----------
    records
        Records as `fit_double_jonswap` returns them, or as `open_records` opens them.

    Returns
    -------
    xarray.Dataset
        The records with each model's deviation index `di_<model>` in %, the least of them `di_best`,
        the code of that model `best_model`, and `wen_status`. Lazy records stay lazy.

    Examples
    --------
    >>> import twinsea
    >>> records = twinsea.flag_bimodal(twinsea.simulated_spectra())
    >>> records = twinsea.fit_double_jonswap(twinsea.partition(records))
    >>> compared = twinsea.studies.compare_models(records)
    >>> print(compared["di"].mean().item() < compared["di_torsethaugen"].mean().item())
    True
    """
    return choose_best_model(score_rivals(records))


def score_rivals(records: xr.Dataset) -> xr.Dataset:
    """Add the DI of each standard spectrum, and whether the sea is within the range of Wen's."""
    inputs = ["fit_status", "peak_status", "hm0", "tp", "fp1", "fp2"]
    if "dpt" in records:
        inputs.append("dpt")
    require_variables(records, inputs, "call fit_double_jonswap first")
    return map_records(records, _score, inputs, [*(f"di_{name}" for name in _RIVALS), "wen_status"])


def choose_best_model(records: xr.Dataset) -> xr.Dataset:
    """Add `di_best` and `best_model`, from whichever models' DI the records hold."""
    scores = _score_names(records, (*TWO_PEAK_MODELS, *ONE_PEAK_MODELS))

    def choose(columns: Columns) -> Columns:
        least = np.full(len(columns["seconds"]), np.nan)
        best = np.full(least.size, Model.NONE)
        for model, name in scores.items():
            di = columns[name]
            if is_all_nan(di):
                continue
            is_better = (di < least) | (np.isnan(least) & ~np.isnan(di))  # Of equals, the first stays.
            least[is_better] = di[is_better]
            best[is_better] = Model[model.upper()]
        return {"di_best": least, "best_model": best}

    return map_columns(records, choose, list(scores.values()), ["di_best", "best_model"])


def model_comparison(
    records: xr.Dataset, config: ConfigLike = None, *, two_peaked: bool = True
) -> pd.DataFrame:
    """Tabulate each model's mean deviation index by month (Yang et al. 2024, table 1).

    Parameters
    ----------
    records
        Records as `fit_double_jonswap` returns them, or as `open_records` opens them.
    config
        A `Config`, a mapping or a file's path. It gives the time zone of the months.
    two_peaked
        True for the two-peaked models on the fitted records; False for the one-peaked models on the
        others.

    Returns
    -------
    pandas.DataFrame
        A row for each `month` and a last row `all`, with each model's mean DI in %, the `count` of
        records and the number of frequency `grids` among them.

    Examples
    --------
    >>> import twinsea
    >>> records = twinsea.flag_bimodal(twinsea.simulated_spectra())
    >>> records = twinsea.fit_double_jonswap(twinsea.partition(records))
    >>> table = twinsea.studies.model_comparison(records)
    >>> table["month"].tolist()
    ['2018-08', 'all']
    """
    if "di_torsethaugen" not in records:
        records = compare_models(records)
    model_names = TWO_PEAK_MODELS if two_peaked else ONE_PEAK_MODELS
    utc_offset = with_utc_offset(records, as_config(config)).attrs["utc_offset"]
    months, month = calendar(records["time"].values, utc_offset)
    scores = {model: records[name].values for model, name in _score_names(records, model_names).items()}
    is_compared = np.isfinite(scores[model_names[0]])

    table: dict[str, Any] = {"month": [*months.astype(str), "all"]}
    for model in model_names:
        table[model] = _monthly_means(scores[model], month, months.size) if model in scores else np.nan
    table["count"] = _monthly_counts(is_compared, month, months.size)
    if not two_peaked:
        table["wen_count"] = _monthly_counts(np.isfinite(scores["wen"]), month, months.size)
    if "di_systems" in records:
        di_systems = np.where(is_compared, records["di_systems"].values, np.nan)
        table["systems"] = _monthly_means(di_systems, month, months.size)
    grid = records["grid"].values if "grid" in records else None
    grids_by_month = count_grids(grid, is_compared, month, months.size)
    grids_in_all = count_grids(grid, is_compared, np.zeros_like(month), size=1)
    table["grids"] = np.r_[grids_by_month, grids_in_all]
    return pd.DataFrame(table)


def _monthly_counts(is_counted: Array, month: Array, month_count: int) -> Array:
    """The count in each month, and then in all months together.

    Both arguments are by record.
    """
    by_month = np.bincount(month[is_counted], minlength=month_count)
    return np.append(by_month, by_month.sum())


def _monthly_means(values: Array, month: Array, month_count: int) -> Array:
    """The mean in each month, and then in all months together.

    Both arguments are by record.
    """
    by_month = group_means(values, month, month_count)
    return np.append(by_month, group_means(values, np.zeros_like(month), size=1))


def two_peak_rivals(freq: Array, hs: Array, tp: Array) -> Iterator[tuple[str, Array]]:
    """Each standard two-peaked model's name and densities. `tp` is the period of the main peak."""
    yield "torsethaugen", models.torsethaugen(freq, hs=hs, tp=tp)
    for member in OCHI_HUBBLE_MEMBERS:
        yield f"ochi_hubble_{member}", models.ochi_hubble_family(freq, hs=hs, member=member)


def one_peak_rivals(freq: Array, hs: Array, tp: Array, depth: Array) -> Iterator[tuple[str, Array]]:
    """Each one-peaked model's name and densities, by record and band. The parameters are columns.

    Mitsuyasu and Bretschneider are left out, as they would repeat Pierson-Moskowitz. Wen is NaN for a
    record outside its range.
    """
    yield "jonswap", models.jonswap(freq, hs=hs, tp=tp)
    yield "pierson_moskowitz", models.pierson_moskowitz(freq, hs=hs, tp=tp)
    yield "fully_developed", models.pierson_moskowitz_height(freq, hs=hs)
    yield "shifted_pierson_moskowitz", models.pierson_moskowitz_shifted(freq, hs=hs, tp=tp)
    yield "strekalov_krylov", models.strekalov_krylov(freq, hs=hs, tp=tp)
    yield "darbyshire", models.darbyshire(freq, hs=hs, tp=tp)
    depth = np.where(depth > 0, depth, _UNKNOWN_DEPTH)
    applies = np.broadcast_to(models.wen_applies(hs=hs, tp=tp, depth=depth), hs.shape)[:, 0]
    yield "wen", scatter(models.wen(freq, hs=hs[applies], tp=tp[applies], depth=depth[applies]), applies)


def main_peak_period(density: Array, bands: Bands, peaks: Columns) -> Array:
    """The period in s of whichever of the peaks `fp1` and `fp2` has the greater density."""
    low, high = peak_bands(bands, peaks)
    return np.asarray(1 / bands.freq[np.where(pick(density, high) > pick(density, low), high, low)])


def _score_names(records: xr.Dataset, model_names: tuple[str, ...]) -> dict[str, str]:
    """The variable that holds each model's DI, for the models whose DI the records hold."""
    names = {model: "di" if model == "double_jonswap" else f"di_{model}" for model in model_names}
    return {model: name for model, name in names.items() if name in records}


def _score(density: Array, bands: Bands, columns: Columns) -> Columns:
    """The DI of two-peaked models on fitted records, and of one-peaked models on other usable records."""
    usable = has_usable_spectrum(columns["peak_status"]) & (columns["hm0"] < TORSETHAUGEN_MAX_HS)
    fitted = usable & (columns["fit_status"] == FitStatus.FITTED)
    others = usable & ~fitted
    hs = columns["hm0"][:, None]
    tp = columns["tp"][:, None]
    depth = columns.get("dpt", np.zeros(len(density)))[:, None]

    peaks = {name: columns[name][fitted] for name in ("fp1", "fp2")}
    main_period = main_peak_period(density[fitted], bands, peaks)
    two_peaked = two_peak_rivals(bands.freq, hs[fitted], main_period[:, None])
    one_peaked = one_peak_rivals(bands.freq, hs[others], tp[others], depth[others])
    scores = _deviations(density, bands, fitted, two_peaked) | _deviations(density, bands, others, one_peaked)
    return scores | {"wen_status": range_status(others, np.isfinite(scores["di_wen"]))}


def _deviations(density: Array, bands: Bands, rows: Array, curves: Iterator[tuple[str, Array]]) -> Columns:
    """Each model's DI on the records that `rows` selects, and NaN on the others."""
    measured = density[rows]
    scores = {f"di_{name}": bands.deviation_index(measured, curve) for name, curve in curves}
    return scatter_columns(scores, rows)
