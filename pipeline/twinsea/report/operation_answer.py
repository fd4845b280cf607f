"""An operation's answer in a few sentences, and the doubts that its own tables show."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from twinsea.engineering.groups import DAYS_A_YEAR, MONTHS
from twinsea.engineering.seasons import SeasonalBias, month_names
from twinsea.report.display import days_text, has_text, share_with_interval
from twinsea.wording import _, listing, translated
from twinsea.wording.columns import cell_text
from twinsea.wording.months import is_barely_observed, is_one_sample

_Row = dict[Any, Any]
"""A table's row, by the names of its columns. `whole` is the row of the whole period."""

_HOURS_SHOWN_AS_DAYS = 72
_FEW_YEARS = 10
_UNEVEN_MONTHS = 0.005  # The difference in share from which the observed time is not taken for a year.
_MOSTLY_CENSORED = 0.5  # From this share of a month's campaigns on, its P50 is no guide.
_AS_QUICK = 1.05  # A month whose campaign is within this factor of the quickest is named beside it.
_MUCH_SLOWER = 1.25  # The month after the quickest is named if it takes so many times as long.


def about_shares(months: pd.DataFrame) -> Iterator[str]:
    """`months` are its rows of workability_by_month_of_year. Those of an earlier format lack some columns."""
    whole = _rows(months)[-1]
    workable = share_with_interval(whole, "workable")
    days = whole.get("workable_days")
    if whole.get("workable_in_hours", 0) > whole["workable"]:
        workable = share_with_interval(whole, "workable_in_hours")
        months = months.assign(workable=months["workable_in_hours"])
        if pd.notna(days):
            yield _(
                "Workable {share} of the hours of work. The months add up to {days:.0f} working days a year.",
                share=workable,
                days=days,
            )
        else:
            yield _("Workable {share} of the hours of work.", share=workable)
    elif pd.notna(days) and abs(days / DAYS_A_YEAR - whole["workable"]) > _UNEVEN_MONTHS:
        yield _(
            "Workable {share} of the observed time. With each month counted once, it is {even:.0%}, "
            "or {days:.0f} days a year.",
            share=workable,
            even=days / DAYS_A_YEAR,
            days=days,
        )
    elif pd.notna(days):
        yield _("Workable {share} of the time, or {days:.0f} days a year.", share=workable, days=days)
    else:
        yield _("Workable {share} of the time.", share=workable)
    ranked = _rows(_observed_months(months).dropna(subset="workable").sort_values("workable", kind="stable"))
    if ranked and round(ranked[0]["workable"], 2) != round(ranked[-1]["workable"], 2):
        worst, best = ranked[0], ranked[-1]
        yield _(
            "The best month is {best} ({high:.0%}), and the worst {worst} ({low:.0%}).",
            best=_month_of(best),
            high=best["workable"],
            worst=_month_of(worst),
            low=worst["workable"],
        )


def about_starts(months: pd.DataFrame) -> Iterator[str]:
    whole = _rows(months)[-1]
    starts = share_with_interval(
        whole, "start_share_known" if "start_share_known" in whole else "start_share"
    )
    if starts:
        yield _("The job can start at once in {share} of the hours.", share=starts)
    if whole.get("waits_are_lower_bounds"):
        yield _(
            "One wait in ten is {time} or longer, and the records end too soon to tell more.",
            time=_wait(whole),
        )
    elif whole["wait_p90"] > 0:
        yield _("Nine waits in ten are within {time}.", time=_wait(whole))


def about_campaign(campaigns: pd.DataFrame) -> Iterator[str]:
    """`campaigns` are its rows of campaigns.csv. A lower bound is never offered as the quickest start."""
    months = _observed_months(campaigns).sort_values("days_p50", kind="stable")
    sure = _rows(months[months["durations_are_lower_bounds"] == 0])
    if not sure:
        yield from _about_lower_bounds(months)
        return
    best = sure[0]
    yield _(
        "Start in {month}: the {repeat} jobs then take {p50} days (P50), with {weather} lost to weather.",
        month=_month_of(best),
        repeat=best["repeat"],
        p50=days_text(best["days_p50"]),
        weather=days_text(best["weather_days_p50"]),
    )
    yield _(
        "Eight starts in ten take {p10} to {p90} days.",
        p10=days_text(best["days_p10"]),
        p90=days_text(best["days_p90"]),
    )
    as_quick = [_month_of(row) for row in sure[1:] if row["days_p50"] <= _AS_QUICK * best["days_p50"]]
    if as_quick:
        yield _("About as quick: {months}.", months=listing(as_quick))
    slowest = _rows(months)[-1]
    if slowest["days_p50"] > _AS_QUICK * best["days_p50"]:
        yield _(
            "The slowest known start, {month}, takes {days} days.",
            month=_month_of(slowest),
            days=_median_days(slowest),
        )
    following = months[months["month"] == MONTHS[(MONTHS.index(best["month"]) + 1) % len(MONTHS)]]
    for row in _rows(following):
        if row["days_p50"] > _MUCH_SLOWER * best["days_p50"] and row["month"] != slowest["month"]:
            yield _("A slip to {month} makes it {days} days.", month=_month_of(row), days=_median_days(row))
    if has_text(best["waits_most"]):
        yield _("The step that waits most is “{waits_most}” ({waits_most_share:.0%} of the waiting).", **best)


