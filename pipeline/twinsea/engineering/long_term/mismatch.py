"""Warnings where the corrected series still differs from the site's records."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from twinsea.core.messages import Message, quantity_named
from twinsea.engineering.groups import MONTHS
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.hourly import WAVE_DIRECTIONS, time_of
from twinsea.engineering.long_term.pair import Pair

# In the log of the mean over three months. One of the 39 years of the real pairs has a height so far off.
_FAR_HEIGHT = 0.15
_FAR_PERIOD = 0.075
_HIGHEST_SHARE = 0.005  # Of the hours: about the year's two roughest days.
_FAR_TOP = 0.15  # In the log of their mean height.
_STEP_DAYS = 28  # On each side of a step.
_LEAST_STEP = 0.18  # In the log ratio. A season moves it by far less in so few days.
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


def step_doubts(pair: Pair) -> Iterator[str]:
    """Warn if the ratio of the heights changes at once and for good, as when a sensor is swapped."""
    long_logs, site_logs = pair.fitted_log_heights
    days = time_of(pair.long)[pair.is_fitted].astype("datetime64[D]")
    log_ratio = pd.Series(site_logs - long_logs).groupby(days).mean()

    # For each day: the mean from that day on, less the mean before it.
    backwards = log_ratio.iloc[::-1]
    before = log_ratio.shift(1)
    sudden = backwards.rolling(_STEP_DAYS).mean() - before.rolling(_STEP_DAYS).mean()
    lasting = backwards.expanding().mean() - before.expanding().mean()

    have_one_sign = sudden * lasting > 0
    steps = sudden.abs().clip(upper=lasting.abs())[have_one_sign]
    if steps.max() > _LEAST_STEP:
        day = steps.index[int(steps.argmax())]
        yield Message(
            "about {date} the site's heights change by a factor of {factor} against its own, and stay so. "
            "One of the two series may have a fault there, which the correction would carry into all years",
            date=f"{day:%Y-%m-%d}",
            factor=f"{np.exp(lasting[day]):.2f}",
        )


def top_doubts(pair: Pair, correction: Correction) -> Iterator[str]:
    """Above its last knot a map is a ratio, which is wrong where the site's heights level off."""
    count = max(round(_HIGHEST_SHARE * pair.is_fitted.sum()), 1)
    site, long = (
        np.sort(table["hm0"].to_numpy()[pair.is_fitted])[-count:] for table in (pair.site, pair.long)
    )
    mapped = correction.mapped("hm0", long)
    if abs(np.log(mapped.mean() / site.mean())) > _FAR_TOP:
        yield Message(
            "the highest seas of the measured hours average {hm0} m in the long series, "
            "but {site_hm0} m in the records",
            hm0=f"{mapped.mean():.1f}",
            site_hm0=f"{site.mean():.1f}",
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
