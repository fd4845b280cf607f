"""Simulated spectra in memory, so that the Python functions can be tried with no file."""

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.core.errors import ConfigError
from twinsea.core.provenance import SIMULATED_NOTICE
from twinsea.schema.records import AXES, RECORD_VARIABLES, SPECTRA
from twinsea.simulate.climate import SHALLOW_SHELF, sea_states, true_spectra
from twinsea.stages.user_dataset import as_records

_START = "2018-08-20"
_FREQUENCIES = np.arange(4, 51) / 100
# The scatter of a buoy's spectrum from about half an hour of samples.
_DEGREES_OF_FREEDOM = 32


def simulated_spectra(*, days: int = 3, seed: int = 0) -> xr.Dataset:
    """Make hourly spectra of an invented shallow shelf, with a swell and a wind sea.

    They are simulated, are marked so, and say nothing about any site. Each is a double JONSWAP with the
    random scatter of a measured spectrum.

    Parameters
    ----------
    days
        How many days to make, from 20 August 2018 UTC.
    seed
        Chooses the weather and the scatter. The same seed gives the same spectra.

    Returns
    -------
    xarray.Dataset
        `efth` in m²/Hz on `time` and `freq` (0.04 to 0.5 Hz), with `hm0` in m and the periods in s. Every
        stage takes it.

    Examples
    --------
    >>> import twinsea
    >>> twinsea.simulated_spectra(days=2)["efth"].shape
    (48, 47)
    """
    if days < 1:
        raise ConfigError(f"days must be at least 1, but is {days}")
    time = pd.date_range(_START, periods=24 * days, freq="h").to_numpy("datetime64[ns]")
    truth = true_spectra(_FREQUENCIES, sea_states(time, SHALLOW_SHELF, seed))
    scatter = np.random.default_rng(seed).chisquare(_DEGREES_OF_FREEDOM, truth.shape)
    records = xr.Dataset(
        {
            "efth": (("time", "freq"), truth * scatter / _DEGREES_OF_FREEDOM, SPECTRA["efth"].attrs),
            "simulated": ("time", np.ones(time.size, np.int8), RECORD_VARIABLES["simulated"].attrs),
        },
        coords={"time": time, "freq": ("freq", _FREQUENCIES, AXES["freq"].attrs)},
        attrs={"comment": SIMULATED_NOTICE},
    )
    return as_records(records)
