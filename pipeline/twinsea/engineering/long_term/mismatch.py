"""Warnings where the corrected series still differs from the site's records, by season or by direction."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from twinsea.core.messages import Message, quantity_named
from twinsea.engineering.groups import MONTHS
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.hourly import WAVE_DIRECTIONS
from twinsea.engineering.long_term.pair import Pair

# In the log of the mean over three months. One of the 39 years of the real pairs has a height so far off.
_FAR_HEIGHT = 0.15
_FAR_PERIOD = 0.075
_SECTOR_DEGREES = 30
_LEAST_SECTOR_SHARE = 0.05  # Of the rougher half of the hours.
_SHELTER_FACTOR = 1.5  # Between two sectors' ratios. The real pairs have up to 1.3.


def season_doubts(name: str, pair: Pair, correction: Correction) -> Iterator[str]:
    """Name the three months in a row in which a height or period is furthest from the site's, if far."""
    monthly = pair.monthly_log_ratios(name, correction.values(name, pair))
    seasons = (np.roll(monthly, 1) + monthly + np.roll(monthly, -1)) / 3
    middle = int(np.nan_to_num(np.abs(seasons)).argmax())
    if abs(seasons[middle]) > (_FAR_HEIGHT if name == "hm0" else _FAR_PERIOD):
        yield Message(
            "from {first} to {last} the site's {quantity} is still {factor} times its own, so the shares "
            "may be further off than their intervals say. Check both series there",
            first=Message(MONTHS[middle - 1]),
            last=Message(MONTHS[(middle + 1) % len(MONTHS)]),
            quantity=quantity_named(name),
            factor=f"{np.exp(seasons[middle]):.2f}",
        )


def shelter_factor(pair: Pair) -> float | None:
    """How far the ratio of the two series' heights differs between directions, if it does so much."""
    for name in pair.long.columns.intersection(list(WAVE_DIRECTIONS)):
        sector = pair.long[name] // _SECTOR_DEGREES
        hours = pd.DataFrame({"site": pair.site["hm0"], "long": pair.long["hm0"], "sector": sector})
        hours = hours[pair.is_fitted].dropna()
        rough = hours[hours["long"] > hours["long"].median()]
        by_sector = rough.groupby("sector")
        means = by_sector.mean()[by_sector.size() >= _LEAST_SECTOR_SHARE * len(rough)]
        ratios = means["site"] / means["long"]
        if ratios.max() > _SHELTER_FACTOR * ratios.min() > 0:
            return float(ratios.max() / ratios.min())
    return None
