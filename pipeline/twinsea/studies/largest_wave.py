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
_BAND_HZ = (0.04, 0.5)  # Over which Wen C. et al. take Hs and Qp.
# Share of Hm0. In a shorter sea Hmax comes from waves that Hs over the band leaves out.
_MIN_SHARE_IN_BAND = 0.95
_MIN_WAVES = 10
_BLOCKS = 10  # Stretches of the period, each left out of the fit in turn.
# The bins of the table.
_WIDTH_EDGES = np.linspace(*QP_WIDTH_RANGE, 16)
_WAVE_COUNT_STEP = 50
_HEIGHT_STEP = 0.5  # m


@dataclass(frozen=True)
class QpFormula:
    """A site's own constants for `models.hmax_qp`, and their errors.

    Attributes
    ----------
    divisor, slope
        The constants, which have no unit.
    records
        How many records they were fitted to.
    bias, scatter
        Mean and standard deviation in m of predicted less measured Hmax, on records left out of the fit.
    """

    divisor: float
    slope: float
    records: int
    bias: float
    scatter: float


def largest_wave(records: xr.Dataset) -> xr.Dataset:
    """Predict each record's largest wave by the published formulas (Wen C. et al. 2017).

    Hs and Qp are taken over 0.04-0.5 Hz. The number of waves is the one counted, or else the record's
    `duration` over Tm02. With fewer than 10 waves, or neither of these, there is no prediction.

    Parameters
    ----------
    records
        Records as `read` or any later stage returns them.

    Returns
    -------
    xarray.Dataset
        The records with `hs_band`, `hmax_longuet_higgins`, `hmax_forristall`, `hmax_ochi` and `hmax_qp`
        in m, the width 1/Qp as `width_qp`, and `hmax_status`. Lazy records stay lazy.

    Examples
    --------
    >>> import numpy as np
    >>> import twinsea
    >>> records = twinsea.simulated_spectra()
    >>> records["wave_count"] = ("time", np.full(72, 1000.0))
    >>> waves = twinsea.studies.largest_wave(records)
    >>> ratio = waves["hmax_longuet_higgins"] / waves["hs_band"]
    >>> round(ratio.mean().item(), 3)  # √(ln N / 2)
    1.858
    """
    require_variables(records, ["hm0", "tm02", "qc_flag"], "the studies work on what twinsea.read returns")
    inputs = [name for name in ("hm0", "tm02", "qc_flag", "wave_count", "duration") if name in records]
    outputs = [name for name in LARGEST_WAVE if name != "hmax_qp_site"]
    return map_records(records, _predict_hmax, inputs, outputs)


def fit_qp_formula(records: xr.Dataset) -> QpFormula:
    """Refit the Qp formula of Wen C. et al. 2017 to a site's measured maxima.

    It is judged on each tenth of the period, left out of the fit in turn. Records with under 95 % of their
    Hm0 within 0.04-0.5 Hz are not used. With fewer than 20 records it raises `TooLittleDataError`.

    Parameters
    ----------
    records
        Records with spectra, a measured `hmax` in m and a `wave_count`.

    Returns
    -------
    QpFormula
        The constants, and their bias and scatter in m.

    Examples
    --------
    >>> import numpy as np
    >>> import twinsea
    >>> records = twinsea.simulated_spectra()
    >>> records["wave_count"] = ("time", np.linspace(200, 400, 72))
    >>> records["hmax"] = twinsea.studies.largest_wave(records)["hmax_qp"]
    >>> formula = twinsea.studies.fit_qp_formula(records)
    >>> round(formula.divisor, 4), round(formula.slope, 4)  # The paper's, which made these maxima.
    (1.4114, 0.1813)
    """
    formula, _ = cross_validate_qp_formula(records)
    return formula


def cross_validate_qp_formula(records: xr.Dataset) -> tuple[QpFormula, Array]:
    """The formula, and each measured record's Hmax by the formula of the other nine tenths."""
    columns = measured_columns(records)
    used = np.isfinite(columns["hmax"] * columns["width_qp"] * columns["wave_count"])
    if used.sum() < MIN_RECORDS:
        raise TooLittleDataError(
            f"it needs {MIN_RECORDS} records with a spectrum and a measured Hmax, and there are {used.sum()}"
        )
    hmax, hs, width, waves = (columns[name][used] for name in ("hmax", "hs_band", "width_qp", "wave_count"))

    # Whole stretches are left out, because neighbouring records are alike.
    rank_in_time = np.argsort(np.argsort(records["time"].values[used]))
    block = rank_in_time * _BLOCKS // hs.size
    root_log_count = np.sqrt(np.log(waves))
    regression = regress(root_log_count, -width, hmax / hs, block)
    if np.isnan(regression.left_out).any():
        raise TooLittleDataError("its records all have the same width and number of waves")

    predicted = hs * (regression.left_out[0] * root_log_count - regression.left_out[1] * width)
    error = predicted - hmax
    inverse_divisor, slope = regression.constants
    formula = QpFormula(
        divisor=float(1 / inverse_divisor),
        slope=float(slope),
        records=hs.size,
        bias=float(error.mean()),
        scatter=float(error.std(ddof=1)),
    )
    return formula, scatter(predicted, used)


