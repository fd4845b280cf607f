"""The white noise that gives a series the site's change from hour to hour.

A smoother series has too many long windows. Each noise is a standard deviation of log Hm0.
"""

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.engineering.long_term.hourly import is_between_records
from twinsea.engineering.long_term.pair import Pair, log_height

# Noise that would lower the starts of a day-long job by about a point, on real pairs.
MUCH_ROUGHNESS = 0.025

_CHANGE_HOURS = (3, 4, 5, 6)  # A change is taken over the first that the records have pairs of.
_LEAST_PAIRS_SHARE = 0.25  # Of the hours.
_LEAST_TRIPLES = 500
_SECOND_DIFFERENCE_VARIANCE = 6  # Of white noise of unit variance: 1 + 4 + 1.
# The variance of a record's departure from the line through one before and one after it, for unit noise.
_DEPARTURE_VARIANCE = 1.5


def missing_roughness(hm0: Array, pair: Pair) -> float:
    """The noise that `hm0`, a height for each hour of the long series, lacks."""
    return float(np.sqrt(max(_missing_variance(hm0, pair, pair.is_fitted), 0)))


def lost_roughness(pair: Pair) -> float:
    """The noise that a coarse long series loses where it is interpolated to hours.

    Its records have the site's noise, less what they are smoother by. So a smooth model loses none.
    """
    is_between = is_between_records(pair.long)
    site = pair.whole_site["hm0"].where(pair.whole_site["row"] >= 0).to_numpy()
    bends = np.diff(log_height(site), 2)
    bends = bends[np.isfinite(bends)]
    if not is_between.any() or bends.size < _LEAST_TRIPLES:
        return 0.0
    site_variance = np.mean(bends**2) / _SECOND_DIFFERENCE_VARIANCE
    missing = _missing_variance(pair.long["hm0"].to_numpy(), pair, pair.is_fitted & ~is_between)
    return float(np.sqrt(_DEPARTURE_VARIANCE * np.clip(site_variance - missing, 0, site_variance)))


def changes_of(series: pd.DataFrame) -> pd.DataFrame:
    """How columns that are indexed by hour change in a few hours. It has no rows if few have a later one."""
    for hours in _CHANGE_HOURS:
        changes = (series.set_axis(series.index - hours) - series).dropna()
        if len(changes) and len(changes) >= _LEAST_PAIRS_SHARE * len(series):
            return changes
    return series[:0]


def _missing_variance(hm0: Array, pair: Pair, is_used: Array) -> float:
    """Half of what the site's mean square change exceeds the series' by, since a change has two ends."""
    logs = pd.DataFrame(
        {"site": log_height(pair.site["hm0"].to_numpy()), "long": log_height(hm0)}, pair.long.index
    )
    changes = changes_of(logs[is_used])
    if changes.empty:
        return 0.0
    squares = (changes**2).mean()
    return float(squares["site"] - squares["long"]) / 2
