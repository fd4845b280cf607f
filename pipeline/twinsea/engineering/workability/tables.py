"""One operation's tables. docs/workability.md says what each column means.

The clock is the even time steps that windows are counted on, and the assessment holds each record's value of
every limited quantity. A verdict says on which steps each limit holds, and the conditions are an operation's
verdicts. The outlook gives the starts, waits and durations from each step.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.engineering.groups import (
    DAYS_IN_MONTH,
    MONTHS,
    Group,
    Rows,
    by_month,
    by_month_of_year,
    month_of_year,
)
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import Conditions
from twinsea.engineering.workability.headings import at_chosen_heading
from twinsea.engineering.workability.limits import all_limits
from twinsea.engineering.workability.outlook import Outlook, Times
from twinsea.engineering.workability.quantities import Assessment
from twinsea.engineering.workability.verdict import judge

MANY_CENSORED = 0.05  # Of the known steps. Above it, a row's times are marked as lower bounds.
_WHOLE_MONTH_HOURS = 0.7 * 720  # So many must be known for a month to count in the range between years.
_LEAST_YEARS_FOR_A_RANGE = 2


@dataclass(frozen=True)
class _Steps:
    """What the monthly tables count, with a value for each step of the clock."""

    is_good: Array
    is_known: Array
    is_work_time: Array
    is_bridged: Array
    fails: Columns
    outlook: Outlook
    hours: float
    """The length of a step."""


def monthly_tables(
    conditions: Conditions, outlook: Outlook, clock: Clock, utc_offset: float
) -> dict[str, pd.DataFrame]:
    """The table with a row for each month, and that with the years pooled, by their files' names."""
    overall = conditions.overall
    steps = _Steps(
        is_good=overall.is_good,
        is_known=overall.is_known,
        is_work_time=conditions.is_work_time,
        is_bridged=overall.is_bridged,
        fails=overall.fails,
        outlook=outlook,
        hours=clock.step_hours,
    )
    time = clock.time
    months = _table_of_groups(steps, by_month(time, utc_offset))
    pooled = _table_of_groups(steps, by_month_of_year(month_of_year(time, utc_offset)))

    months["month_of_year"] = [_month_of_year_label(label) for label in months["month"]]
    between_years = _range_between_years(months[months["month"] != "all"])
    return {
        "workability": months.join(between_years, on="month_of_year").drop(columns="month_of_year"),
        "workability_by_month_of_year": pooled.join(between_years, on="month").assign(
            workable_days=_workable_days(pooled)
        ),
    }


def _workable_days(pooled: pd.DataFrame) -> "pd.Series[float]":
    """Each month's days, times the workable share of its hours of work. The last row adds up all twelve."""
    days = pooled.set_index("month")["workable_in_hours"].reindex(MONTHS) * DAYS_IN_MONTH
    days["all"] = days.sum(skipna=False)
    return pooled["month"].map(days)


def _month_of_year_label(label: str) -> str:
    """`Jan` for `2018-01`, and `all` for `all`."""
    if label == "all":
        return label
    return MONTHS[int(label[-2:]) - 1]


def table_by_step(conditions: Conditions, outlook: Outlook, clock: Clock) -> pd.DataFrame:
    """The table workable_hours, which has a row for each step of the clock."""
    overall = conditions.overall
    # A gap in the records stays unknown through the night, though the night itself rules work out.
    is_bad = overall.is_bad & conditions.weather.is_any_known
    state = np.repeat(np.array("unknown", object), clock.size)
    state[is_bad] = "bad"
    state[overall.is_good] = "good"
    stopped_by = np.repeat(np.array("", object), clock.size)
    for name, fails in reversed(overall.fails.items()):  # Of several that fail, the first is written last.
        stopped_by[is_bad & fails] = name
    table = {
        "time": clock.time,
        "state": state,
        "start": outlook.can_start.astype(int),
        "stopped_by": stopped_by,
        "wait": outlook.waits.hours,
        "wait_is_lower_bound": outlook.waits.is_censored.astype(int),
    }
    if outlook.heading is not None:
        table["heading"] = outlook.heading
    return pd.DataFrame(table, copy=False)