def _about_lower_bounds(months: pd.DataFrame) -> Iterator[str]:
    """For a campaign that has only lower bounds. `months` are in the order of their P50."""
    mostly_finished = _rows(months[months["censored_share"] < _MOSTLY_CENSORED])
    if not mostly_finished:
        yield _(
            "From every month, most campaigns of {repeat} jobs outlast the records or meet a long gap. "
            "The P50 is at least {days} days.",
            repeat=months["repeat"].iloc[0],
            days=days_text(months["days_p50"].iloc[0]),
        )
        return
    best = mostly_finished[0]
    yield _(
        "A start in {month} looks quickest: the {repeat} jobs then take at least {days} days (P50).",
        month=_month_of(best),
        repeat=best["repeat"],
        days=days_text(best["days_p50"]),
    )
    yield _(
        "Every month has only a lower bound; from this one, {share:.0%} of the campaigns meet a long gap "
        "or the end of the records.",
        share=best["censored_share"],
    )


def doubts_of_campaign(campaigns: pd.DataFrame) -> Iterator[str]:
    months = _observed_months(campaigns)
    is_bound = months["durations_are_lower_bounds"] == 1
    if is_bound.all():
        return
    best = _rows(months[~is_bound].sort_values("days_p50", kind="stable"))[0]
    if "days_p50_correction_low" in best:
        yield _(
            "The correction's error allows a P50 of {low} to {high} days, and a P90 of up to {most}.",
            low=days_text(best["days_p50_correction_low"]),
            high=days_text(best["days_p50_correction_high"]),
            most=days_text(best["days_p90_correction_high"]),
        )
    if best["years"] < 2:
        yield _("This is one sample of each month; other years may take much longer.")
    elif best["years"] < _FEW_YEARS:
        yield _("With only {years:.0f} years, the true range is wider than P10 to P90.", years=best["years"])
    may_be_quicker = months[is_bound & (months["days_p50"] <= _AS_QUICK * best["days_p50"])]
    if len(may_be_quicker):
        names = listing(map(_month_of, _rows(may_be_quicker)))
        yield _(
            "A start in {months} has only a lower bound, and may be quicker or much slower.", months=names
        )
    unseen = ~np.isin(MONTHS, months["month"])
    if unseen.any():
        yield _("Too few starts, or none, were observed in {months}.", months=translated(month_names(unseen)))


def doubts_of_shares(months: pd.DataFrame) -> Iterator[str]:
    bias = SeasonalBias.of(months)
    if bias:
        yield _(
            "These figures are not a whole year's, since some months were observed little or never: {names}.",
            names=translated(bias.months),
        )
    if is_one_sample(months):
        yield _("This is one sample of each month; other years will differ.")


def doubts_of_motions(errors: pd.DataFrame) -> Iterator[str]:
    """`errors` are its rows of motion_errors.csv, if it has any."""
    if errors.empty:
        return
    ours = _rows(errors[errors["sea"] == "analogues"])[0]
    if ours["hours"]:
        yield _(
            "Spectra are borrowed from like hours. Against the measured ones, {go:.0%} of the hours are "
            "wrongly good and {stop:.0%} wrongly bad.",
            go=ours["false_go"] / ours["hours"],
            stop=ours["false_stop"] / ours["hours"],
        )


def _observed_months(table: pd.DataFrame) -> pd.DataFrame:
    """Without the row `all`, and the months that have too few known hours to be compared."""
    return table[(table["month"] != "all") & ~is_barely_observed(table)]


def _median_days(row: _Row) -> str:
    bound = "≥ " if row["durations_are_lower_bounds"] else ""
    return bound + days_text(row["days_p50"])


def _wait(whole: _Row) -> str:
    hours = whole["wait_p90"]
    if hours < _HOURS_SHOWN_AS_DAYS:
        return _("{hours:.0f} h", hours=max(hours, 1))
    return _("{days} days", days=days_text(hours / 24))


def _month_of(row: _Row) -> str:
    return cell_text("month", row["month"])


def _rows(table: pd.DataFrame) -> list[_Row]:
    return table.to_dict("records")