def largest_wave_table(records: xr.Dataset) -> pd.DataFrame:
    """Compare the measured largest waves with each formula's (Wen C. et al. 2017).

    Parameters
    ----------
    records
        Records with spectra, a measured `hmax` in m and a `wave_count`.

    Returns
    -------
    pandas.DataFrame
        A row for each bin from `lower` to `upper` of what `by` names: the width 1/Qp, the number of
        waves, both of these, Hs in m, or all records. It has the `count` of records, the measured
        Hmax/Hs, and each formula's Hmax/Hs with its bias and scatter in m. It is empty if no Hmax was
        measured.

    Examples
    --------
    >>> import numpy as np
    >>> import twinsea
    >>> records = twinsea.simulated_spectra()
    >>> records["wave_count"] = ("time", np.full(72, 1000.0))
    >>> records["hmax"] = 1.7 * records["hm0"]
    >>> table = twinsea.studies.largest_wave_table(records).set_index("by")
    >>> print(table.loc["all", "measured_ratio"].round(2), table.loc["all", "forristall_ratio"].round(2))
    1.7 1.69
    """
    columns = measured_columns(records)
    is_measured = np.isfinite(columns["hmax"])
    columns = {name: values[is_measured] for name, values in columns.items()}
    width = columns["width_qp"]
    waves = columns["wave_count"]
    hs = columns["hs_band"]

    count_edges = _edges_covering(waves, _WAVE_COUNT_STEP)
    parts = [
        _table_by_bins(columns, "width", width, _WIDTH_EDGES),
        _table_by_bins(columns, "wave_count", waves, count_edges),
    ]
    for lower, upper in pairwise(count_edges):
        width_at_count = np.where((waves >= lower) & (waves < upper), width, np.nan)
        part = _table_by_bins(columns, "width_and_wave_count", width_at_count, _WIDTH_EDGES)
        parts.append(part.assign(waves_lower=lower, waves_upper=upper))
    parts.append(_table_by_bins(columns, "hs", hs, _edges_covering(hs, _HEIGHT_STEP)))
    overall = _table_by_bins(columns, "all", hs, np.array([0, np.inf]))
    parts.append(overall.assign(lower=np.nan, upper=np.nan))

    table = pd.concat(parts, ignore_index=True)
    return table if is_measured.any() else table[:0]


def measured_columns(records: xr.Dataset) -> Columns:
    """The columns of the study, with `hmax` only where the record is usable and its waves lie in the band."""
    if "hs_band" not in records:
        records = largest_wave(records)
    absent = np.full(records.sizes["time"], np.nan)
    columns = {}
    for name in ("hmax", "wave_count", *LARGEST_WAVE):
        columns[name] = records[name].values if name in records else absent
    is_in_band = columns["hs_band"] >= _MIN_SHARE_IN_BAND * records["hm0"].values
    columns["hmax"] = np.where(is_in_band, columns["hmax"], np.nan)
    return columns


def _edges_covering(values: Array, step: float) -> Array:
    """Multiples of `step` that enclose all the values."""
    low, high = 0, 0
    if np.isfinite(values).any():
        low, high = np.nanmin(values), np.nanmax(values)
    return step * np.arange(low // step, high // step + 2)


def _table_by_bins(columns: Columns, by: str, values: Array, edges: Array) -> pd.DataFrame:
    """A row of the table for each bin of `values` between `edges`. `by` names what is binned."""
    bin_count = edges.size - 1
    bin_index = np.searchsorted(edges, values, "right") - 1
    inside = (bin_index >= 0) & (bin_index < bin_count)
    bin_index = bin_index[inside]
    hmax = columns["hmax"][inside]
    hs = columns["hs_band"][inside]
    table = {
        "by": by,
        "lower": edges[:-1],
        "upper": edges[1:],
        "waves_lower": np.nan,
        "waves_upper": np.nan,
        "count": np.bincount(bin_index, minlength=bin_count),
        "measured_ratio": group_means(hmax / hs, bin_index, bin_count),
        "measured_ratio_std": group_deviations(hmax / hs, bin_index, bin_count),
    }
    for formula in FORMULAS:
        predicted = columns[f"hmax_{formula}"][inside]
        table[f"{formula}_ratio"] = group_means(predicted / hs, bin_index, bin_count)
        table[f"{formula}_bias"] = group_means(predicted - hmax, bin_index, bin_count)
        table[f"{formula}_scatter"] = group_deviations(predicted - hmax, bin_index, bin_count)
    return pd.DataFrame(table)


def _predict_hmax(density: Array, bands: Bands, columns: Columns) -> Columns:
    """Hs and 1/Qp over the study's band, and each published formula's Hmax."""
    in_band = bands.within(*_BAND_HZ)
    usable = is_usable(columns["qc_flag"])
    density = np.where(usable[:, None], density[:, in_band], np.nan)
    bands = bands[in_band]
    widths = ordinary_widths(density, bands)
    width = 1 / widths["qp"]
    epsilon = np.where(widths["epsilon"] < OCHI_MAX_EPSILON, widths["epsilon"], np.nan)
    hs = bands.hm0(density)
    # A provider's parameters without a spectrum still serve the two formulas that need no width.
    hs = np.where(usable & np.isnan(hs), columns["hm0"], hs)

    absent = np.full(len(density), np.nan)
    counted = columns.get("wave_count", absent)
    estimated = ratio(columns.get("duration", absent), columns["tm02"])
    waves = np.where(np.isnan(counted), estimated, counted)
    sea = {"hs": hs, "wave_count": np.where(waves >= _MIN_WAVES, waves, np.nan)}

    by_qp = models.hmax_qp(**sea, qp=widths["qp"], extrapolate=True)
    narrowest, widest = QP_WIDTH_RANGE
    in_range = (width >= narrowest) & (width <= widest) & (hs >= _MIN_SHARE_IN_BAND * columns["hm0"])
    return {
        "hs_band": hs,
        "width_qp": width,
        "hmax_longuet_higgins": models.hmax_longuet_higgins(**sea),
        "hmax_forristall": models.hmax_forristall(**sea),
        "hmax_ochi": models.hmax_ochi(**sea, epsilon=epsilon),
        "hmax_qp": by_qp,
        "hmax_status": range_status(np.isfinite(by_qp), in_range),
    }
