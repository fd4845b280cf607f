"""One operation's tables. docs/workability.md says what each column means."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.engineering.groups import MONTHS, Groups, by_month, by_month_of_year
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import Conditions, judge
from twinsea.engineering.workability.headings import at_chosen_heading
from twinsea.engineering.workability.outlook import Outlook, Times
from twinsea.engineering.workability.quantities import Assessment, all_limits

_MANY_CENSORED = 0.05
_WHOLE_MONTH_HOURS = 0.7 * 720  # Known, for a month to count in the range between years.


@dataclass(frozen=True)
class _Steps:
    """What the monthly tables count."""

    is_good: Array
    is_known: Array
    is_work_time: Array
    is_bridged: Array
    fails: Columns
    outlook: Outlook
    hours: float
    """The length of a step."""


def by_month_and_pooled(
    conditions: Conditions, outlook: Outlook, clock: Clock, utc_offset: float
) -> dict[str, pd.DataFrame]:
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
    time = clock.seconds.astype("datetime64[s]")
    months = _table(steps, by_month(time, utc_offset))
    pooled = _table(steps, by_month_of_year(time, utc_offset))

    month_of_year = [*(MONTHS[int(label[-2:]) - 1] for label in months["month"][:-1]), "all"]
    between_years = _between_years(months.assign(month=month_of_year)[:-1])
    return {
        "workability": months.assign(key=month_of_year).join(between_years, "key").drop(columns="key"),
        "workability_by_month_of_year": pooled.join(between_years, "month"),
    }


def by_step(conditions: Conditions, outlook: Outlook, clock: Clock) -> pd.DataFrame:
    overall = conditions.overall
    # Night is no knowledge of the sea, so a gap in the records stays unknown through it.
    is_bad = overall.is_bad & np.any([*conditions.weather.known.values()], 0)
    first_failing = np.array([*overall.fails], object)[np.argmax([*overall.fails.values()], 0)]
    table = {
        "time": clock.seconds.astype("datetime64[s]"),
        "state": np.array(["unknown", "good", "bad"], object)[
            np.select([overall.is_good, is_bad], [1, 2], 0)
        ],
        "start": outlook.can_start.astype(int),
        "stopped_by": np.where(is_bad, first_failing, ""),
        "wait": outlook.waits.hours,
        "wait_is_lower_bound": outlook.waits.is_censored.astype(int),
    }
    if outlook.heading is not None:
        table["heading"] = outlook.heading
    return pd.DataFrame(table)


def comparison(operation: Operation, assessment: Assessment, clock: Clock) -> pd.DataFrame:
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


def _table(steps: _Steps, groups: Groups) -> pd.DataFrame:
    return pd.DataFrame([{"month": label} | _row(steps, rows) for label, rows in groups])


def _row(steps: _Steps, rows: Array | slice) -> dict[str, object]:
    outlook = steps.outlook
    is_good = steps.is_good[rows]
    is_known = steps.is_known[rows]
    can_start = outlook.can_start[rows]
    # Where a limit is never known, no start is possible, and a share of 0 would mislead.
    chances = outlook.has_room[rows] & is_known.any()
    waits = outlook.waits.hours[rows]
    waits = waits[np.isfinite(waits)]
    wait_p50, wait_p90 = _percentiles(waits, [50, 90])
    duration_p10, duration_p50, duration_p90 = _percentiles(outlook.durations.hours[rows], [10, 50, 90])
    failures = {name: np.count_nonzero(fails[rows] & is_known) for name, fails in steps.fails.items()}
    commonest = max(failures, key=failures.__getitem__)
    return {
        "workable": _share(is_good, is_known),
        "start_share": _share(can_start, chances),
        "start_share_high": _share(outlook.may_start[rows], chances),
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
        "waits_are_lower_bounds": _are_lower_bounds(outlook.waits, rows, is_known),
        "durations_are_lower_bounds": _are_lower_bounds(outlook.durations, rows, is_known),
    }


def _share(marks: Array, among: Array) -> float:
    count = np.count_nonzero(among)
    return np.count_nonzero(marks & among) / count if count else np.nan


def _percentiles(values: Array, levels: list[int]) -> Array:
    known = values[np.isfinite(values)]
    return np.percentile(known, levels) if known.size else np.full(len(levels), np.nan)


def _are_lower_bounds(times: Times, rows: Array | slice, is_known: Array) -> int:
    return int(_share(times.is_censored[rows], is_known) > _MANY_CENSORED)


def _between_years(months: pd.DataFrame) -> pd.DataFrame:
    """For each month of the year, and `all`: the years that know most of it, and their range."""
    whole = months[months["known_hours"] >= _WHOLE_MONTH_HOURS].groupby("month")["workable"]
    columns = {"years": whole.count(), "workable_low": whole.min(), "workable_high": whole.max()}
    table = pd.DataFrame(columns).reindex([*MONTHS, "all"])
    table["years"] = table["years"].fillna(0)
    table.loc[table["years"] < 2, ["workable_low", "workable_high"]] = np.nan
    table.loc["all", "years"] = table["years"].max()
    return table
