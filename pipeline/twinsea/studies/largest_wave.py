"""The largest wave of each record against spectral width, and the formulas for it (Wen C. et al. 2017)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import xarray as xr

from twinsea import models
from twinsea.core.arrays import Array, Columns, group_deviations, group_means, ratio, scatter
from twinsea.core.bands import Bands
from twinsea.models.heights import OCHI_MAX_EPSILON, QP_WIDTH_RANGE
from twinsea.models.shape import ordinary_widths
from twinsea.schema.codes import is_usable, range_status
from twinsea.schema.records import LARGEST_WAVE
from twinsea.stages.mapping import map_records, require_variables
from twinsea.studies.regression import MIN_RECORDS, TooLittleDataError, regress

FORMULAS = ("longuet_higgins", "forristall", "ochi", "qp", "qp_site")
_BAND = (0.04, 0.5)
_IN_BAND = 0.95  # Share of Hm0. In a shorter sea Hmax comes from waves that Hs over the band leaves out.
_MIN_WAVES = 10
_BLOCKS = 10
_WIDTH_EDGES = np.linspace(*QP_WIDTH_RANGE, 16)
_WAVE_STEP, _HEIGHT_STEP = 50, 0.5


@dataclass(frozen=True)
class QpFormula:
    """The site's constants for `models.hmax_qp`, and its errors in m on records left out of the fit."""

    divisor: float
    slope: float
    records: int
    bias: float
    scatter: float


def largest_wave(records: xr.Dataset) -> xr.Dataset:
    """Add the width 1/Qp and each published formula's Hmax.

    The number of waves is the one counted, or else the record's own duration over Tm02.
    """
    require_variables(records, ["hm0", "tm02", "qc_flag"], "the studies work on what twinsea.read returns")
    inputs = [name for name in ("hm0", "tm02", "qc_flag", "wave_count", "duration") if name in records]
    return map_records(records, _predict, inputs, [name for name in LARGEST_WAVE if name != "hmax_qp_site"])


def fit_qp_formula(records: xr.Dataset) -> QpFormula:
    """Refit the Qp formula to the measured maxima, and judge it on each tenth of the period left out."""
    return fit_and_judge(records)[0]


def fit_and_judge(records: xr.Dataset) -> tuple[QpFormula, Array]:
    """The formula, and each measured record's Hmax by the formula of the other nine tenths."""
    given = measured_columns(records)
    used = np.isfinite(given["hmax"] * given["width_qp"] * given["wave_count"])
    if used.sum() < MIN_RECORDS:
        raise TooLittleDataError(
            f"it needs {MIN_RECORDS} records with a spectrum and a measured Hmax, and there are {used.sum()}"
        )
    hmax, hs, width, waves = (given[name][used] for name in ("hmax", "hs_band", "width_qp", "wave_count"))
    # Whole stretches are left out, because neighbouring records are alike.
    block = np.argsort(np.argsort(records["time"].values[used])) * _BLOCKS // hs.size
    root = np.sqrt(np.log(waves))
    found = regress(root, -width, hmax / hs, block)
    if np.isnan(found.left_out).any():
        raise TooLittleDataError("its records all have the same width and number of waves")
    predicted = hs * (found.left_out[0] * root - found.left_out[1] * width)
    error, (inverse, slope) = predicted - hmax, found.constants
    formula = QpFormula(
        float(1 / inverse), float(slope), hs.size, float(error.mean()), float(error.std(ddof=1))
    )
    return formula, scatter(predicted, used)


