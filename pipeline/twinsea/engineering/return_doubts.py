"""Why a return value that could be fitted may still be wrong. docs/site.md lists the doubts.

A doubt is a warning: the value is still given.
"""

from collections.abc import Iterator

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.messages import Message, joined_by_semicolons
from twinsea.engineering.observed import Observed

# Times the highest observed Hm0.
_FAR_ABOVE = 1.3
_FAR_BELOW = 0.75
_BREAKING_RATIO = 0.6  # The highest Hm0 that water of a given depth usually carries, over that depth.
_UNEVEN_SEASONS = 1.25  # Storms in an evenly observed year, over those in the average observed one.
_LARGEST_STORM_COUNTS = (10, 5)  # How many are looked at for suspect peaks.


def return_value_doubt(hm0: float, period_years: float, observed: Observed, peaks: Array) -> str:
    """One message with all the doubts about a return value. It is empty if there is no doubt, or no value."""
    if np.isnan(hm0):
        return ""
    doubts = [*_doubts_about_value(hm0, period_years, observed), *_doubts_about_storms(observed, peaks)]
    return joined_by_semicolons(doubts)


def _doubts_about_value(hm0: float, period_years: float, observed: Observed) -> Iterator[Message]:
    highest = observed.hm0.max()
    if hm0 > _FAR_ABOVE * highest:
        yield Message("it is far above the highest observed, {hm0} m", hm0=f"{highest:.1f}")
    if hm0 < _FAR_BELOW * highest and period_years >= observed.years:
        yield Message("it is far below the highest observed, {hm0} m", hm0=f"{highest:.1f}")
    depth = observed.greatest_depth
    if hm0 > _BREAKING_RATIO * depth:
        yield Message("it is more than {depth} m of water usually allows", depth=f"{depth:.1f}")


def _doubts_about_storms(observed: Observed, peaks: Array) -> Iterator[Message]:
    if observed.storms_by_month(peaks).sum() > _UNEVEN_SEASONS * peaks.size / observed.years:
        yield Message("the stormy months were observed less than the others, which makes it too low")

    highest_row = observed.hm0.argmax()
    highest = observed.hm0[highest_row]
    second_storm = float(np.sort(observed.hm0[peaks])[:-1].max(initial=0))
    if observed.stands_out[highest_row] and highest > _FAR_ABOVE * second_storm:
        yield Message("it rests on a lone suspect record of {hm0} m", hm0=f"{highest:.1f}")

    # A mark that most records have, as those from pressure do, says nothing against a peak.
    most_are_suspect = observed.is_suspect.mean() > 1 / 2
    is_suspect = observed.stands_out if most_are_suspect else observed.is_suspect
    highest_first = peaks[np.argsort(-observed.hm0[peaks], stable=True)]
    for count in _LARGEST_STORM_COUNTS:
        suspect = np.count_nonzero(is_suspect[highest_first[:count]])
        if peaks.size >= count and suspect > count / 2:
            yield Message(
                "{suspect} of the {count} largest storms have a suspect peak", suspect=suspect, count=count
            )
            break
