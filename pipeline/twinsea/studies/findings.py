"""All the studies of a run: first those of single records, then those that need the whole period."""

import contextlib
import dataclasses
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Fit, Studies
from twinsea.core.arrays import Array
from twinsea.core.errors import message_of
from twinsea.core.messages import Message
from twinsea.models import sb_regression
from twinsea.stages.mapping import labelled
from twinsea.studies.comparison import choose_best_model, model_comparison, score_rivals
from twinsea.studies.largest_wave import cross_validate_qp_formula, largest_wave, largest_wave_table
from twinsea.studies.outer import mean_outer_spectrum
from twinsea.studies.regression import TooLittleDataError
from twinsea.studies.shape import describe_shapes
from twinsea.studies.site_formula import cross_validate_site_formula

_OTHER_WIDTH = {"width": "width_midpoint", "width_midpoint": "width"}


def study_each_record(records: xr.Dataset, settings: Studies) -> xr.Dataset:
    """Add the rival models' DI, the formulas' Hmax and the parameters of shape. Lazy records stay lazy."""
    return describe_shapes(largest_wave(score_rivals(records)), settings.sb_share)


def study_period(records: xr.Dataset, settings: Studies, fit: Fit) -> tuple[xr.Dataset, dict[str, Any]]:
    """Add what the site's formulas give each record. Return their constants, or why there are none."""
    site_summary, di_site_formula = _study_site_formula(records, fit, settings.width)
    qp_summary, hmax_qp_site = _study_qp_formula(records)
    records = records.assign(
        di_site_formula=labelled("di_site_formula", di_site_formula),
        hmax_qp_site=labelled("hmax_qp_site", hmax_qp_site),
    )
    regressions = {
        name: dataclasses.asdict(sb_regression(name, settings.sb_share)) for name in ("gamma", "m")
    }
    summary = {"site_formula": site_summary, "qp_formula": qp_summary, "sb_regression": regressions}
    return choose_best_model(records), summary


def study_tables(records: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables, by the names of their files."""
    return {
        "model_comparison": model_comparison(records),
        "model_comparison_one_peak": model_comparison(records, two_peaked=False),
        "hmax": largest_wave_table(records),
        "outer_spectrum": mean_outer_spectrum(records),
    }


def _study_site_formula(records: xr.Dataset, fit: Fit, width_name: str) -> tuple[dict[str, Any], Array]:
    """The site formula's part of the summary, and each record's DI under it."""
    summary: dict[str, Any] = {"formula": None, "note": None, "formula_by_other_width": None}
    try:
        formula, di = cross_validate_site_formula(records, fit, width_name)
    except TooLittleDataError as error:
        summary["note"] = _too_little_data(error)
        di = np.full(records.sizes["time"], np.nan)
    else:
        summary["formula"] = dataclasses.asdict(formula)
        if formula.di_left_out is None:
            summary["note"] = (
                "too little data to judge it: that needs two-peaked records in other months to fit it to"
            )
    with contextlib.suppress(TooLittleDataError):
        by_other_width, _ = cross_validate_site_formula(records, fit, _OTHER_WIDTH[width_name])
        summary["formula_by_other_width"] = dataclasses.asdict(by_other_width)
    return summary, di


def _study_qp_formula(records: xr.Dataset) -> tuple[dict[str, Any], Array]:
    """The refitted Qp formula's part of the summary, and each record's Hmax by it."""
    try:
        formula, hmax = cross_validate_qp_formula(records)
    except TooLittleDataError as error:
        return {"formula": None, "note": _too_little_data(error)}, np.full(records.sizes["time"], np.nan)
    return {"formula": dataclasses.asdict(formula), "note": None}, hmax


def _too_little_data(error: TooLittleDataError) -> Message:
    return Message("too little data: {cause}", cause=message_of(error))
