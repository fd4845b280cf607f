"""The peak period that site tables and limits use."""

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, pick, ratio


def peak_period(records: xr.Dataset) -> Array:
    """Each record's peak period in s, between the bands of its spectrum.

    It is at the top of a parabola through the highest band and its two neighbours. Band centres would leave
    some classes of period empty, and put whole bands on one side of a limit. A record with no such parabola
    keeps its own `tp`.
    """
    density = records["efth"].values
    if np.isnan(density[:, 0]).all():  # No record has a spectrum.
        return records["tp"].values.astype(float)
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
