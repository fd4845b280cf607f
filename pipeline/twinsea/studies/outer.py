"""The site's mean outer spectrum beside Sun and Ding's theoretical one."""

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.models import bretschneider
from twinsea.schema.codes import is_usable
from twinsea.stages.waves import OUTER_BANDS


def mean_outer_spectrum(records: xr.Dataset) -> pd.DataFrame:
    """Both forms, scaled by each record's mean height and period. Empty if no record has individual waves."""
    freq = OUTER_BANDS.freq
    outer = (
        records["outer"].transpose("time", ...).values
        if "outer" in records
        else np.full((records.sizes["time"], freq.size), np.nan)
    )
    outer = outer[is_usable(records["qc_flag"].values) & np.isfinite(outer[:, 0])]
    table = {
        "relative_frequency": freq,
        "measured": outer.sum(0, float) / max(len(outer), 1),
        "theoretical": bretschneider(freq, mean_height=1, mean_period=1),
        "count": len(outer),
    }
    return pd.DataFrame(table)[: freq.size if len(outer) else 0]
