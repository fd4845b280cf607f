"""The sentences that open the report."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from twinsea.engineering.seasons import SeasonalBias
from twinsea.report.display import compass, has_text, method_title, nearest_compass_point
from twinsea.report.long_term import long_term_tables, span_of
from twinsea.schema.codes import ONE_PEAK_MODELS, TWO_PEAK_MODELS
from twinsea.wording import _, sentences, translated
from twinsea.wording.columns import cell_text, model_title

_Row = dict[Any, Any]
"""A table's row, by the names of its columns. `whole` is the row of the whole period."""

_SHORTEST_DESIGN_PERIOD = 25  # Years.


def answer(tables: dict[str, pd.DataFrame], summary: dict[str, Any]) -> list[tuple[str, str]]:
    """A lead word and a paragraph for each operation, and then for each other subject that has a sentence."""
    whole = _rows(tables["monthly"][-1:])[0]
    subjects = [
        *_about_long_term(long_term_tables(tables), summary),
        *_about_operations(tables),
        (_("Data."), _about_data(whole, summary)),
        (_("Climate."), _about_climate(whole, tables)),
        (_("Two peaks."), _about_two_peaks(whole, summary)),
        (_("Models."), _about_models(whole, tables)),
    ]
    paragraphs = [(lead, sentences(text)) for lead, text in subjects]
    return [(lead, text) for lead, text in paragraphs if text]


def _rows(table: pd.DataFrame) -> list[_Row]:
    return table.to_dict("records")


def _about_long_term(
    tables: dict[str, pd.DataFrame], summary: dict[str, Any]
) -> Iterator[tuple[str, Iterator[str]]]:
    if not tables:
        return
    span = span_of(summary["long_term"])
    if "workability" in tables:
        for name, months in tables["workability_by_month_of_year"].groupby("operation", sort=False):
            yield (
                _("{name}, {span}.", name=name, span=span),
                _about_operation(months, months[:0].assign(hours=0)),
            )
    yield _("Extremes, {span}.", span=span), _about_return_value(tables["return_values"])


def _about_operations(tables: dict[str, pd.DataFrame]) -> Iterator[tuple[str, Iterator[str]]]:
    if "workability" not in tables:
        return
    compared = tables["workability_comparison"]
    for name, months in tables["workability_by_month_of_year"].groupby("operation", sort=False):
        with_jonswap = compared[(compared["operation"] == name) & (compared["sea"] == "jonswap")]
        yield _("{name}.", name=name), _about_operation(months, with_jonswap)


def _about_operation(months: pd.DataFrame, with_jonswap: pd.DataFrame) -> Iterator[str]:
    whole = _rows(months)[-1]
    if pd.isna(whole["workable"]):
        yield _("No hour is known to be good or bad: the records lack what the limits are on.")
        return
    bias = SeasonalBias.of(months)
    if bias:
        yield _(
            "These figures are not a whole year's, since some months were observed little or never: {names}.",
            names=translated(bias.months),
        )
    yield from _about_shares_and_waits(whole)
    yield from _about_best_and_worst(months[:-1])
    for row in _rows(with_jonswap[with_jonswap["hours"] > 0]):
        yield _(
            "A one-peak JONSWAP would say go in {false_go:,.0f} h that are over a limit, and "
            "stop in {false_stop:,.0f} h that are not.",
            **row,
        )
    if whole["years"] < 2:
        yield _("This is one sample of each month; other years will differ.")


def _about_shares_and_waits(whole: _Row) -> Iterator[str]:
    """Tables of an earlier format lack some of the columns."""
    yield _("Workable {workable:.0%} of the time.", **whole)
    if whole.get("workable_in_hours", 0) > whole["workable"]:
        yield _("Within the hours of work it is {workable_in_hours:.0%}.", **whole)
    start_share = whole.get("start_share_known", whole["start_share"])
    if pd.notna(start_share):
        yield _("The whole job can start in {start_share:.0%} of the hours.", start_share=start_share)
    if whole.get("waits_are_lower_bounds"):
        yield _(
            "The median wait is at least {wait_p50:.0f} h, and one in ten is at least {wait_p90:.0f} h.",
            **whole,
        )
    elif pd.notna(whole["wait_p50"]):
        yield _(
            "Half the waits are within {wait_p50:.0f} h, and nine in ten within {wait_p90:.0f} h.", **whole
        )


def _about_best_and_worst(months: pd.DataFrame) -> Iterator[str]:
    ranked = _rows(months.dropna(subset="workable").sort_values("workable", kind="stable"))
    if len(ranked) > 1:
        worst = ranked[0]
        best = ranked[-1]
        yield _(
            "The best month is {best} ({high:.0%}), and the worst {worst} ({low:.0%}).",
            best=cell_text("month", best["month"]),
            high=best["workable"],
            worst=cell_text("month", worst["month"]),
            low=worst["workable"],
        )


def _about_data(whole: _Row, summary: dict[str, Any]) -> Iterator[str]:
    yield _(
        "{count:,} of {records:,} records are usable ({rejected:,} rejected, {missing:,} with no data).",
        **whole,
    )
    yield _("They cover {coverage:.1%} of the calendar, from the first month to the last.", **whole)
    if summary["left_out"]:
        yield _("Input files that could not be used: {count}.", count=len(summary["left_out"]))
    if summary.get("warnings"):
        yield _("Warnings to read below: {count}.", count=len(summary["warnings"]))


