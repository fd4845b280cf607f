"""The peak period that site tables and limits use."""

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, pick, ratio


def peak_period(records: xr.Dataset) -> Array:
    """At the top of a parabola through a spectrum's highest band and its neighbours; else the record's `tp`.

    Band centres would leave some classes of period empty, and put whole bands on one side of a limit.
    """
    density = records["efth"].values
    freq = records["freq"].values
    highest = density.argmax(-1)
    band = np.clip(highest, 1, freq.size - 2)
    slope_below = (pick(density, band) - pick(density, band - 1)) / (freq[band] - freq[band - 1])
    slope_above = (pick(density, band + 1) - pick(density, band)) / (freq[band + 1] - freq[band])

    # A parabola's slope is linear, and equals each chord's at the chord's middle.
    middle_below = (freq[band - 1] + freq[band]) / 2
    middle_above = (freq[band] + freq[band + 1]) / 2
    top = middle_below + ratio(slope_below, slope_below - slope_above) * (middle_above - middle_below)
    return np.where((band == highest) & np.isfinite(top), 1 / top, records["tp"].values)
