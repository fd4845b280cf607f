"""The operations' tables for the decades, with the error that the correction leaves in each share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.operations import Operation, Workability
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.messages import about
from twinsea.engineering.groups import MONTHS, counts_by_month, month_of_year
from twinsea.engineering.long_term.analogues import Analogues
from twinsea.engineering.long_term.backtest import backtest_doubts
from twinsea.engineering.long_term.correction import Fit
from twinsea.engineering.long_term.hourly import HEIGHTS
from twinsea.engineering.long_term.jackknife import interval
from twinsea.engineering.long_term.library import LeftOut, Library, without_fitted_seas
from twinsea.engineering.long_term.operation_doubts import lacking_quantity_doubt, operation_doubts
from twinsea.engineering.long_term.responses import Responses
from twinsea.engineering.long_term.series import Decades
from twinsea.engineering.workability.answer import Answer, answer_of, joined_tables
from twinsea.engineering.workability.conditions import conditions_of
from twinsea.engineering.workability.doubts import SeriesChecks, seasonal_bias_warnings
from twinsea.engineering.workability.outlook import durations_of, known_starts
from twinsea.engineering.workability.quantities import (
    Assessment,
    assess,
    needs_spectra,
    recorded_quantities,
    spectral_subjects,
    without_rejected,
)
from twinsea.engineering.workability.tables import percentiles
from twinsea.execution.pools import in_threads
from twinsea.models.vessel import Rao
from twinsea.schema.codes import is_usable

_SHARES = ("workable", "workable_in_hours", "start_share_known")
# The errors that refits on one year cannot show: of the whole year's workable share, and of any other share.
_YEAR_FLOOR = 0.01
_FLOOR = 0.015
# In the log of a campaign's length. That is what `_FLOOR` is worth where a third of the hours are starts.
_DAYS_FLOOR = 0.05
_DAYS_LEVELS = (50, 90)
_LABELS = [*MONTHS, "all"]


@dataclass(frozen=True)
class Work:
    tables: dict[str, pd.DataFrame]
    warnings: list[str]
    analogues: dict[str, object] | None
    """For correction.json: what hours were matched on, and how many lie outside anything measured."""


@dataclass(frozen=True)
class _Matches:
    library: Library
    analogues: Analogues
    left_out: LeftOut


def long_term_work(decades: Decades, settings: Workability, raos: Mapping[str, Rao], threads: int) -> Work:
    matches = None
    if any(map(needs_spectra, settings.operations)):
        matches = _find_matches(decades, threads)
    checks = SeriesChecks(decades.records)
    tables = {}
    warnings: list[str] = []
    for operation in settings.operations:
        rao = raos.get(operation.name)
        assessment, errors = _assess(decades, operation, rao, matches, threads)
        answer = answer_of(decades.records, operation, assessment, settings.bridge_hours, checks)
        figures_with = partial(_refitted_figures, decades, operation, answer, settings.bridge_hours)
        refits = list(in_threads(figures_with, list(decades.correction.refits.values()), threads))
        tables[operation.name] = _with_intervals(answer.tables, refits, _error_of_analogues(errors))
        if len(errors):
            tables[operation.name]["motion_errors"] = errors

        is_outside = matches.analogues.is_outside if matches else None
        at_site = _answer_at_site(decades.site_records, operation, rao, settings.bridge_hours, threads)
        own_warnings = [
            *backtest_doubts(answer, at_site),
            *answer.warnings,
            *seasonal_bias_warnings(answer.tables["workability_by_month_of_year"], answer.clock),
            *operation_doubts(operation, decades, is_outside),
        ]
        lacking = [name for name, values in assessment.measured.items() if np.isnan(values).all()]
        if lacking:  # Then there is no answer to have doubts about.
            own_warnings = [lacking_quantity_doubt(name) for name in lacking]
        warnings += [about(operation.name, warning) for warning in own_warnings]
    return Work(joined_tables(tables), warnings, _account_of(matches, decades) if matches else None)


def _answer_at_site(
    records: xr.Dataset, operation: Operation, rao: Rao | None, bridge_hours: float, threads: int
) -> Answer:
    records = without_fitted_seas(records)
    assessment = assess(records, operation, rao, threads)
    return answer_of(records, operation, assessment, bridge_hours, SeriesChecks(records))


def _find_matches(decades: Decades, threads: int) -> _Matches | None:
    library = Library.of(decades.site_records, decades.pair, decades.correction, decades.hours)
    if library is None:
        return None
    return _Matches(
        library,
        library.analogues_of(decades.hours, threads),
        library.left_out(decades.pair, decades.correction, threads),
    )


def _account_of(matches: _Matches, decades: Decades) -> dict[str, object]:
    library = matches.library
    usable = is_usable(decades.hours["qc_flag"].to_numpy())
    matched_on = ["hm0", *library.periods]
    if library.direction:
        matched_on.append(library.direction)
    if library.has_wind and not library.periods:
        matched_on.append("wind_speed")
    return {
        "spectra": library.hm0.size,
        "matched_on": matched_on,
        "hours_outside": int(np.count_nonzero(matches.analogues.is_outside & usable)),
    }


def _assess(
    decades: Decades, operation: Operation, rao: Rao | None, matches: _Matches | None, threads: int
) -> tuple[Assessment, pd.DataFrame]:
    """The operation's quantities in each hour, and the errors of those that come from analogues."""
    quantities = recorded_quantities(decades.records, operation)
    rough = decades.rough_periods.in_hours(decades.hours)
    quantities |= {name: rough[name].to_numpy() for name in quantities if name in rough}
    motions: Columns = {}
    errors = pd.DataFrame()
    if matches and needs_spectra(operation):
        responses = Responses.of(matches.library, operation, rao, threads)
        subjects = responses.subjects_in(decades.hours, matches.analogues)
        quantities |= subjects
        usable = is_usable(decades.hours["qc_flag"].to_numpy())
        table = responses.motions_table(decades.hours, matches.analogues, subjects)
        motions = {name: np.where(usable, values, np.nan) for name, values in table.items()}
        if subjects and matches.left_out.months:
            errors = responses.errors(matches.left_out)
    return without_rejected(Assessment(quantities, simpler={}, motions=motions), decades.records), errors


