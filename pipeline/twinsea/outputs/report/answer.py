"""The sentences that open the report."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from twinsea.outputs.display import model_title
from twinsea.schema.codes import ONE_PEAK_MODELS, TWO_PEAK_MODELS

_KINDS = {
    "swell_dominated_share": "swell-dominated",
    "mixed_share": "mixed",
    "wind_dominated_share": "wind-dominated",
}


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
    yield f"{whole['count']:,} of {whole['records']:,} records are usable ({whole['rejected']:,} rejected, {whole['missing']:,} with no data)."
    yield f"They cover {whole['coverage']:.0%} of the calendar months that they fall in."
    yield f"Hm0 averages {whole['hm0']:.2f} m and reaches {whole['hm0_max']:.2f} m."
    if summary["left_out"]:
        yield f"Input files that could not be used: {len(summary['left_out'])}; they are listed at the end."


def _two_peaks(whole: dict[Any, Any], summary: dict[str, Any]) -> Iterator[str]:
    if not whole["spectra_count"]:
        yield "The input holds wave parameters but no spectra, so peaks cannot be counted."
        return
    yield f"By the published rule, {whole['bimodal_share']:.1%} of the {whole['spectra_count']:,} spectra have two peaks."
    settings = summary["configuration"]["bimodal"]
    if not whole["bimodal_count"]:
        return
    if pd.isna(whole["significant_share"]):
        why = (
            "their degrees of freedom are unknown (set spectrum.dof)"
            if settings["trials"]
            else "the test is turned off"
        )
        yield f"They were not tested against sampling noise, because {why}."
    else:
        yield (
            f"By the test, which asks that the second peak be more than sampling noise (p < {settings['significance']:g}),"
            f" {whole['significant_share']:.1%} do."
        )
    if whole["fit_count"]:
        first, second, third = (f"{whole[name]:.0%} {words}" for name, words in _KINDS.items())
        yield f"Of the {whole['fit_count']:,} that were fitted, {first.replace('% ', '% are ')}, {second} and {third}."


def _models(whole: dict[Any, Any], studies: dict[str, pd.DataFrame]) -> Iterator[str]:
    if not whole["spectra_count"]:
        yield "Without spectra no model can be compared."
        return
    yield "Misfit is given as DI, a percentage of the variance: under 30 is good, over 70 unreasonable."
    if whole["fit_count"]:
        refined = f", or {whole['di_refined']:.1f} when refined" if "di_refined" in whole else ""
        yield f"A double JONSWAP fitted to each two-peaked record has a mean DI of {whole['di']:.1f}{refined}."
    if not studies:
        yield "The comparison with other models was turned off."
        return
    two, one = (studies[name].iloc[-1] for name in ("model_comparison", "model_comparison_one_peak"))
    if two["count"]:
        (best, score), (second, second_score) = (
            two[list(TWO_PEAK_MODELS[1:])].astype(float).nsmallest(2).items()
        )
        yield (
            f"Among the formulas that need no such fit, {_named(best)} suits these seas best ({score:.1f}, {_verdict(score)}),"
            f" ahead of {_named(second)} ({second_score:.1f})."
        )
    if one["count"]:
        # Wen's mean is over the records in its range only, so it competes only if that is all of them.
        names = [name for name in ONE_PEAK_MODELS if name != "wen" or one["wen_count"] == one["count"]]
        ((best, score),) = one[names].astype(float).nsmallest(1).items()
        yield f"On the other {one['count']:,} spectra the best one-peaked model is {_named(best)} ({score:.1f}, {_verdict(score)})."


def _named(model: object) -> str:
    return "the site formula" if model == "site_formula" else model_title(str(model))


def _verdict(di: float) -> str:
    return "good" if di < 30 else "fair" if di <= 70 else "unreasonable"
