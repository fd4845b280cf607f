"""The sentences that open the report."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from twinsea.report.display import model_title
from twinsea.schema.codes import ONE_PEAK_MODELS, TWO_PEAK_MODELS


def answer(
    whole: dict[Any, Any], studies: dict[str, pd.DataFrame], summary: dict[str, Any]
) -> list[tuple[str, str]]:
    """A lead word and a paragraph for each question. `whole` is the monthly table's last row."""
    paragraphs = {
        "Data.": _data(whole, summary),
        "Two peaks.": _two_peaks(whole, summary),
        "Models.": _models(whole, studies),
    }
    return [(lead, " ".join(sentences)) for lead, sentences in paragraphs.items()]


def _data(whole: dict[Any, Any], summary: dict[str, Any]) -> Iterator[str]:
    lost = f"{whole['rejected']:,} rejected, {whole['missing']:,} with no data"
    yield f"{whole['count']:,} of {whole['records']:,} records are usable ({lost})."
    yield f"They cover {whole['coverage']:.1%} of the calendar, from the first month to the last."
    yield f"Hm0 averages {whole['hm0']:.2f} m and reaches {whole['hm0_max']:.2f} m."
    if summary["left_out"]:
        yield f"Input files that could not be used: {len(summary['left_out'])}; they are listed at the end."


def _two_peaks(whole: dict[Any, Any], summary: dict[str, Any]) -> Iterator[str]:
    spectra, settings = whole["spectra_count"], summary["configuration"]["bimodal"]
    if not spectra:
        yield "The input holds wave parameters but no spectra, so peaks cannot be counted."
        return
    yield f"By the published rule, {whole['bimodal_share']:.1%} of the {spectra:,} spectra have two peaks."
    if not whole["bimodal_count"]:
        return
    if not settings["trials"]:
        yield "The test against sampling noise was turned off."
    elif pd.isna(whole["significant_share"]):
        yield "The test against sampling noise needs their degrees of freedom: set spectrum.dof."
    else:
        yield (
            "By the test, which asks that the second peak be more than sampling noise"
            f" (p < {settings['significance']:g}), {whole['significant_share']:.1%} do."
        )
    if whole["fit_count"]:
        yield (
            f"Of the {whole['fit_count']:,} that were fitted, {whole['swell_dominated_share']:.0%} are"
            f" swell-dominated, {whole['mixed_share']:.0%} mixed and {whole['wind_dominated_share']:.0%}"
            " wind-dominated."
        )


def _models(whole: dict[Any, Any], studies: dict[str, pd.DataFrame]) -> Iterator[str]:
    if not whole["spectra_count"]:
        yield "Without spectra no model can be compared."
        return
    yield "Misfit is given as DI, a percentage of the variance: under 30 is good, over 70 unreasonable."
    if whole["fit_count"]:
        di = f"{whole['di']:.1f}" + (
            f", or {whole['di_refined']:.1f} refined" if "di_refined" in whole else ""
        )
        yield f"A double JONSWAP fitted to each two-peaked record has a mean DI of {di}."
    if not studies:
        yield "The comparison with other models was turned off."
        return
    two, one = (studies[name].iloc[-1] for name in ("model_comparison", "model_comparison_one_peak"))
    if two["count"]:
        best, second = _best(two, TWO_PEAK_MODELS[1:])[:2]
        yield f"Of the formulas that need no such fit, the best here is {best}, ahead of {second}."
    if one["count"]:
        # Wen's mean is over the records in its range only, so it competes only if that is all of them.
        names = [name for name in ONE_PEAK_MODELS if name != "wen" or one["wen_count"] == one["count"]]
        yield f"On the other {one['count']:,} spectra the best one-peaked model is {_best(one, names)[0]}."


def _best(scores: "pd.Series[Any]", models: Sequence[str]) -> list[str]:
    ranking = scores[list(models)].astype(float).dropna().sort_values()
    return [f"{_named(model)} ({di:.1f}, {_verdict(di)})" for model, di in ranking.items()]


def _named(model: object) -> str:
    return "the site formula" if model == "site_formula" else model_title(str(model))


def _verdict(di: float) -> str:
    return "good" if di < 30 else "fair" if di <= 70 else "unreasonable"
