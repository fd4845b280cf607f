"""Warnings about the records that an operation's answer rests on.

A doubt is such a warning. A subject is the quantity that a limit is on, and the assessment holds each
record's value of every subject. The clock is the even time steps that windows are counted on. The conditions
say which steps are good, bad or unknown, and the outlook gives the starts, waits and durations from each
step.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.operations import Operation
from twinsea.core.arrays import Array, Columns
from twinsea.core.clock import DAY, HOUR, coarse_hours, iso
from twinsea.core.messages import Message, joined_by_commas, quantity_named
from twinsea.engineering.filled import filled_hours
from twinsea.engineering.groups import MONTHS, month_of_year
from twinsea.engineering.seasons import SeasonalBias
from twinsea.engineering.workability.clock import LONGEST_OWN_STEP, Clock
from twinsea.engineering.workability.conditions import Conditions
from twinsea.engineering.workability.frozen import still_height_warnings
from twinsea.engineering.workability.headings import at_chosen_heading, at_heading
from twinsea.engineering.workability.limits import all_limits
from twinsea.engineering.workability.margins import (
    bridging_warnings,
    rounding_warnings,
    tight_window_warnings,
)
from twinsea.engineering.workability.outlook import Outlook
from twinsea.engineering.workability.quantities import Assessment
from twinsea.engineering.workability.tables import MANY_CENSORED
from twinsea.schema.records import WEATHER
from twinsea.stages.quality.rescaled import Rescaled, rescaled_stretches

_OFTEN_UNKNOWN = 0.1  # Of the steps on which another limit is known.
# Short gaps matter if they lengthen the mean wait by this factor, and by these hours on top.
_LONGER_WAIT_FACTOR = 1.25
_LONGER_WAIT_HOURS = 1
_LONGER_CAMPAIGN_FACTOR = 1.05  # In any month. That may change which is the quickest.
_ABOUT_A_YEAR_SECONDS = 0.9 * 365.25 * DAY


class _CheckedSeries(NamedTuple):
    seconds: Array
    values: Array
    filled_hours: int


class SeriesChecks:
    """Checks of whole series, which are slow on decades of records. Operations share their results."""

    def __init__(self, records: xr.Dataset) -> None:
        self._records = records
        self.utc_offset: float = records.attrs["utc_offset"]
        self._last_checked: dict[str, _CheckedSeries] = {}

    @cached_property
    def rescaled_stretches(self) -> list[Rescaled]:
        return rescaled_stretches(self._records)

    @cached_property
    def still_height_warnings(self) -> list[str]:
        return still_height_warnings(self._records)

    def filled_hours(self, subject: str, seconds: Array, values: Array) -> int:
        """The true step in hours of a subject's series, if it was filled in to a finer step.

        Answers are kept for reuse. The values are compared as well as the subject, since a motion differs
        between vessels.
        """
        last = self._last_checked.get(subject)
        if (
            last
            and np.array_equal(seconds, last.seconds)
            and np.array_equal(values, last.values, equal_nan=True)
        ):
            return last.filled_hours
        hours = filled_hours(seconds, values)
        self._last_checked[subject] = _CheckedSeries(seconds, values, hours)
        return hours


def operation_warnings(
    operation: Operation,
    assessment: Assessment,
    clock: Clock,
    conditions: Conditions,
    outlook: Outlook,
    checks: SeriesChecks,
) -> Iterator[str]:
    """The warnings about unknown, coarse, filled, rejected, rescaled and marginal readings, and waits."""
    yield from _unknown_limit_warnings(conditions)
    series = at_heading(assessment.measured, index=0)  # Any heading shows when a motion was read.
    yield from _coarse_record_warnings(series, clock)
    yield from _filled_record_warnings(series, clock, checks)
    yield from _rejected_reading_warnings(conditions, clock)
    depends_on_waves = any(subject not in WEATHER for subject in assessment.measured)
    if depends_on_waves:
        yield from _rescaled_height_warnings(checks.rescaled_stretches, conditions, clock)
        yield from checks.still_height_warnings

    limits = all_limits(operation)
    quantities = at_chosen_heading(assessment.measured, limits, operation)
    yield from bridging_warnings(limits, quantities, clock, conditions)
    yield from rounding_warnings(limits, quantities, clock, conditions)
    yield from tight_window_warnings(limits, quantities, clock, conditions, outlook)
    yield from _wait_warnings(conditions, outlook)
    if operation.repeat > 1:
        yield from _campaign_warnings(outlook, month_of_year(clock.time, checks.utc_offset))


def seasonal_bias_warnings(pooled: pd.DataFrame, clock: Clock) -> Iterator[str]:
    """Warn if the row `all` of workability_by_month_of_year is not that of an evenly observed year."""
    if clock.size * clock.step < _ABOUT_A_YEAR_SECONDS:  # Nobody takes a few months for a year.
        return
    bias = SeasonalBias.of(pooled)
    if bias is None:
        return
    even_share = f"{bias.low:.0%}" if bias.low == bias.high else f"{bias.low:.0%}-{bias.high:.0%}"
    yield Message(
        "the shares and waits of all months together are not a year's, since these were observed little or "
        "never: {months}. An evenly observed year would be {even_share} workable, for {share} here",
        months=bias.months,
        even_share=even_share,
        share=f"{pooled['workable'].iloc[-1]:.0%}",
    )


def _unknown_limit_warnings(conditions: Conditions) -> Iterator[str]:
    """Warn of each limit that can never be judged, or often cannot where another can."""
    is_recorded = conditions.weather.is_any_known
    for name, is_known in conditions.overall.known_by_limit.items():
        if name == "daylight" and not is_known.any():
            yield Message(
                "the limit on daylight needs station.latitude and station.longitude, "
                "so no hour is known to be good"
            )
        elif not is_known.any():
            yield Message(
                "the limit on {limit} needs a quantity that the records lack, so no hour is known to be good",
                limit=quantity_named(name),
            )
        elif is_recorded.any():
            unknown_share = (~is_known[is_recorded]).mean()
            if unknown_share > _OFTEN_UNKNOWN:
                yield Message(
                    "the limit on {limit} is unknown in {share} of the recorded hours, "
                    "which the shares leave out",
                    limit=quantity_named(name),
                    share=f"{unknown_share:.0%}",
                )


def _coarse_record_warnings(series: Columns, clock: Clock) -> Iterator[str]:
    """One warning for each coarse step that a quantity is read at."""
    subjects_by_hours: dict[float, list[str]] = {}
    for subject in sorted(series):
        hours = coarse_hours(clock.steps_read(np.isfinite(series[subject])) * clock.step)
        if hours:
            subjects_by_hours.setdefault(hours, []).append(subject)
    for hours, subjects in subjects_by_hours.items():
        yield _coarse_record_warning(hours, subjects)


def _coarse_record_warning(hours: float, subjects: list[str]) -> Message:
    """The warning for quantities that are read so many hours apart. It names them if none is of the waves."""
    is_weather_alone = all(subject in WEATHER for subject in subjects)
    is_too_coarse = hours > LONGEST_OWN_STEP / HOUR
    if is_weather_alone and is_too_coarse:
        return Message(
            "for {quantities}, records {hours} h apart cannot show windows: the hours between them are gaps",
            quantities=joined_by_commas(map(quantity_named, subjects)),
            hours=f"{hours:g}",
        )
    if is_weather_alone:
        return Message(
            "for {quantities}, records {hours} h apart hide the peaks between them, "
            "so windows look more frequent than they are",
            quantities=joined_by_commas(map(quantity_named, subjects)),
            hours=f"{hours:g}",
        )
    if is_too_coarse:
        return Message(
            "records {hours} h apart cannot show windows: the hours between them are gaps", hours=f"{hours:g}"
        )
    return Message(
        "records {hours} h apart hide the peaks between them, so windows look more frequent than they are",
        hours=f"{hours:g}",
    )


def _filled_record_warnings(series: Columns, clock: Clock, checks: SeriesChecks) -> Iterator[str]:
    for subject in sorted(series):
        hours = checks.filled_hours(subject, clock.read_at, series[subject])
        if hours:
            yield Message(
                "{quantity} seems filled in from records {hours} h apart, which hide the peaks between them, "
                "so windows look more frequent than they are",
                quantity=quantity_named(subject),
                hours=hours,
            )


def _rescaled_height_warnings(
    stretches: list[Rescaled], conditions: Conditions, clock: Clock
) -> Iterator[str]:
    """Compare the workable share in each stretch of rescaled heights with that of the other hours."""
    time = clock.time
    is_known = conditions.overall.is_known
    is_good = conditions.overall.is_good
    for stretch in stretches:
        is_within = (time >= stretch.first) & (time <= stretch.last)
        inside = is_known & is_within
        outside = is_known & ~is_within
        if inside.any() and outside.any():
            yield Message(
                "{hours} h, first at {time}, have heights that seem scaled by {factor}; "
                "they are {share} workable, and the other hours {other_share}",
                hours=_total_hours(inside, clock),
                time=_first_time(inside, clock),
                factor=f"{stretch.factor:.2g}",
                share=f"{is_good[inside].mean():.0%}",
                other_share=f"{is_good[outside].mean():.0%}",
            )


def _rejected_reading_warnings(conditions: Conditions, clock: Clock) -> Iterator[str]:
    if conditions.is_withheld.any():
        yield Message(
            "{hours} h, first at {time}, are unknown rather than good, "
            "since a rejected reading that may be a real sea breaks a limit",
            hours=_total_hours(conditions.is_withheld, clock),
            time=_first_time(conditions.is_withheld, clock),
        )
    if conditions.is_overruled.any():
        yield Message(
            "{hours} h, first at {time}, count as good by the records about them, "
            "though a rejected reading, taken as a fault, breaks a limit",
            hours=_total_hours(conditions.is_overruled, clock),
            time=_first_time(conditions.is_overruled, clock),
        )


def _total_hours(is_marked: Array, clock: Clock) -> str:
    return f"{is_marked.sum() * clock.step_hours:g}"


def _first_time(is_marked: Array, clock: Clock) -> str:
    return str(iso(clock.time[is_marked.argmax()]))


def _wait_warnings(conditions: Conditions, outlook: Outlook) -> Iterator[str]:
    """Warn if the job can never start within its work time, or if short gaps lengthen its waits."""
    has_wait = np.isfinite(outlook.waits.hours)
    if not has_wait.any():
        if conditions.overall.is_known.any():
            yield Message(
                "no shift or day is long enough for the whole job in one go, so it has no starts or waits"
            )
        return
    mean_wait = outlook.waits.hours[has_wait].mean()
    least_mean_wait = outlook.waits.least_hours[has_wait].mean()
    if mean_wait > _LONGER_WAIT_FACTOR * least_mean_wait + _LONGER_WAIT_HOURS:
        yield Message(
            "short gaps count as bad, which lengthens the mean wait from {least_hours} to {hours} h; "
            "workability.bridge_hours can bridge them",
            least_hours=f"{least_mean_wait:.0f}",
            hours=f"{mean_wait:.0f}",
        )


def _campaign_warnings(outlook: Outlook, month: Array) -> Iterator[str]:
    """Warn if campaigns often outlast the records, or if short gaps lengthen the others."""
    durations = outlook.durations
    is_counted = np.isfinite(durations.hours)
    if not is_counted.any():
        return
    censored_share = durations.is_censored[is_counted].mean()
    if censored_share > MANY_CENSORED:
        yield Message(
            "{share} of the campaigns outlast the records or run into a long gap, "
            "so their lengths are lower bounds",
            share=f"{censored_share:.0%}",
        )
    hours = pd.DataFrame({"counted": durations.hours, "least": durations.least_hours})
    days = hours[is_counted].groupby(month[is_counted]).mean() / 24
    factors = days["counted"] / days["least"]
    if factors.max() > _LONGER_CAMPAIGN_FACTOR:
        worst = factors.index[int(factors.argmax())]
        yield Message(
            "short gaps count as bad weather, which lengthens the mean campaign from {least_days} to {days} "
            "days for a start in {month}; the months with gaps may be quicker than they look",
            least_days=f"{days['least'][worst]:.1f}",
            days=f"{days['counted'][worst]:.1f}",
            month=Message(MONTHS[worst]),
        )
