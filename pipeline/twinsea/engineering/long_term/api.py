"""The public function for the long term."""

import logging
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from twinsea.config import ConfigLike, as_config
from twinsea.core.errors import InputError
from twinsea.core.messages import without_messages
from twinsea.engineering.api import as_in_a_run, in_order
from twinsea.engineering.long_term import as_long_series, long_term_of
from twinsea.engineering.workability import load_raos
from twinsea.stages.qc import without_stray_dates

log = logging.getLogger(__name__)


class LongTermResults(NamedTuple):
    """What `long_term` returns.

    Attributes
    ----------
    tables
        DataFrames by the names of the files in a run's folder `long_term`.
    correction
        As correction.json: `applied`, `reason`, `lag_hours`, `warnings` and more.
    """

    tables: dict[str, pd.DataFrame]
    correction: dict[str, Any]


def long_term(records: xr.Dataset, long_series: xr.Dataset, config: ConfigLike = None) -> LongTermResults:
    """Correct a long series, such as a hindcast, by the site's records, and answer for all its years.

    The results are corrected model output, not measurements. Doubts about them are logged as warnings.
    docs/long-term.md explains the method and each table.

    Parameters
    ----------
    records
        The site's: what `open_records` returns, or `read` and then `quality_control`.
    long_series
        Likewise. A run keeps its own in long_term/as_read.nc, which `open_records` opens.
    config
        A `Config`, a mapping of its keys, or a YAML file. Its `workability`, `climate`, `extremes` and
        `station` apply, and of `long_term` its `noise`, `seed` and `leave_out_years`. For a run's own long
        series, those three are the run's unless they are set here.

    Returns
    -------
    LongTermResults
        The tables, and the account of the correction.

    Raises
    ------
    InputError
        If the two series overlap too little or agree too poorly. The message says which.

    Examples
    --------
    A model has three years of a sea, at four fifths of its height and 2 h late. The last year was measured.

    >>> import numpy as np
    >>> import pandas as pd
    >>> import twinsea
    >>> time = pd.date_range("2020-01-01", "2022-12-31 23:00", freq="h")
    >>> hours = np.arange(time.size)
    >>> sea = pd.DataFrame({"time": time, "hm0": 1.5 + 0.6 * np.sin(hours / 17) + 0.4 * np.sin(hours / 71)})
    >>> sea[time.year == 2022].to_csv("buoy.csv", index=False)
    >>> sea.assign(time=time + pd.Timedelta(hours=2), hm0=0.8 * sea["hm0"]).to_csv("model.csv", index=False)
    >>> lift = {"name": "lift", "hours": 12, "limits": {"hm0": 1.5}}
    >>> config = {"workability": {"operations": [lift]}}
    >>> tables, correction = twinsea.long_term(twinsea.read("buoy.csv"), twinsea.read("model.csv"), config)
    >>> correction["applied"], correction["lag_hours"]
    (True, -2)
    >>> round(float(tables["workability"]["workable"].iloc[-1]), 2)
    0.5
    """
    config = as_config(config)
    raos = load_raos(config.workability)
    long_records = as_long_series(without_stray_dates(in_order(long_series)), config.long_term)
    answer = long_term_of(as_in_a_run(records, config), long_records, config, raos)
    if answer.correction["refused"]:
        raise InputError(str(answer.correction["warnings"][0]))
    for warning in answer.warnings:
        log.warning("%s", warning)
    return LongTermResults(answer.tables, without_messages(answer.correction))
