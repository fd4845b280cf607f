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
    """Add the widths, the parameters about the peak and the median, and SB with its γ and m."""
    return describe_shapes(records, as_config(config).studies.sb_share)


def describe_shapes(records: xr.Dataset, share: float) -> xr.Dataset:
    inputs = ["peak_status", "f_split"]
    require_variables(records, inputs, "call flag_bimodal and partition first")
    return map_records(records, functools.partial(_describe, share=share), inputs, SHAPE)


def _describe(density: Array, bands: Bands, given: Columns, share: float) -> Columns:
    usable, two = has_usable_spectrum(given["peak_status"]), given["peak_status"] == PeakStatus.TWO_PEAKS
    spectra = density[usable]
    found = shape.ordinary_widths(spectra, bands) | {"f_median": shape.median_frequency(spectra, bands)}
    for about, reference in (("peak", bands.freq[spectra.argmax(-1)]), ("median", found["f_median"])):
        found |= {
            f"{name}_{about}": values
            for name, values in shape.moments_about(spectra, bands, reference).items()
        }
    found = scatter_columns(found, usable)

    swell, one = bands.freq < given["f_split"][two, None], given["peak_status"] == PeakStatus.ONE_PEAK
    for end, rows, system in (
        ("", one, density[one]),
        ("_swell", two, density[two] * swell),
        ("_sea", two, density[two] * ~swell),
    ):
        estimates = scatter_columns(shape.sb_estimates(system, bands, share), rows)
        found[f"sb{end}"] = estimates["v"]
        for name in ("gamma", "m"):
            found[f"{name}_sb{end}"] = estimates[name]
            found[f"{name}_sb{end}_status"] = range_status(
                np.isfinite(estimates["v"]), estimates[f"{name}_in_range"] == 1
            )
    return found
