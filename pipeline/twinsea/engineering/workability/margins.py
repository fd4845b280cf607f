"""Warnings that much of an answer rests on hours that the readings only just show to be good.

The quantities have one value for each record.

A doubt is such a warning, and a subject is the quantity that a limit is on. The clock is the even time steps
that windows are counted on. A verdict says on which steps each limit holds, the conditions are an operation's
verdicts, and the outlook gives its starts and waits. A level is one of the distinct values of a rounded
quantity.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import HOUR
from twinsea.core.messages import Message, quantity_named
from twinsea.core.runs import runs_of
from twinsea.engineering.series import known_readings
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import Conditions
from twinsea.engineering.workability.limits import TOLERANCE, Bound, Limit
from twinsea.engineering.workability.outlook import Outlook
from twinsea.engineering.workability.verdict import Verdict, excess_by_step
from twinsea.engineering.workability.windows import window_length

# Shares of the known hours: of doubtful ones that is worth a warning, and of bridged ones that is worth one
# however far from its limit the sea about them is.
_MATERIAL_SHARE = 0.02
_MUCH_BRIDGED_SHARE = 0.2
_LEAST_BRIDGED_HOURS = 12  # Fewer are a large share only of a series too short to have shares.
_LARGE_CHANGE_QUANTILE = 0.9  # Of the changes between steps.

# A quantity is rounded if it has so many levels, each of which so many readings share.
_LEAST_LEVELS = 3
_LEAST_ON_A_LEVEL = 10

_FAST_CHANGE = 0.2  # The median change between readings, as a share of the limit.
_MANY_WINDOWS_SHARE = 1 / 3
_LEAST_WINDOWS = 5


def bridging_warnings(
    limits: Sequence[Limit], quantities: Columns, clock: Clock, conditions: Conditions
) -> Iterator[str]:
    """Warn if many hours are good only by bridging gaps, or if some are and lie near a limit.

    A sensor may drop out just when its limit is broken, and then each gap begins or ends near that limit.
    """
    overall = conditions.overall
    is_bridged = overall.is_good & overall.is_bridged
    bridged = is_bridged.sum()
    if bridged * clock.step_hours < _LEAST_BRIDGED_HOURS:
        return
    is_near_a_limit = np.any([_is_near(limit, quantities, clock) for limit in limits], 0)
    bridged_near_a_limit = (is_bridged & is_near_a_limit).sum()
    known = overall.is_known.sum()
    if bridged_near_a_limit >= _MATERIAL_SHARE * known or bridged >= _MUCH_BRIDGED_SHARE * known:
        share, lower_share = _workable_with_and_without(is_bridged, overall)
        yield Message(
            "{bridged_share} of the known hours are good only by bridging gaps; if they are bad, "
            "the workable share falls from {share} to {lower_share}",
            bridged_share=f"{bridged / known:.0%}",
            share=f"{share:.0%}",
            lower_share=f"{lower_share:.0%}",
        )


def _is_near(limit: Limit, quantities: Columns, clock: Clock) -> Array:
    """The steps at which one large change would break the limit."""
    excess = limit.excess(quantities)
    changes = np.abs(np.diff(clock.highest(excess)))
    if np.isnan(changes).all():
        return np.zeros(clock.size, bool)
    large_change = np.nanquantile(changes, _LARGE_CHANGE_QUANTILE)
    return np.asarray(clock.interpolated(excess) > -large_change)


def _workable_with_and_without(is_doubtful: Array, verdict: Verdict) -> tuple[float, float]:
    """The workable share as it is, and if the doubtful steps are bad."""
    is_good = verdict.is_good
    known = verdict.is_known.sum()
    return is_good.sum() / known, (is_good & ~is_doubtful).sum() / known


def rounding_warnings(
    limits: Sequence[Limit], quantities: Columns, clock: Clock, conditions: Conditions
) -> Iterator[str]:
    """Warn if many rounded values hold a limit that the true values, up to half a step away, may break."""
    overall = conditions.overall
    is_good = overall.is_good
    if not is_good.any():
        return
    doubtful_by_subject: Columns = {}
    for limit in limits:
        subject = limit.subjects[0]
        values = quantities[subject]
        half_step = _rounding_steps(values) / 2
        if not half_step.any():
            continue
        may_fail = doubtful_by_subject.setdefault(subject, np.zeros(clock.size, bool))
        for moved in (values + half_step, values - half_step):
            may_fail |= is_good & (excess_by_step(limit, quantities | {subject: moved}, clock) > TOLERANCE)

    is_doubtful = np.any(list(doubtful_by_subject.values()), 0)
    if is_doubtful.any() and is_doubtful.sum() >= _MATERIAL_SHARE * overall.is_known.sum():
        share, lower_share = _workable_with_and_without(is_doubtful, overall)
        yield Message(
            "values of {quantity} are rounded onto its limit, or to within half a step of it; "
            "if they break it, the workable share falls from {share} to {lower_share}",
            quantity=quantity_named(
                max(doubtful_by_subject, key=lambda subject: doubtful_by_subject[subject].sum())
            ),
            share=f"{share:.0%}",
            lower_share=f"{lower_share:.0%}",
        )


def _rounding_steps(values: Array) -> Array:
    """For each value that many readings share, the step to the nearest other value; else 0."""
    steps = np.zeros(values.size)
    is_known = np.isfinite(values)
    levels, counts = np.unique(values[is_known], return_counts=True)
    is_shared = counts >= _LEAST_ON_A_LEVEL
    if is_shared.sum() >= _LEAST_LEVELS:
        apart = np.diff(levels, prepend=-np.inf, append=np.inf)
        step_by_level = np.where(is_shared, np.minimum(apart[:-1], apart[1:]), 0)
        steps[is_known] = step_by_level[np.searchsorted(levels, values[is_known])]
    return steps


def tight_window_warnings(
    limits: Sequence[Limit], quantities: Columns, clock: Clock, conditions: Conditions, outlook: Outlook
) -> Iterator[str]:
    """Warn if a quantity that changes fast ends many windows with at most one reading's step to spare.

    Two good readings an hour apart count as two good hours, but show only the one between them.
    """
    # Each run of possible starts is one window. One that holds a single start has nothing to spare.
    windows = runs_of(outlook.can_start)
    if windows.first.size < _LEAST_WINDOWS or conditions.parts[0].is_pausable:
        return
    # The span of each window, with one more step at each end.
    span_start = np.maximum(windows.first - 1, 0)
    span_stop = np.minimum(windows.last + window_length(conditions.parts) + 1, clock.size)
    for limit in limits:
        reading_seconds = _reading_step_if_fast(limit, quantities, clock)
        reading_steps = round(reading_seconds / clock.step)
        if not reading_steps:  # It is slow, or each step of the clock takes the worst of several readings.
            continue
        failures_so_far = np.r_[0, np.cumsum(conditions.weather.fails[limit.name])]
        ends_at_limit = failures_so_far[span_stop] > failures_so_far[span_start]
        tight_share = (ends_at_limit & (windows.sizes <= reading_steps + 1)).mean()
        if tight_share >= _MANY_WINDOWS_SHARE:
            starts_left = np.where(ends_at_limit, np.maximum(windows.sizes - reading_steps, 0), windows.sizes)
            known = outlook.window_is_known.sum()
            yield Message(
                "{quantity} changes fast for readings {hours} h apart, and {tight_share} of the windows have "
                "at most that to spare, so they may not exist; if each is that much shorter, "
                "the share of starts falls from {share} to {lower_share}",
                quantity=quantity_named(limit.subjects[0]),
                hours=f"{reading_seconds / HOUR:.2g}",
                tight_share=f"{tight_share:.0%}",
                share=f"{windows.sizes.sum() / known:.0%}",
                lower_share=f"{starts_left.sum() / known:.0%}",
            )


def _reading_step_if_fast(limit: Limit, quantities: Columns, clock: Clock) -> float:
    """The usual seconds between readings, if they usually differ by much of the limit; else 0."""
    if not isinstance(limit, Bound):
        return 0
    seconds, values = known_readings(clock.read_at, quantities[limit.subjects[0]])
    if seconds.size < 2:
        return 0
    usual_change = np.median(np.abs(np.diff(values)))
    if usual_change <= _FAST_CHANGE * abs(limit.value):
        return 0
    return float(np.median(np.diff(seconds)))
