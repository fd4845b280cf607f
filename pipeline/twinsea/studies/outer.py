"""The site's mean outer spectrum beside Sun and Ding's theoretical one."""

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.models import bretschneider
from twinsea.schema.codes import is_usable
from twinsea.stages.waves import OUTER_BANDS


def mean_outer_spectrum(records: xr.Dataset) -> pd.DataFrame:
    """Average the records' outer spectra, beside the theoretical form (Sun and Ding).

    Each wave's H²/8 is put at its own 1/T, scaled by its record's mean height and period.

    Parameters
    ----------
    records
        Records as `read` or any later stage returns them. Only those read from samples have individual
        waves.

    Returns
    -------
    pandas.DataFrame
        `relative_frequency`, which is frequency times the mean period; the `measured` and `theoretical`
        densities over mean height² times mean period; and the `count` of records. None has a unit. It
        is empty if no usable record has individual waves.

    Examples
    --------
    >>> import twinsea
    >>> table = twinsea.studies.mean_outer_spectrum(twinsea.simulated_spectra())
    >>> list(table.columns)
    ['relative_frequency', 'measured', 'theoretical', 'count']
    >>> len(table)  # Spectra alone have no individual waves.
    0
    """
    freq = OUTER_BANDS.freq
    if "outer" in records:
        outer = records["outer"].transpose("time", ...).values
    else:
        outer = np.full((records.sizes["time"], freq.size), np.nan)
    # A record with no spectrum is NaN in every band, so the first band tells.
    outer = outer[is_usable(records["qc_flag"].values) & np.isfinite(outer[:, 0])]
    columns = {
        "relative_frequency": freq,
        "measured": outer.sum(0, float) / max(len(outer), 1),
        "theoretical": bretschneider(freq, mean_height=1, mean_period=1),
        "count": len(outer),
    }
    table = pd.DataFrame(columns)
    return table if len(outer) else table[:0]
