"""A repeated job's table: the days that it takes, how many of them are weather, and which part waits most."""

from dataclasses import replace

import numpy as np
import pandas as pd

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, ratio
from twinsea.engineering.groups import by_month_of_year, month_of_year
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import Conditions
from twinsea.engineering.workability.outlook import Times, course_of
from twinsea.engineering.workability.tables import are_lower_bounds, percentiles

LEVELS = (10, 50, 90)


def campaign_table(
    operation: Operation, conditions: Conditions, durations: Times, clock: Clock, utc_offset: float
) -> pd.DataFrame:
    """A row for each calendar month in which the campaign may start, with the years pooled, and `all`."""
    days_per_step = clock.step_hours / 24
    fair_steps = _steps_in_fair_weather(conditions)
    # A censored campaign counts as the least that it could take.
    steps = np.where(
        durations.is_censored,
        course_of(conditions, hopeful=True).steps_taken,
        course_of(conditions, hopeful=False).steps_taken,
    )
    weather_steps = steps - fair_steps
    fair_days = fair_steps.sum(0) * days_per_step
    is_known = conditions.overall.is_known
    step_names = [step.name or str(number) for number, step in enumerate(operation.steps, 1)]

    rows = []
    for label, in_month in by_month_of_year(month_of_year(clock.time, utc_offset)):
        starts = np.arange(clock.size)[in_month][is_known[in_month]]
        by_part = weather_steps[:, starts]
        days = percentiles(durations.hours[starts] / 24, LEVELS)
        weather_days = percentiles(np.maximum(by_part.sum(0), 0) * days_per_step, LEVELS)
        (work_days,) = percentiles(fair_days[starts], [50])
        rows.append(
            {
                "month": label,
                "repeat": operation.repeat,
                **{f"days_p{level}": value for level, value in zip(LEVELS, days, strict=True)},
                **{
                    f"weather_days_p{level}": value for level, value in zip(LEVELS, weather_days, strict=True)
                },
                "work_days": work_days,
                **_part_that_waits_most(step_names, by_part.sum(-1)),
                "durations_are_lower_bounds": are_lower_bounds(durations, in_month, is_known[in_month]),
                "censored_share": float(ratio(durations.is_censored[starts].sum(), starts.size)),
                "known_hours": clock.step_hours * starts.size,
            }
        )
    return pd.DataFrame(rows)


def _steps_in_fair_weather(conditions: Conditions) -> Array:
    """By part and starting step, the steps taken if only the shift and the night could stop the work."""
    parts = [replace(part, may_be_good=conditions.is_work_time) for part in conditions.parts]
    return course_of(replace(conditions, parts_by_heading=[parts]), hopeful=True).steps_taken


def _part_that_waits_most(names: list[str], waiting: Array) -> dict[str, object]:
    """`waiting` is by part. A job with no steps, or with no waiting, names none."""
    waiting = np.maximum(waiting, 0)
    if not names or not waiting.any():
        return {"waits_most": "", "waits_most_share": np.nan}
    return {"waits_most": names[int(waiting.argmax())], "waits_most_share": waiting.max() / waiting.sum()}
