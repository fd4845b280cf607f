"""All of a site's tables, and the warnings about them.

A doubt is a warning about a result that is still given.
"""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from twinsea.config import Config
from twinsea.core.clock import coarse_hours, epoch_seconds, iso
from twinsea.core.messages import Message
from twinsea.engineering.climate import chosen_variables, climate_tables
from twinsea.engineering.filled import filled_hours
from twinsea.engineering.persistence import persistence_table
from twinsea.engineering.return_values import return_tables
from twinsea.engineering.storms import largest_storms, rejected_peaks
from twinsea.schema.codes import is_usable

_MOST_NAMED_RECORDS = 10  # In the warning on rejected records.


@dataclass(frozen=True)
class Site:
    tables: dict[str, pd.DataFrame]
    """By their files' names."""
    variables: dict[str, str]
    """Which height, period and direction the tables hold."""
    warnings: list[str]
    reasons: list[str]
    """The messages whose text stands in the tables' cells, for the report to translate."""


def describe_site(records: xr.Dataset, config: Config, *, climate_records: xr.Dataset | None = None) -> Site:
    """The climate, largest storms and return values of records that are in order of time.

    With `climate_records`, the climate is theirs, and `records` give the storms and return values alone.
    """
    climate = config.climate
    extremes = config.extremes
    if climate_records is None:
        climate_records = records
    variables = chosen_variables(climate_records, climate)
    storms, storm_doubts = largest_storms(
        records, variables["direction"], climate.storms, extremes.separation_hours
    )
    extreme_tables, extreme_reasons = return_tables(records, extremes)
    tables = climate_tables(climate_records, variables, climate) | {"storms": storms} | extreme_tables
    tables["persistence"] = persistence_table(climate_records, climate, config.workability.bridge_hours)

    warnings: list[str] = []
    rejected = rejected_peaks(records, storms, climate.storms)
    if len(rejected):
        tables["storms_rejected"] = rejected
        warnings.append(_rejected_records_warning(rejected))
    hours = _hours_between_coarse_records(records)
    if hours:
        warnings.append(
            Message(
                "records {hours} h apart miss the highest hours of storms, so the largest storms and the "
                "return values are on the low side",
                hours=f"{hours:g}",
            )
        )
    reasons = [reason for reason in dict.fromkeys(storm_doubts + extreme_reasons) if reason]
    return Site(tables, variables, warnings, reasons)


def _hours_between_coarse_records(records: xr.Dataset) -> float:
    """The hours between usable records if that step is coarse, and else 0.

    For a series that was filled in, the step is that of the readings that it was filled in from.
    """
    usable = is_usable(records["qc_flag"].values)
    seconds = epoch_seconds(records["time"].values[usable])
    return max(coarse_hours(seconds), filled_hours(seconds, records["hm0"].values[usable]))


def _rejected_records_warning(rejected: pd.DataFrame) -> Message:
    highest = rejected[:_MOST_NAMED_RECORDS]
    times = iso(highest["time"].to_numpy())
    return Message(
        "{count} rejected records would have been among the largest storms: {records}. "
        "storms_rejected.csv lists all, with their tests",
        count=len(rejected),
        records=", ".join(f"{hm0:.2f} m ({time})" for hm0, time in zip(highest["hm0"], times, strict=True)),
    )
