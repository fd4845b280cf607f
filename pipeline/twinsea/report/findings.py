"""The sentences that open the sections on two-peaked seas and on the papers' studies."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from twinsea.schema.codes import ONE_PEAK_MODELS, TWO_PEAK_MODELS
from twinsea.wording import _
from twinsea.wording.columns import model_title

_Row = dict[Any, Any]
"""A table's row, by the names of its columns. `whole` is that of the whole period in monthly.csv."""


def about_two_peaks(whole: _Row, summary: dict[str, Any]) -> Iterator[str]:
    yield from _about_counts(whole, summary)
    if pd.notna(whole.get("di_systems")) and 1 - whole["systems_1_share"] > whole["bimodal_share"]:
        yield _(
            "More seas have several systems than two peaks, because a system need only change the spectrum's "
            "shape, while the rule asks for a second peak that is high and "
            "parted from the first by a deep trough."
        )


def _about_counts(whole: _Row, summary: dict[str, Any]) -> Iterator[str]:
    settings = summary["configuration"]["bimodal"]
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


def about_models(whole: _Row, tables: dict[str, pd.DataFrame]) -> Iterator[str]:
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
