"""How much of an answer rests on hours that the readings only just show to be good."""

from collections.abc import Iterator, Sequence

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.runs import runs_of
from twinsea.engineering.workability.clock import HOUR, Clock
from twinsea.engineering.workability.conditions import Conditions, judge
from twinsea.engineering.workability.limits import Bound, Limit
from twinsea.engineering.workability.outlook import Outlook
from twinsea.engineering.workability.windows import unbroken_lengths

_MATERIAL = 0.02  # Of the known hours.
_MOSTLY_BRIDGED = 0.2  # The same, however far from its limit the sea about them is.
_LEAST_HOURS = 12  # Fewer are a large share only of a series too short to have shares.
_LARGE_CHANGE = 0.9  # The quantile of the changes between steps.

_LEAST_ON_A_LEVEL = 10  # Readings of one value, that show it to be rounded.
_LEAST_LEVELS = 3

_FAST = 0.2  # The median change between readings, over the limit.
_MANY_WINDOWS = 1 / 3
_LEAST_WINDOWS = 5


def of_bridged_hours(
    limits: Sequence[Limit], quantities: Columns, clock: Clock, conditions: Conditions
) -> Iterator[str]:
    """A sensor may drop out just when its limit is broken, and then each gap begins or ends near it."""
    overall = conditions.overall
    is_bridged = overall.is_good & overall.is_bridged
    if is_bridged.sum() * clock.step_hours < _LEAST_HOURS:
        return
    is_near = np.any([_is_near(limit, quantities, clock) for limit in limits], 0)
    known = overall.is_known.sum()
    if (is_bridged & is_near).sum() >= _MATERIAL * known or is_bridged.sum() >= _MOSTLY_BRIDGED * known:
        yield (
            f"{is_bridged.sum() / known:.0%} of the known hours are good only by bridging gaps; if they are "
            f"bad, the workable share falls {_fall(conditions, is_bridged)}"
        )


def _is_near(limit: Limit, quantities: Columns, clock: Clock) -> Array:
    """The steps at which one large change would break the limit."""
    excess = limit.excess(quantities)
    changes = np.abs(np.diff(clock.highest(excess)))
    if np.isnan(changes).all():
        return np.zeros(clock.size, bool)
    return np.asarray(clock.interpolated(excess) > -np.nanquantile(changes, _LARGE_CHANGE))


def of_rounding(
    limits: Sequence[Limit], quantities: Columns, clock: Clock, conditions: Conditions
) -> Iterator[str]:
    """A rounded value holds a limit that the true one, up to half a step away, may break."""
    overall = conditions.overall
    may_break: Columns = {}
    for limit in limits:
        subject = limit.subjects[0]
        half_step = _rounding(quantities[subject]) / 2
        for sign in (1, -1) if half_step.any() else ():
            moved = quantities | {subject: quantities[subject] + sign * half_step}
            fails = judge([limit], moved, clock, bridge_hours=np.inf).is_bad
            may_break[subject] = may_break.get(subject, False) | (fails & overall.is_good)
    if not may_break:
        return
    is_doubtful = np.any([*may_break.values()], 0)
    if is_doubtful.any() and is_doubtful.sum() >= _MATERIAL * overall.is_known.sum():
        chief = max(may_break, key=lambda subject: may_break[subject].sum())
        yield (
            f"values of {chief} are rounded onto its limit, or to within half a step of it; if they break "
            f"it, the workable share falls {_fall(conditions, is_doubtful)}"
        )


def _rounding(values: Array) -> Array:
    """For each value that many readings share, the step to the nearest other value; else 0."""
    found = np.zeros(values.size)
    is_known = np.isfinite(values)
    levels, level, counts = np.unique(values[is_known], return_inverse=True, return_counts=True)
    is_shared = counts >= _LEAST_ON_A_LEVEL
    if is_shared.sum() >= _LEAST_LEVELS:
        apart = np.diff(levels, prepend=-np.inf, append=np.inf)
        found[is_known] = np.where(is_shared, np.minimum(apart[:-1], apart[1:]), 0)[level]
    return found


def _fall(conditions: Conditions, is_lost: Array) -> str:
    is_good = conditions.overall.is_good
    known = conditions.overall.is_known.sum()
    return f"from {is_good.sum() / known:.0%} to {(is_good & ~is_lost).sum() / known:.0%}"


def of_tight_windows(
    limits: Sequence[Limit], quantities: Columns, clock: Clock, conditions: Conditions, outlook: Outlook
) -> Iterator[str]:
    """Two good readings an hour apart count as two good hours, but show only the one between them."""
    parts = conditions.ways[0]
    windows = runs_of(outlook.can_start)
    if windows.first.size < _LEAST_WINDOWS or parts[0].is_pausable:
        return
    before = np.maximum(windows.first - 1, 0)
    after = np.minimum(windows.last + sum(unbroken_lengths(parts)) + 1, clock.size)
    for limit in limits:
        seconds = _step_if_fast(limit, quantities, clock)
        steps = round(seconds / clock.step)
        if not steps:  # It is slow, or each step of the clock already takes the worst of several readings.
            continue
        failures = np.r_[0, np.cumsum(conditions.weather.fails[limit.name])]
        is_cut_by_it = failures[after] > failures[before]
        share = (is_cut_by_it & (windows.sizes <= steps + 1)).mean()
        if share >= _MANY_WINDOWS:
            left = np.maximum(windows.sizes - steps * is_cut_by_it, 0).sum()
            known = outlook.window_is_known.sum()
            yield (
                f"{limit.subjects[0]} changes fast for readings {seconds / HOUR:.2g} h apart, and "
                f"{share:.0%} of the windows have at most that to spare, so they may not exist; if each is "
                f"that much shorter, the share of starts falls from {windows.sizes.sum() / known:.0%} to "
                f"{left / known:.0%}"
            )


def _step_if_fast(limit: Limit, quantities: Columns, clock: Clock) -> float:
    """The usual seconds between readings, if they usually differ by much of the limit; else 0."""
    if not isinstance(limit, Bound):
        return 0
    values = quantities[limit.subjects[0]]
    is_known = np.isfinite(values)
    seconds, first = np.unique(clock.read_at[is_known], return_index=True)
    if seconds.size < 2 or np.median(np.abs(np.diff(values[is_known][first]))) <= _FAST * abs(limit.value):
        return 0
    return float(np.median(np.diff(seconds)))
