"""Warnings about what one operation's limits are on, in the long term."""

from collections.abc import Iterator

import pandas as pd

from twinsea.config.operations import DIRECTIONS, Operation
from twinsea.core.arrays import Array
from twinsea.core.messages import Message, quantity_named
from twinsea.engineering.long_term.hourly import HEIGHTS, PERIODS
from twinsea.engineering.long_term.mismatch import season_doubts
from twinsea.engineering.long_term.pair import MONTHS_FOR_SEASONS, Pair
from twinsea.engineering.long_term.roughness import MUCH_ROUGHNESS
from twinsea.engineering.long_term.series import Decades
from twinsea.engineering.workability.limits import all_limits
from twinsea.engineering.workability.quantities import spectral_subjects
from twinsea.schema.codes import is_usable
from twinsea.schema.records import WEATHER

_MANY_OUTSIDE = 0.05  # Of the hours.
_MANY_WITHOUT_A_PERIOD = 0.05


def lacking_quantity_doubt(subject: str) -> Message:
    """Why a limit on it cannot be judged in the long term."""
    if subject == "dpt":
        return Message(
            "the site's depth is unknown or varies, so a limit on it cannot be carried to other years"
        )
    return Message(
        "the long series cannot give {quantity}, so no hour is known to be good",
        quantity=quantity_named(subject),
    )


def operation_doubts(operation: Operation, decades: Decades, is_outside: Array | None) -> Iterator[str]:
    """`is_outside` marks the hours that are unlike any measured, or is None if there are no analogues."""
    pair = decades.pair
    correction = decades.correction
    hours = decades.hours
    subjects = sorted({subject for limit in all_limits(operation) for subject in limit.subjects})
    for subject in subjects:
        is_unmapped = subject in PERIODS and subject not in correction.biases
        if subject in hours and (subject in WEATHER or subject in DIRECTIONS or is_unmapped):
            yield _uncorrected_doubt(subject, pair)
        elif subject in hours and subject in HEIGHTS[1:]:
            yield Message(
                "{quantity} is only scaled as Hm0 is, and is not checked against the site's",
                quantity=quantity_named(subject),
            )
    has_analogues = is_outside is not None and bool(spectral_subjects(operation))
    for name in correction.biases:
        if name in PERIODS and (name in subjects or (has_analogues and name == "tp")):
            yield from _period_doubts(name, decades, is_limited=name in subjects)
    if is_outside is not None and has_analogues:
        usable = is_usable(hours["qc_flag"].to_numpy())
        mapped_periods = hours.columns.intersection([name for name in correction.biases if name in PERIODS])
        share = hours[mapped_periods][usable].isna().all(axis="columns").mean()
        if share > _MANY_WITHOUT_A_PERIOD:
            yield Message(
                "{share} of the hours have no period, so their motions are much less exact",
                share=f"{share:.0%}",
            )
        share = is_outside[usable].mean()
        if share > _MANY_OUTSIDE:
            yield Message(
                "{share} of the hours lie outside anything measured. They get at least a JONSWAP's response "
                "from the worst side, so the shares may be too low",
                share=f"{share:.0%}",
            )


def _period_doubts(name: str, decades: Decades, *, is_limited: bool) -> Iterator[str]:
    pair = decades.pair
    yield from season_doubts(name, pair, decades.correction)
    months = pair.months_sharing(name)
    if pair.has_all_seasons and months < MONTHS_FOR_SEASONS:
        yield Message(
            "the two series share {quantity} in only {months} months of the calendar, so the other seasons "
            "may be further off than their intervals say",
            quantity=quantity_named(name),
            months=f"{months:.1f}",
        )
    rough = decades.rough_periods
    if is_limited and rough.missing[name] > MUCH_ROUGHNESS and name not in rough.noise:
        yield Message(
            "its {quantity} is smoother than the site's and has no noise added, so windows look more "
            "frequent than they are",
            quantity=quantity_named(name),
        )


def _uncorrected_doubt(subject: str, pair: Pair) -> Message:
    if subject.endswith("_speed") and subject in pair.site:
        both = pd.DataFrame({"long": pair.long[subject], "site": pair.site[subject]}).dropna()
        if len(both):
            return Message(
                "{quantity} is not corrected: its mean is {long} m/s where the site measured {site} m/s",
                quantity=quantity_named(subject),
                long=f"{both['long'].mean():.2f}",
                site=f"{both['site'].mean():.2f}",
            )
    return Message(
        "{quantity} is the long series' own, and is not corrected", quantity=quantity_named(subject)
    )
