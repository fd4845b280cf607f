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
from twinsea.stages.user_dataset import as_records


def partition(records: xr.Dataset, config: ConfigLike = None) -> xr.Dataset:
    """Split each two-peaked spectrum into swell and wind sea at one frequency.

    The frequency is by default that of Hwang et al. (2012). Where that does not lie between the two peaks,
    the lowest band of the trough is taken.

    Parameters
    ----------
    records
        What `flag_bimodal` returns.
    config
        A `Config`, a dict of sections or the path of a YAML file. The section `partition` is read.

    Returns
    -------
    xarray.Dataset
        The records with `f_split` in Hz, `split_method`, the heights `hm0_swell` and `hm0_sea` on its two
        sides in m, `tp_swell` and `tp_sea` in s, and Guedes Soares' first estimates `hs1_first` and
        `hs2_first` in m. The numbers are NaN for a record without two peaks.

    Raises
    ------
    ConfigError
        If `flag_bimodal` has not been called.

    Examples
    --------
    Recover the heights of a swell of 1 m and a wind sea of 1.5 m.

    >>> import numpy as np
    >>> import xarray as xr
    >>> import twinsea
    >>> freq = np.arange(4, 51) / 100
    >>> swell = twinsea.models.jonswap(freq, hs=1.0, tp=12.5, gamma=4.0)
    >>> wind_sea = twinsea.models.jonswap(freq, hs=1.5, tp=5.0, gamma=2.0)
    >>> time = [np.datetime64("2018-01-01", "ns")]
    >>> records = xr.Dataset({"efth": (("time", "freq"), [swell + wind_sea])}, {"time": time, "freq": freq})
    >>> record = twinsea.partition(twinsea.flag_bimodal(records)).isel(time=0)
    >>> print(f"{record.hm0_swell:.1f} m, {record.hm0_sea:.1f} m")
    1.0 m, 1.5 m
    """
    return split_seas(as_records(records), as_config(config).partition)


def split_seas(records: xr.Dataset, settings: Partition) -> xr.Dataset:
    """`partition` for records that are already in the form that the stages expect."""
    inputs = ["bimodal", "fp1", "fp2"]
    require_variables(records, inputs, "call flag_bimodal first")
    return map_records(records, functools.partial(_split, settings=settings), inputs, PARTITION)


def _split(density: Array, bands: Bands, columns: Columns, settings: Partition) -> Columns:
    """The `PARTITION` columns, with NaN for the records that do not have two peaks."""
    is_bimodal = columns["bimodal"] == 1
    density = density[is_bimodal]
    fp1 = columns["fp1"][is_bimodal]
    fp2 = columns["fp2"][is_bimodal]
    low, high = peak_bands(bands, {"fp1": fp1, "fp2": fp2})

    f_split = _trough_frequency(density, bands, low, high)
    method = np.full(len(density), SplitMethod.TROUGH)
    if settings.method != "trough":
        by_formula = separation_frequency(density, bands, settings.method)
        is_between_peaks = (by_formula > fp1) & (by_formula < fp2)
        f_split[is_between_peaks] = by_formula[is_between_peaks]
        method[is_between_peaks] = SplitMethod[settings.method.upper()]

    is_swell = bands.freq < f_split[:, None]
    hm0 = bands.hm0(density)
    swell_share = guedes_soares_swell_share(
        density1=pick(density, low), density2=pick(density, high), fp1=fp1, fp2=fp2
    )
    results = {
        "f_split": f_split,
        "split_method": method,
        "hm0_swell": bands.hm0(density * is_swell),
        "hm0_sea": bands.hm0(density * ~is_swell),
        "tp_swell": 1 / fp1,
        "tp_sea": 1 / fp2,
        "hs1_first": hm0 * np.sqrt(swell_share),
        "hs2_first": hm0 * np.sqrt(1 - swell_share),
    }
    return scatter_columns(results, is_bimodal)


def _trough_frequency(density: Array, bands: Bands, low: Array, high: Array) -> Array:
    """The frequency of each record's least density between its peak bands `low` and `high`."""
    band = np.arange(bands.freq.size)
    is_between = (band > low[:, None]) & (band < high[:, None])
    return np.asarray(bands.freq[np.where(is_between, density, np.inf).argmin(-1)])