def _about_climate(whole: _Row, tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    yield _("Hm0 averages {hm0:.2f} m and reaches {hm0_max:.2f} m.", **whole)
    rose = tables["rose"].query("season == 'all'").dropna(subset="sector")
    if len(rose):
        shares = rose.groupby("sector")["share"].sum()
        yield _(
            "Waves most often come from {sector} ({share:.0%}).",
            sector=compass(shares.index[int(shares.argmax())]),
            share=shares.max(),
        )
        of_largest_storm = tables["storms"]["direction"].iloc[0]
        if pd.notna(of_largest_storm):
            yield _("The highest came from {sector}.", sector=nearest_compass_point(of_largest_storm))
    yield from _about_return_value(tables["return_values"])


def _about_return_value(values: pd.DataFrame) -> Iterator[str]:
    """The longest period's value. A doubtful one is not quoted, since it would be taken out of context."""
    by_peaks = values[values["method"].isin(["peaks", "peaks_steadied"])].sort_values("years", kind="stable")
    with_value = by_peaks.dropna(subset="hm0")
    if with_value.empty:
        yield _("There is no return value: {reason}.", reason=translated(by_peaks["reason"].iloc[0]))
        return
    years = with_value["years"].max()
    for row in _rows(with_value[with_value["years"] == years]):
        method = method_title(row["method"])
        if has_text(row["doubt"]):
            yield _(
                "The {years:g}-year Hm0 ({method}) cannot be trusted: {doubt}.",
                years=years,
                method=method,
                doubt=translated(row["doubt"]),
            )
        else:
            yield _(
                "The {years:g}-year Hm0 is {hm0:.1f} m, within {low:.1f} to {high:.1f} m ({method}).",
                **row | {"method": method},
            )
    if years < _SHORTEST_DESIGN_PERIOD:
        yield _("The record is too short for a design height.")


def _about_two_peaks(whole: _Row, summary: dict[str, Any]) -> Iterator[str]:
    settings = summary["configuration"]["bimodal"]
    if not whole["spectra_count"]:
        yield _("The input holds wave parameters but no spectra, so peaks cannot be counted.")
        return
    if pd.notna(whole.get("di_systems")):
        yield _(
            "The sea has one system in {systems_1_share:.0%} of the spectra, two in "
            "{systems_2_share:.0%} and three in {systems_3_share:.0%}.",
            **whole,
        )
    yield _(
        "By the published rule, {bimodal_share:.1%} of the {spectra_count:,} spectra have two peaks.", **whole
    )
    if not whole["bimodal_count"]:
        return
    if not settings["trials"]:
        yield _("The test against sampling noise was turned off.")
    elif summary.get("modelled") and pd.isna(whole["significant_share"]):
        yield _("Model spectra have no sampling noise to test against.")
    elif pd.isna(whole["significant_share"]):
        yield _("The test against sampling noise needs their degrees of freedom: set spectrum.dof.")
    else:
        yield _(
            "By the test, which asks that the second peak be more than sampling noise (p < "
            "{level:g}), {share:.1%} do.",
            level=settings["significance"],
            share=whole["significant_share"],
        )
    if whole["fit_count"]:
        yield _(
            "Of the {fit_count:,} that were fitted, {swell_dominated_share:.0%} are "
            "swell-dominated, {mixed_share:.0%} mixed and {wind_dominated_share:.0%} "
            "wind-dominated.",
            **whole,
        )


def _about_models(whole: _Row, tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    if not whole["spectra_count"]:
        return
    yield _("Misfit is given as DI, a percentage of the variance: under 30 is good, over 70 unreasonable.")
    if pd.notna(whole.get("di_systems")):
        yield _("The systems have a mean DI of {di_systems:.1f}.", **whole)
    if whole["fit_count"]:
        yield _("A double JONSWAP fitted to each two-peaked record has a mean DI of {di:.1f}.", **whole)
    if "model_comparison" not in tables:
        return
    two_peaked = tables["model_comparison"].iloc[-1]
    if two_peaked["count"]:
        formulas = [name for name in TWO_PEAK_MODELS if name != "double_jonswap"]
        best, second = _best_first(two_peaked, formulas)[:2]
        yield _(
            "Of the formulas that need no such fit, the best here is {best}, ahead of {second}.",
            best=best,
            second=second,
        )
    one_peaked = tables["model_comparison_one_peak"].iloc[-1]
    if one_peaked["count"]:
        # Wen's mean is over the records in its range only, so it competes only if that is all of them.
        wen_competes = one_peaked["wen_count"] == one_peaked["count"]
        models = [name for name in ONE_PEAK_MODELS if name != "wen" or wen_competes]
        yield _(
            "On the other {count:,} spectra the best one-peaked model is {best}.",
            count=one_peaked["count"],
            best=_best_first(one_peaked, models)[0],
        )


def _best_first(mean_di: "pd.Series[Any]", models: Sequence[str]) -> list[str]:
    """Each of these models that has a mean DI, as its title with that DI."""
    ranking = mean_di[list(models)].astype(float).dropna().sort_values()
    return [f"{model_title(str(model))} ({di:.1f})" for model, di in ranking.items()]