def _refitted_figures(
    decades: Decades, operation: Operation, answer: Answer, bridge_hours: float, refit: Fit
) -> Columns:
    """The shares and a campaign's days, by month and then for all, if `refit` were the correction.

    The analogues are kept, so a response changes as its hour's height does.
    """
    long = decades.pair.long
    place = long.index.get_indexer(decades.hours.index)
    growth = {}
    for name in refit.maps:
        factor = ratio(refit.corrected(name, long), decades.correction.values(name, decades.pair))
        growth[name] = np.where(place >= 0, np.nan_to_num(factor, nan=1)[place], 1)
    growth |= dict.fromkeys([*HEIGHTS, *spectral_subjects(operation)], growth["hm0"])

    # Rejected records are too few to bear on an interval.
    quantities = {
        name: (values.T * growth.get(name, 1)).T for name, values in answer.assessment.measured.items()
    }
    assessment = replace(answer.assessment, measured=quantities, as_read={}, plausible={})
    conditions = conditions_of(operation, assessment, answer.clock, decades.records, bridge_hours)
    month = month_of_year(answer.clock.time, decades.pair.utc_offset)
    is_good = conditions.overall.is_good
    is_known = conditions.overall.is_known
    figures = {
        "workable": _shares_by_month(is_good, is_known, month),
        "workable_in_hours": _shares_by_month(is_good, is_known & conditions.is_work_time, month),
        "start_share_known": _shares_by_month(*known_starts(conditions), month),
    }
    if operation.repeat > 1:
        days = durations_of(conditions, answer.clock).hours / 24
        by_month = [percentiles(days[month == index], _DAYS_LEVELS) for index in range(12)]
        by_level = np.transpose([*by_month, percentiles(days, _DAYS_LEVELS)])
        figures |= {f"days_p{level}": values for level, values in zip(_DAYS_LEVELS, by_level, strict=True)}
    return figures


def _shares_by_month(marks: Array, among: Array, month: Array) -> Array:
    return ratio(counts_by_month(month[marks & among]), counts_by_month(month[among]))


def _error_of_analogues(errors: pd.DataFrame) -> float:
    """By how much the analogues' share of hours within the limits was off, in the months left out."""
    if errors.empty:
        return 0.0
    row = errors[errors["sea"] == "analogues"].iloc[0]
    return float(abs(row["false_go"] - row["false_stop"]) / row["hours"])


def _with_intervals(
    tables: dict[str, pd.DataFrame], refits: list[Columns], further_error: float
) -> dict[str, pd.DataFrame]:
    """The tables with an interval for each figure of the pooled months and of the whole period.

    A single month of a single year gets none: there the long series' own error is far the larger.
    """
    figures = {name: np.array([refit[name] for refit in refits]) for name in refits[0]}
    shares = _share_intervals(tables["workability_by_month_of_year"], figures, further_error)
    intervals = {"workability": shares, "workability_by_month_of_year": shares}
    if "campaigns" in tables:
        intervals["campaigns"] = _days_intervals(tables["campaigns"], figures)
    return tables | {name: tables[name].join(ends, on="month") for name, ends in intervals.items()}


def _share_intervals(pooled: pd.DataFrame, refits: Columns, further_error: float) -> pd.DataFrame:
    pooled = pooled.set_index("month").reindex(_LABELS)
    ends = {}
    for name in _SHARES:
        floor = np.full(len(_LABELS), _FLOOR)
        if name != "start_share_known":
            floor[-1] = _YEAR_FLOOR
        low, high = interval(pooled[name].to_numpy(float), refits[name], np.hypot(floor, further_error))
        ends[f"{name}_correction_low"] = np.clip(low, 0, 1)
        ends[f"{name}_correction_high"] = np.clip(high, 0, 1)
    return pd.DataFrame(ends, _LABELS)


def _days_intervals(campaigns: pd.DataFrame, refits: Columns) -> pd.DataFrame:
    campaigns = campaigns.set_index("month").reindex(_LABELS)
    ends = {}
    for level in _DAYS_LEVELS:
        name = f"days_p{level}"
        days = campaigns[name].to_numpy(float)
        low, high = np.exp(interval(np.log(days), np.log(refits[name]), _DAYS_FLOOR))
        # No correction makes the work itself shorter.
        ends[f"{name}_correction_low"] = np.maximum(
            low, np.minimum(days, campaigns["work_days"].fillna(0).to_numpy(float))
        )
        ends[f"{name}_correction_high"] = high
    return pd.DataFrame(ends, _LABELS)
