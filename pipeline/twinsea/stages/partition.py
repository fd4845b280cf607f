"""The split of a two-peaked sea into swell and wind sea."""

import functools

import numpy as np
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.config.settings import Partition
from twinsea.core.arrays import Array, Columns, pick, scatter_columns
from twinsea.core.bands import Bands
from twinsea.models.separation import guedes_soares_swell_share, separation_frequency
from twinsea.schema.codes import SplitMethod
from twinsea.schema.records import PARTITION
from twinsea.stages.bimodal import peak_bands
from twinsea.stages.mapping import map_records, require_variables
from twinsea.stages.user_dataset import conformed


def partition(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Add `f_split`, the heights on each side of it, and the first estimates of the two systems' heights."""
    return split_seas(conformed(records), as_config(config).partition)


def split_seas(records: xr.Dataset, settings: Partition) -> xr.Dataset:
    inputs = ["bimodal", "fp1", "fp2"]
    require_variables(records, inputs, "call flag_bimodal first")
    return map_records(records, functools.partial(_split, settings=settings), inputs, PARTITION)


def _split(density: Array, bands: Bands, given: Columns, settings: Partition) -> Columns:
    two = given["bimodal"] == 1
    density, peaks = density[two], {name: given[name][two] for name in ("fp1", "fp2")}
    (low, high), band = peak_bands(bands, peaks), np.arange(bands.freq.size)
    between = (band > low[:, None]) & (band < high[:, None])
    split = bands.freq[np.where(between, density, np.inf).argmin(-1)]
    method = np.full(len(density), SplitMethod.TROUGH)
    if settings.method != "trough":
        formula = separation_frequency(density, bands, settings.method)
        hits = (formula > peaks["fp1"]) & (formula < peaks["fp2"])
        split[hits], method[hits] = formula[hits], SplitMethod[settings.method.upper()]

    swell, hm0 = bands.freq < split[:, None], bands.hm0(density)
    share = guedes_soares_swell_share(density1=pick(density, low), density2=pick(density, high), **peaks)
    found = {
        "f_split": split,
        "split_method": method,
        "hm0_swell": bands.hm0(density * swell),
        "hm0_sea": bands.hm0(density * ~swell),
        "tp_swell": 1 / peaks["fp1"],
        "tp_sea": 1 / peaks["fp2"],
        "hs1_first": hm0 * np.sqrt(share),
        "hs2_first": hm0 * np.sqrt(1 - share),
    }
    return scatter_columns(found, two)
