"""Chien's parameters of shape for each record, and γ and m from SB for each single wave system."""

import functools

import numpy as np
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.core.arrays import Array, Columns, scatter_columns
from twinsea.core.bands import Bands
from twinsea.models import shape
from twinsea.schema.codes import PeakStatus, has_usable_spectrum, range_status
from twinsea.schema.records import SHAPE
from twinsea.stages.mapping import map_records, require_variables


def shape_parameters(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Add each record's parameters of spectral shape (Chien 2007).

    ν, ε and the moments depend strongly on the highest band, so compare them only on one grid.

    Parameters
    ----------
    records
        Records as `partition` or any later stage returns them.
    config
        A `Config`, a mapping or a file's path. It gives `studies.sb_share`, the share of the energy
        that defines SB.

    Returns
    -------
    xarray.Dataset
        The records with the widths `nu`, `epsilon` and `qp`; `f_median` in Hz; the parameters about the
        peak and the median; and `sb` with its `gamma_sb` and `m_sb`. For a two-peaked record these
        three end in `_swell` and `_sea`. Lazy records stay lazy.

    Examples
    --------
    >>> import twinsea
    >>> records = twinsea.partition(twinsea.flag_bimodal(twinsea.simulated_spectra()))
    >>> shapes = twinsea.studies.shape_parameters(records)
    >>> print(0 < shapes["epsilon"].min().item() < shapes["epsilon"].max().item() < 1)
    True
    """
    return describe_shapes(records, as_config(config).studies.sb_share)


def describe_shapes(records: xr.Dataset, share: float) -> xr.Dataset:
    """The parameters of each spectrum's shape. `share` is the share of the energy that defines SB."""
    inputs = ["peak_status", "f_split"]
    require_variables(records, inputs, "call flag_bimodal and partition first")
    return map_records(records, functools.partial(_describe, share=share), inputs, SHAPE)


def _describe(density: Array, bands: Bands, columns: Columns, share: float) -> Columns:
    usable = has_usable_spectrum(columns["peak_status"])
    one_peak = columns["peak_status"] == PeakStatus.ONE_PEAK
    two_peaks = columns["peak_status"] == PeakStatus.TWO_PEAKS
    is_swell = bands.freq < columns["f_split"][two_peaks, None]

    parameters = scatter_columns(_whole_spectrum_parameters(density[usable], bands), usable)
    parameters |= _sb_columns(density[one_peak], bands, share, one_peak, suffix="")
    parameters |= _sb_columns(density[two_peaks] * is_swell, bands, share, two_peaks, suffix="_swell")
    parameters |= _sb_columns(density[two_peaks] * ~is_swell, bands, share, two_peaks, suffix="_sea")
    return parameters


def _whole_spectrum_parameters(spectra: Array, bands: Bands) -> Columns:
    """The widths, the median frequency, and the parameters about the peak and about the median."""
    peak = bands.freq[spectra.argmax(-1)]
    median = shape.median_frequency(spectra, bands)
    parameters = shape.ordinary_widths(spectra, bands) | {"f_median": median}
    for about, reference in (("peak", peak), ("median", median)):
        for name, values in shape.moments_about(spectra, bands, reference).items():
            parameters[f"{name}_{about}"] = values
    return parameters


def _sb_columns(system: Array, bands: Bands, share: float, rows: Array, *, suffix: str) -> Columns:
    """SB with its γ and m for all records, from the spectra of one `system` in the selected `rows`."""
    estimates = scatter_columns(shape.sb_estimates(system, bands, share), rows)
    is_known = np.isfinite(estimates["v"])
    columns = {f"sb{suffix}": estimates["v"]}
    for name in ("gamma", "m"):
        columns[f"{name}_sb{suffix}"] = estimates[name]
        columns[f"{name}_sb{suffix}_status"] = range_status(is_known, estimates[f"{name}_in_range"] == 1)
    return columns
