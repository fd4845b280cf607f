"""Decades of a long series, such as a hindcast, corrected by the site's own records.

1. The two are put on whole hours and lined up, as a *pair*.
2. The *correction* is fitted on their common hours, and refitted with each month left out.
3. The corrected hours get the workability and site tables, by the code that makes a run's own.
4. An hour has no spectrum, so it takes its motions from its *analogues*, the most alike measured records.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import Config
from twinsea.config.input import LongTerm
from twinsea.core.clock import HOUR, iso
from twinsea.core.errors import message_of
from twinsea.core.messages import Message
from twinsea.core.provenance import CORRECTED_MODEL_OUTPUT, MODEL_OUTPUT, SIMULATED, is_simulated
from twinsea.engineering.long_term.climate import long_term_site
from twinsea.engineering.long_term.correction import Bias, Correction, correct
from twinsea.engineering.long_term.doubts import series_doubts
from twinsea.engineering.long_term.evidence import quantile_table, rank_table, skill_table
from twinsea.engineering.long_term.pair import UnfitSeriesError, pair_up
from twinsea.engineering.long_term.rough_periods import RoughPeriods
from twinsea.engineering.long_term.series import (
    Decades,
    as_long_series,
    corrected_hours,
    correction_settings,
    hourly_records,
    series_table,
)
from twinsea.engineering.long_term.work import long_term_work
from twinsea.engineering.workability import MOST_THREADS
from twinsea.execution.cores import local_workers
from twinsea.models.vessel import Rao

__all__ = ["LongTermAnswer", "as_long_series", "long_term_of", "refused"]

_HOURS_A_YEAR = 365.25 * 24


@dataclass(frozen=True)
class LongTermAnswer:
    tables: dict[str, pd.DataFrame]
    """By their files' names. There are none if the long series is refused."""
    correction: dict[str, Any]
    """As correction.json."""
    reasons: list[str] = field(default_factory=list)
    """The messages whose text stands in the tables' cells, for the report to translate."""

    def with_warnings(self, warnings: list[str]) -> Self:
        return replace(
            self, correction=self.correction | {"warnings": [*self.correction["warnings"], *warnings]}
        )

    @property
    def warnings(self) -> list[str]:
        """Each says that it is about the long term."""
        return [Message("long term: {warning}", warning=warning) for warning in self.correction["warnings"]]


def long_term_of(
    records: xr.Dataset, long_records: xr.Dataset, config: Config, raos: Mapping[str, Rao]
) -> LongTermAnswer:
    """Both Datasets are in order of time, and `long_records` is from `as_long_series`."""
    settings = correction_settings(long_records)
    threads = local_workers(config.engine.workers, most=MOST_THREADS)
    try:
        pair = pair_up(records, long_records, settings.leave_out_years)
    except UnfitSeriesError as error:
        return refused(message_of(error))
    correction = correct(pair, has_noise=settings.noise, seed=settings.seed, threads=threads)
    hours = corrected_hours(pair, correction, long_records)
    rough_periods = RoughPeriods.of(pair, correction, has_noise=settings.noise, seed=settings.seed)
    decades = Decades(records, pair, correction, hours, hourly_records(hours, records), rough_periods)

    work = long_term_work(decades, config.workability, raos, threads)
    tables = work.tables | {
        "series": series_table(decades),
        "skill": skill_table(pair, correction),
        "quantiles": quantile_table(pair, correction),
        "ranks": rank_table(pair, correction),
    }
    account: dict[str, Any] = _account_of(decades, tables["series"], settings) | {
        "origin": _origin(records, long_records, correction),
        "analogues": work.analogues,
        "warnings": [*series_doubts(pair, correction, long_records), *work.warnings],
    }
    if not config.climate.enabled:
        return LongTermAnswer(tables, account)
    site = long_term_site(decades, long_records, config)
    account["warnings"] += site.warnings
    return LongTermAnswer(tables | site.tables, account | {"climate": site.variables}, site.reasons)


def refused(reason: str) -> LongTermAnswer:
    """The outcome for a long series that cannot be used."""
    warning = Message("the long series is not used, since {reason}", reason=reason)
    account = {"applied": False, "refused": True, "reason": reason, "lag_hours": None, "warnings": [warning]}
    return LongTermAnswer(tables={}, correction=account)


def _origin(records: xr.Dataset, long_records: xr.Dataset, correction: Correction) -> str:
    """Even a neighbouring buoy is only a model of the site, so no long series passes for a measurement."""
    if is_simulated(records) or is_simulated(long_records):
        return SIMULATED
    return CORRECTED_MODEL_OUTPUT if correction.applies_to("hm0") else MODEL_OUTPUT


def _account_of(decades: Decades, series: pd.DataFrame, settings: LongTerm) -> dict[str, Any]:
    pair = decades.pair
    correction = decades.correction
    common_hours = pair.long.index[pair.is_common]
    first, last = iso(series["time"].to_numpy()[[0, -1]])
    overlap_first, overlap_last = iso((common_hours[[0, -1]].to_numpy() * HOUR).astype("datetime64[s]"))
    return {
        "applied": correction.applies_to("hm0"),
        "refused": False,
        "reason": _reason(correction.biases["hm0"]),
        "lag_hours": pair.lag_hours,
        "correlation": pair.correlation,
        "first": str(first),
        "last": str(last),
        "years": len(series) / _HOURS_A_YEAR,
        "step_hours": pair.long_step_hours,
        "overlap": {
            "first": str(overlap_first),
            "last": str(overlap_last),
            "hours": common_hours.size,
            "months": pair.months_in_common,
        },
        "ordered": correction.applies_to("hm0") and pair.has_all_seasons,
        "noise": {
            "sigma": correction.noise,
            "sigma_between_records": correction.noise_between,
            "sigma_of_periods": decades.rough_periods.noise,
            "seed": settings.seed,
        },
        "quantities": {name: _account_of_quantity(name, correction) for name in correction.biases},
        "odd_years": list(pair.splices.odd_years),
        "years_left_out": sorted(settings.leave_out_years),
    }


def _account_of_quantity(name: str, correction: Correction) -> dict[str, Any]:
    of_mean = correction.biases[name].of_mean
    mapping = correction.fit.maps[name]
    return {
        "applied": correction.applies_to(name),
        "site_over_long": float(np.exp(of_mean.log_ratio)),
        "standard_error": of_mean.error,
        "knots": np.c_[mapping.source, mapping.target].round(4).tolist(),
    }


def _reason(bias: Bias) -> str:
    """Why the heights are corrected, or why they are not."""
    factor = f"{np.exp(bias.of_mean.log_ratio):.3f}"
    error = f"{bias.of_mean.error:.3f}"
    if bias.is_in_mean:
        return Message(
            "the site's mean Hm0 is {factor} times the long series', with a standard error of {error}",
            factor=factor,
            error=error,
        )
    if bias.is_in_range:
        return Message(
            "the mean heights agree, but the site's vary {factor} times as much as the long series'",
            factor=f"{np.exp(bias.of_range.log_ratio):.2f}",
        )
    if bias.is_in_season:
        return Message(
            "the mean heights agree, but their ratio swings by {share} with the seasons",
            share=f"±{bias.of_season.log_ratio:.0%}",
        )
    return Message(
        "there is no significant bias: the site's mean Hm0 is {factor} times the long series', with a "
        "standard error of {error}",
        factor=factor,
        error=error,
    )
