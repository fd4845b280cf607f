"""All of a site's tables, and what the user should hear about them."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from twinsea.config.settings import Climate, Extremes
from twinsea.core.clock import coarse_hours, epoch_seconds, iso
from twinsea.engineering.climate import chosen_variables, climate_tables
from twinsea.engineering.filled import filled_hours
from twinsea.engineering.return_values import return_tables
from twinsea.engineering.storms import largest_storms, rejected_peaks
from twinsea.schema.codes import is_usable

_MOST_NAMED = 10


@dataclass(frozen=True)
class Site:
    tables: dict[str, pd.DataFrame]
    """By their files' names."""
    variables: dict[str, str]
    """Which height, period and direction they hold."""
    warnings: list[str]
    reasons: list[str]
    """The messages that stand in the tables' cells, for the report to translate."""


def describe_site(records: xr.Dataset, climate: Climate, extremes: Extremes) -> Site:
    variables = chosen_variables(records, climate)
    tables = climate_tables(records, variables, climate)
    tables["storms"] = largest_storms(
        records, variables["direction"], climate.storms, extremes.separation_hours
    )
    tables |= return_tables(records, extremes)

    warnings = []
    rejected = rejected_peaks(records, tables["storms"], climate.storms)
    if len(rejected):
        tables["storms_rejected"] = rejected
        warnings.append(_rejected_warning(rejected))
    usable = is_usable(records["qc_flag"].values)
    seconds = epoch_seconds(records["time"].values[usable])
    if hours := max(coarse_hours(seconds), filled_hours(seconds, records["hm0"].values[usable])):
        warnings.append(
            f"records {hours:g} h apart miss the highest hours of storms, so the largest storms and the "
            "return values are on the low side"
        )
    return Site(tables, variables, warnings, reasons=[])


def _rejected_warning(rejected: pd.DataFrame) -> str:
    highest = rejected[:_MOST_NAMED]
    times = iso(highest["time"].to_numpy())
    named = ", ".join(f"{hm0:.2f} m ({time})" for hm0, time in zip(highest["hm0"], times, strict=True))
    return (
        f"{len(rejected)} rejected records would have been among the largest storms: {named}. "
        "storms_rejected.csv lists all, with their tests"
    )
