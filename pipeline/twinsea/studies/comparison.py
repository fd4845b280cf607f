"""How well the standard spectra describe each record (Yang et al.'s table 1)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from twinsea import models
from twinsea.config import ConfigLike, as_config
from twinsea.core.arrays import Array, Columns, group_means, pick, scatter, scatter_columns
from twinsea.core.bands import Bands
from twinsea.core.clock import calendar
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
from twinsea.stages.monthly import count_grids, on_clock

_RIVALS = [
    name for name in (*TWO_PEAK_MODELS, *ONE_PEAK_MODELS) if name not in {"double_jonswap", "site_formula"}
]
_MAX_HS = 50  # Where Torsethaugen's formulas end; no real sea comes near.


def compare_models(records: xr.Dataset) -> xr.Dataset:
    """Add `di_<model>` and `best_model`: two-peaked models on fitted records, one-peaked ones on the rest."""
    return choose_best_model(score_rivals(records))


def score_rivals(records: xr.Dataset) -> xr.Dataset:
    inputs = ["fit_status", "peak_status", "hm0", "tp", "fp1", "fp2", *["dpt"] * ("dpt" in records)]
    require_variables(records, inputs, "call fit_double_jonswap first")
    return map_records(records, _score, inputs, [*(f"di_{name}" for name in _RIVALS), "wen_status"])


def choose_best_model(records: xr.Dataset) -> xr.Dataset:
    scores = _score_names(records, (*TWO_PEAK_MODELS, *ONE_PEAK_MODELS))
    codes = np.array([Model[model.upper()] for model in scores])

    def choose(given: Columns) -> Columns:
        table = np.stack([given[name] for name in scores.values()], -1)
        best = np.where(np.isnan(table), np.inf, table).argmin(-1)
        least = pick(table, best)
        return {"di_best": least, "best_model": np.where(np.isnan(least), Model.NONE, codes[best])}

    return map_columns(records, choose, list(scores.values()), ["di_best", "best_model"])


def model_comparison(
    records: xr.Dataset, config: ConfigLike = None, *, two_peaked: bool = True
) -> pd.DataFrame:
    """Each model's mean DI by month, with a last row `all`, on the fitted records or on the others."""
    records = records if "di_torsethaugen" in records else compare_models(records)
    names = TWO_PEAK_MODELS if two_peaked else ONE_PEAK_MODELS
    months, month = calendar(records["time"].values, on_clock(records, as_config(config)).attrs["utc_offset"])
    scores = {model: records[name].values for model, name in _score_names(records, names).items()}

    def counts(values: Array) -> Array:
        by_month = np.bincount(month[np.isfinite(values)], minlength=months.size)
        return np.append(by_month, by_month.sum())

    def means(values: Array) -> Array:
        return np.append(
            group_means(values, month, months.size), group_means(values, np.zeros_like(month), 1)
        )

    table = {"month": [*months.astype(str), "all"]} | {
        n: means(scores[n]) if n in scores else np.nan for n in names
    }
    compared = np.isfinite(scores[names[0]])
    table |= {"count": counts(scores[names[0]])} | (
        {} if two_peaked else {"wen_count": counts(scores["wen"])}
    )
    if "di_systems" in records:
        table["systems"] = means(np.where(compared, records["di_systems"].values, np.nan))
    grid = records["grid"].values if "grid" in records else None
    table["grids"] = np.r_[
        count_grids(grid, compared, month, months.size), count_grids(grid, compared, 0 * month, 1)
    ]
    return pd.DataFrame(table)


def two_peak_rivals(freq: Array, hs: Array, tp: Array) -> Iterator[tuple[str, Array]]:
    yield "torsethaugen", models.torsethaugen(freq, hs=hs, tp=tp)
    for member in range(1, 12):
        yield f"ochi_hubble_{member}", models.ochi_hubble_family(freq, hs=hs, member=member)


def one_peak_rivals(freq: Array, hs: Array, tp: Array, depth: Array) -> Iterator[tuple[str, Array]]:
    """Mitsuyasu and Bretschneider would repeat Pierson-Moskowitz. Wen is NaN out of its range."""
    yield "jonswap", models.jonswap(freq, hs=hs, tp=tp)
    yield "pierson_moskowitz", models.pierson_moskowitz(freq, hs=hs, tp=tp)
    yield "fully_developed", models.pierson_moskowitz_height(freq, hs=hs)
    yield "shifted_pierson_moskowitz", models.pierson_moskowitz_shifted(freq, hs=hs, tp=tp)
    yield "strekalov_krylov", models.strekalov_krylov(freq, hs=hs, tp=tp)
    yield "darbyshire", models.darbyshire(freq, hs=hs, tp=tp)
    depth = np.where(depth > 0, depth, 1e9)  # Unknown depth is taken as deep.
    applies = np.broadcast_to(models.wen_applies(hs=hs, tp=tp, depth=depth), hs.shape)[:, 0]
    yield "wen", scatter(models.wen(freq, hs=hs[applies], tp=tp[applies], depth=depth[applies]), applies)


def main_peak_period(density: Array, bands: Bands, peaks: Columns) -> Array:
    low, high = peak_bands(bands, peaks)
    return np.asarray(1 / bands.freq[np.where(pick(density, high) > pick(density, low), high, low)])


def _score_names(records: xr.Dataset, model_names: tuple[str, ...]) -> dict[str, str]:
    names = {model: "di" if model == "double_jonswap" else f"di_{model}" for model in model_names}
    return {model: name for model, name in names.items() if name in records}


def _score(density: Array, bands: Bands, given: Columns) -> Columns:
    def deviations(rows: Array, curves: Iterator[tuple[str, Array]]) -> Columns:
        measured = density[rows]
        return scatter_columns(
            {f"di_{name}": bands.deviation_index(measured, curve) for name, curve in curves}, rows
        )

    usable = has_usable_spectrum(given["peak_status"]) & (given["hm0"] < _MAX_HS)
    two = usable & (given["fit_status"] == FitStatus.FITTED)
    one, hs, depth = usable & ~two, given["hm0"][:, None], given.get("dpt", np.zeros(len(density)))[:, None]
    period = main_peak_period(density[two], bands, {name: given[name][two] for name in ("fp1", "fp2")})
    found = deviations(two, two_peak_rivals(bands.freq, hs[two], period[:, None]))
    found |= deviations(one, one_peak_rivals(bands.freq, hs[one], given["tp"][one, None], depth[one]))
    return found | {"wen_status": range_status(one, np.isfinite(found["di_wen"]))}
