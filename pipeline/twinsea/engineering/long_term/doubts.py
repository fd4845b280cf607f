"""Warnings about a long-term answer that is still given."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from twinsea.config.operations import DIRECTIONS, Operation
from twinsea.core.arrays import Array
from twinsea.core.messages import Message
from twinsea.engineering.long_term.correction import Correction
from twinsea.engineering.long_term.hourly import HEIGHTS, PERIODS
from twinsea.engineering.long_term.pair import LONGEST_LAG_HOURS, Pair
from twinsea.engineering.workability.limits import all_limits
from twinsea.engineering.workability.quantities import spectral_subjects
from twinsea.schema.codes import is_usable
from twinsea.schema.records import WEATHER

_GOOD_CORRELATION = 0.75  # Single years of the real pairs that the method was scored on have more.
_FAR_FACTOR = 2  # Between the two mean heights.
# Noise that would lower the starts of a day-long job by about a point, on real pairs.
_MUCH_ROUGHNESS = 0.025
_MANY_OUTSIDE = 0.05  # Of the hours.


def series_doubts(pair: Pair, correction: Correction) -> Iterator[str]:
    """The warnings about the long series and its correction."""
    yield from _splice_doubts(pair)
    if not pair.has_all_seasons:
        yield Message(
            "its overlap with the records covers only {months} months of the calendar. With under 9 the "
            "correction cannot follow the seasons, and may be further off than its intervals say",
            months=f"{pair.months_in_common:.1f}",
        )
    if pair.correlation < _GOOD_CORRELATION:
        yield Message(
            "the correlation with the site's heights is only {correlation}, so its storms may be other ones",
            correlation=f"{pair.correlation:.2f}",
        )
    if abs(pair.lag_hours) == LONGEST_LAG_HOURS:
        yield Message(
            "the best lag, {hours} h, is the longest that is tried; check the dates of both series",
            hours=f"{pair.lag_hours:+d}",
        )
    factor = np.exp(correction.biases["hm0"].of_mean.log_ratio)
    if not 1 / _FAR_FACTOR < factor < _FAR_FACTOR:
        yield Message(
            "the site's heights are {factor} times its own; check its unit and its place",
            factor=f"{factor:.2f}",
        )
    if correction.missing_roughness > _MUCH_ROUGHNESS and not correction.noise:
        yield Message(
            "it is smoother than the site's records and has no noise added, so windows look more frequent "
            "than they are"
        )


def _splice_doubts(pair: Pair) -> Iterator[str]:
    odd_years = pair.splices.odd_years
    if odd_years:
        yield Message(
            "it seems spliced: these years' heights are unlike the others', by the factors given: {years}. "
            "They count in the tables, but not in the fit; {setting} leaves them out",
            years=", ".join(f"{year} ({factor:.2f})" for year, factor in odd_years.items()),
            setting=f"long_term.leave_out_years: {list(odd_years)}",
        )
    jump = pair.splices.jump
    if jump:
        yield Message(
            "it seems spliced: from {year} on its heights are {factor} times the earlier ones, and one "
            "correction cannot suit both parts; {setting} can leave one out",
            year=jump.year,
            factor=f"{jump.factor:.2f}",
            setting="long_term.leave_out_years",
        )


def return_value_doubts(hm0: float, years: float, pair: Pair) -> Iterator[str]:
    """The doubts that only a long series can have about its return value, which may be NaN."""
    if np.isnan(hm0):
        return
    if pair.splices.odd_years or pair.splices.jump:
        yield Message("the long series seems spliced")
    measured = pair.whole_site["hm0"]
    # A short campaign has a chance of under one in ten to see the height of so long a period.
    is_rare = years >= 10 * measured.count() / (365.25 * 24)
    if is_rare and measured.max() > hm0:
        yield Message("the site has already measured {hm0} m", hm0=f"{measured.max():.1f}")


def operation_doubts(
    operation: Operation, pair: Pair, correction: Correction, hours: pd.DataFrame, is_outside: Array | None
) -> Iterator[str]:
    """`is_outside` marks the `hours` that are unlike any measured, or is None if there are no analogues."""
    subjects = sorted({subject for limit in all_limits(operation) for subject in limit.subjects})
    for subject in subjects:
        is_unmapped = subject in PERIODS and subject not in correction.biases
        if subject in hours and (subject in WEATHER or subject in DIRECTIONS or is_unmapped):
            yield _uncorrected_doubt(subject, pair)
        elif subject in hours and subject in HEIGHTS[1:]:
            yield Message(
                "{quantity} is only scaled as Hm0 is, and is not checked against the site's", quantity=subject
            )
    if is_outside is not None and spectral_subjects(operation):
        share = is_outside[is_usable(hours["qc_flag"].to_numpy())].mean()
        if share > _MANY_OUTSIDE:
            yield Message(
                "{share} of the hours lie outside anything measured. They get at least a JONSWAP's response "
                "from the worst side, so the shares may be too low",
                share=f"{share:.0%}",
            )


def _uncorrected_doubt(subject: str, pair: Pair) -> Message:
    if subject.endswith("_speed") and subject in pair.site:
        both = pd.DataFrame({"long": pair.long[subject], "site": pair.site[subject]}).dropna()
        if len(both):
            return Message(
                "{quantity} is not corrected: its mean is {long} m/s where the site measured {site} m/s",
                quantity=subject,
                long=f"{both['long'].mean():.2f}",
                site=f"{both['site'].mean():.2f}",
            )
    return Message("{quantity} is the long series' own, and is not corrected", quantity=subject)
