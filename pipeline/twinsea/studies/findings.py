"""All the studies of a run: first those of single records, then those that need the whole period."""

import contextlib
import dataclasses
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config.settings import Fit, Studies
from twinsea.models import sb_regression
from twinsea.stages.mapping import labelled
from twinsea.studies import site_formula
from twinsea.studies.comparison import choose_best_model, model_comparison, score_rivals
from twinsea.studies.largest_wave import fit_and_judge, largest_wave, largest_wave_table
from twinsea.studies.outer import mean_outer_spectrum
from twinsea.studies.regression import TooLittleDataError
from twinsea.studies.shape import describe_shapes

_OTHER_WIDTH = {"width": "width_midpoint", "width_midpoint": "width"}


def study_each_record(records: xr.Dataset, settings: Studies) -> xr.Dataset:
    return describe_shapes(largest_wave(score_rivals(records)), settings.sb_share)


def study_period(records: xr.Dataset, settings: Studies, fit: Fit) -> tuple[xr.Dataset, dict[str, Any]]:
    """Add what the site's formulas give each record. Return their constants, or why there are none."""
    added = {name: np.full(records.sizes["time"], np.nan) for name in ("di_site_formula", "hmax_qp_site")}
    site: dict[str, Any] = {"formula": None, "note": None, "formula_by_other_width": None}
    qp: dict[str, Any] = {"formula": None, "note": None}
    try:
        formula, added["di_site_formula"] = site_formula.fit_and_judge(records, fit, settings.width)
        site["formula"] = dataclasses.asdict(formula)
        if formula.di_left_out is None:
            site["note"] = (
                "too little data to judge it: that needs two-peaked records in other months to fit it to"
            )
    except TooLittleDataError as error:
        site["note"] = f"too little data: {error}"
    with contextlib.suppress(TooLittleDataError):
        other = site_formula.fit_and_judge(records, fit, _OTHER_WIDTH[settings.width])[0]
        site["formula_by_other_width"] = dataclasses.asdict(other)
    try:
        refit, added["hmax_qp_site"] = fit_and_judge(records)
        qp["formula"] = dataclasses.asdict(refit)
    except TooLittleDataError as error:
        qp["note"] = f"too little data: {error}"

    records = choose_best_model(
        records.assign({name: labelled(name, values) for name, values in added.items()})
    )
    regressions = {
        name: dataclasses.asdict(sb_regression(name, settings.sb_share)) for name in ("gamma", "m")
    }
    return records, {"site_formula": site, "qp_formula": qp, "sb_regression": regressions}


def study_tables(records: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables, by the names of their files."""
    return {
        "model_comparison": model_comparison(records),
        "model_comparison_one_peak": model_comparison(records, two_peaked=False),
        "hmax": largest_wave_table(records),
        "outer_spectrum": mean_outer_spectrum(records),
    }