def comparison_table(operation: Operation, assessment: Assessment, clock: Clock) -> pd.DataFrame:
    """The hours in which a simpler sea says go though a limit fails, or stop though all hold."""
    limits = all_limits(operation)
    seas = {"measured": at_chosen_heading(assessment.measured, limits, operation)} | assessment.simpler
    verdicts = {name: judge(limits, quantities, clock, bridge_hours=0) for name, quantities in seas.items()}
    measured = verdicts["measured"]
    rows = []
    for name, verdict in verdicts.items():
        is_compared = verdict.is_known & measured.is_known
        rows.append(
            {
                "sea": name,
                "hours": clock.step_hours * is_compared.sum(),
                "false_go": clock.step_hours * (is_compared & verdict.is_good & measured.is_bad).sum(),
                "false_stop": clock.step_hours * (is_compared & verdict.is_bad & measured.is_good).sum(),
                "workable": _share(verdict.is_good, verdict.is_known),
            }
        )
    return pd.DataFrame(rows)


def _table_of_groups(steps: _Steps, groups: Iterable[Group]) -> pd.DataFrame:
    return pd.DataFrame([{"month": label} | _statistics(steps, rows) for label, rows in groups])


def _statistics(steps: _Steps, rows: Rows) -> dict[str, object]:
    """One row of a monthly table, from the clock's steps in `rows`."""
    outlook = steps.outlook
    is_good = steps.is_good[rows]
    is_known = steps.is_known[rows]
    can_start = outlook.can_start[rows]
    # Where a limit is never known, no start is possible, and a share of 0 would mislead.
    could_be_a_start = outlook.has_room[rows] & is_known.any()
    waits = outlook.waits.hours[rows]
    waits = waits[np.isfinite(waits)]
    wait_p50, wait_p90 = percentiles(waits, [50, 90])
    duration_p10, duration_p50, duration_p90 = percentiles(outlook.durations.hours[rows], [10, 50, 90])
    failures = {name: np.count_nonzero(fails[rows] & is_known) for name, fails in steps.fails.items()}
    commonest = max(failures, key=lambda name: failures[name])
    return {
        "workable": _share(is_good, is_known),
        "start_share": _share(can_start, could_be_a_start),
        "start_share_high": _share(outlook.may_start[rows], could_be_a_start),
        "wait_mean": waits.mean() if waits.size else np.nan,
        "wait_p50": wait_p50,
        "wait_p90": wait_p90,
        "duration_p10": duration_p10,
        "duration_p50": duration_p50,
        "duration_p90": duration_p90,
        "stopped_by": commonest if failures[commonest] else "",
        "stopped_share": float(ratio(failures[commonest], np.count_nonzero(is_known & ~is_good))),
        "known_hours": steps.hours * np.count_nonzero(is_known),
        "bridged_hours": steps.hours * np.count_nonzero(is_known & steps.is_bridged[rows]),
        "unknown_hours": steps.hours * np.count_nonzero(~is_known),
        "censored_waits": steps.hours * np.count_nonzero(outlook.waits.is_censored[rows]),
        "censored_durations": steps.hours * np.count_nonzero(outlook.durations.is_censored[rows]),
        "start_share_known": _share(can_start, outlook.window_is_known[rows]),
        "workable_in_hours": _share(is_good, is_known & steps.is_work_time[rows]),
        "waits_are_lower_bounds": are_lower_bounds(outlook.waits, rows, is_known),
        "durations_are_lower_bounds": are_lower_bounds(outlook.durations, rows, is_known),
    }


def _share(marks: Array, among: Array) -> float:
    """The share of the steps `among` that are marked; NaN if there is no such step."""
    count = np.count_nonzero(among)
    return np.count_nonzero(marks & among) / count if count else np.nan


def percentiles(values: Array, levels: Sequence[int]) -> Array:
    """Of the values that are known; NaN if none is."""
    known = values[np.isfinite(values)]
    return np.percentile(known, levels) if known.size else np.full(len(levels), np.nan)


def are_lower_bounds(times: Times, rows: Rows, is_known: Array) -> int:
    """1 if many of the times from `rows` are censored, and else 0. `is_known` covers `rows` alone."""
    return int(_share(times.is_censored[rows], is_known) > MANY_CENSORED)


def _range_between_years(months: pd.DataFrame) -> pd.DataFrame:
    """For each month of the year, and `all`: the years that know most of it, and their workable range."""
    whole = months[months["known_hours"] >= _WHOLE_MONTH_HOURS].groupby("month_of_year")["workable"]
    columns = {"years": whole.count(), "workable_low": whole.min(), "workable_high": whole.max()}
    table = pd.DataFrame(columns).reindex([*MONTHS, "all"])
    table["years"] = table["years"].fillna(0)
    table.loc[table["years"] < _LEAST_YEARS_FOR_A_RANGE, ["workable_low", "workable_high"]] = np.nan
    table.loc["all", "years"] = table["years"].max()
    return table