def largest_wave_table(records: xr.Dataset) -> pd.DataFrame:
    """Measured Hmax/Hs and each formula's ratio, bias and scatter, by width, wave count and height."""
    given = measured_columns(records)
    given = {name: values[np.isfinite(given["hmax"])] for name, values in given.items()}

    def steps(values: Array, step: float) -> Array:
        low, high = (np.nanmin(values), np.nanmax(values)) if np.isfinite(values).any() else (0, 0)
        return step * np.arange(low // step, high // step + 2)

    counts = steps(given["wave_count"], _WAVE_STEP)
    parts = [
        _binned(given, "width", given["width_qp"], _WIDTH_EDGES),
        _binned(given, "wave_count", given["wave_count"], counts),
    ]
    for lower, upper in pairwise(counts):
        width = np.where(
            (given["wave_count"] >= lower) & (given["wave_count"] < upper), given["width_qp"], np.nan
        )
        parts.append(
            _binned(given, "width_and_wave_count", width, _WIDTH_EDGES).assign(
                waves_lower=lower, waves_upper=upper
            )
        )
    parts.append(_binned(given, "hs", given["hs_band"], steps(given["hs_band"], _HEIGHT_STEP)))
    parts.append(
        _binned(given, "all", given["hs_band"], np.array([0, np.inf])).assign(lower=np.nan, upper=np.nan)
    )
    return pd.concat(parts, ignore_index=True)[: None if given["hmax"].size else 0]


def measured_columns(records: xr.Dataset) -> Columns:
    """The columns of the study, with `hmax` only where the record is usable and its waves lie in the band."""
    records = records if "hs_band" in records else largest_wave(records)
    absent = np.full(records.sizes["time"], np.nan)
    given = {
        name: records[name].values if name in records else absent
        for name in ("hmax", "wave_count", *LARGEST_WAVE)
    }
    return given | {
        "hmax": np.where(given["hs_band"] >= _IN_BAND * records["hm0"].values, given["hmax"], np.nan)
    }


def _binned(given: Columns, by: str, values: Array, edges: Array) -> pd.DataFrame:
    size, group = edges.size - 1, np.searchsorted(edges, values, "right") - 1
    inside = (group >= 0) & (group < size)
    group, hmax, hs = group[inside], given["hmax"][inside], given["hs_band"][inside]
    table = {
        "by": by,
        "lower": edges[:-1],
        "upper": edges[1:],
        "waves_lower": np.nan,
        "waves_upper": np.nan,
        "count": np.bincount(group, minlength=size),
        "measured_ratio": group_means(hmax / hs, group, size),
        "measured_ratio_std": group_deviations(hmax / hs, group, size),
    }
    for formula in FORMULAS:
        predicted = given[f"hmax_{formula}"][inside]
        table[f"{formula}_ratio"] = group_means(predicted / hs, group, size)
        table[f"{formula}_bias"] = group_means(predicted - hmax, group, size)
        table[f"{formula}_scatter"] = group_deviations(predicted - hmax, group, size)
    return pd.DataFrame(table)


def _predict(density: Array, bands: Bands, given: Columns) -> Columns:
    part, absent = bands.within(*_BAND), np.full(len(density), np.nan)
    usable = is_usable(given["qc_flag"])
    density, bands = np.where(usable[:, None], density[:, part], np.nan), bands[part]
    widths, hs = ordinary_widths(density, bands), bands.hm0(density)
    # A provider's parameters without a spectrum still serve the two formulas that need no width.
    hs = np.where(usable & np.isnan(hs), given["hm0"], hs)
    counted = given.get("wave_count", absent)
    waves = np.where(np.isnan(counted), ratio(given.get("duration", absent), given["tm02"]), counted)
    sea = {"hs": hs, "wave_count": np.where(waves >= _MIN_WAVES, waves, np.nan)}
    epsilon, width = (
        np.where(widths["epsilon"] < OCHI_MAX_EPSILON, widths["epsilon"], np.nan),
        1 / widths["qp"],
    )
    by_qp = models.hmax_qp(**sea, qp=widths["qp"], extrapolate=True)
    in_range = (width >= QP_WIDTH_RANGE[0]) & (width <= QP_WIDTH_RANGE[1]) & (hs >= _IN_BAND * given["hm0"])
    return {
        "hs_band": hs,
        "width_qp": width,
        "hmax_longuet_higgins": models.hmax_longuet_higgins(**sea),
        "hmax_forristall": models.hmax_forristall(**sea),
        "hmax_ochi": models.hmax_ochi(**sea, epsilon=epsilon),
        "hmax_qp": by_qp,
        "hmax_status": range_status(np.isfinite(by_qp), in_range),
    }
