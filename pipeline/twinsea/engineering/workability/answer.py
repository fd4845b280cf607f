"""One operation's tables and warnings, from the quantities that its limits are on."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from twinsea.config.operations import Operation
from twinsea.core.clock import epoch_seconds
from twinsea.engineering.workability.campaign import campaign_table
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import Conditions, conditions_of
from twinsea.engineering.workability.doubts import SeriesChecks, operation_warnings
from twinsea.engineering.workability.frozen import without_frozen_readings
from twinsea.engineering.workability.outlook import outlook_of
from twinsea.engineering.workability.quantities import Assessment
from twinsea.engineering.workability.tables import monthly_tables, table_by_step
from twinsea.engineering.workability.weather import with_weather_between


@dataclass(frozen=True)
class Answer:
    """Neither its tables nor its warnings name the operation yet."""

    tables: dict[str, pd.DataFrame]
    warnings: list[str]
    assessment: Assessment
    """As it was judged: with any wind and current between the records, and without frozen readings."""
    clock: Clock
    conditions: Conditions


def answer_of(
    records: xr.Dataset,
    operation: Operation,
    assessment: Assessment,
    bridge_hours: float,
    checks: SeriesChecks,
) -> Answer:
    time = records["time"].values
    utc_offset = records.attrs["utc_offset"]
    clock = Clock.of(epoch_seconds(time), operation, utc_offset)
    # Readings of wind and current between the wave records are added as rows of their own.
    assessment, clock = with_weather_between(assessment, clock, records)
    assessment, warnings = without_frozen_readings(assessment, clock, records)
    conditions = conditions_of(operation, assessment, clock, records, bridge_hours)
    outlook = outlook_of(conditions, clock)

    tables = monthly_tables(conditions, outlook, clock, utc_offset)
    tables["workable_hours"] = table_by_step(conditions, outlook, clock)
    if operation.repeat > 1:
        campaigns = campaign_table(operation, conditions, outlook.durations, clock, utc_offset)
        years = tables["workability_by_month_of_year"]["years"]
        tables["campaigns"] = campaigns.assign(years=years)
    if assessment.motions:
        tables["motions"] = pd.DataFrame({"time": time} | assessment.motions)
    warnings += operation_warnings(operation, assessment, clock, conditions, outlook, checks)
    return Answer(tables, warnings, assessment, clock, conditions)


def joined_tables(by_operation: Mapping[str, Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """The operations' tables of each name as one, with a column that names the operation."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for operation, tables in by_operation.items():
        for name, table in tables.items():
            position = 1 if "time" in table else 0  # The time stays the first column.
            table.insert(position, "operation", operation)
            parts.setdefault(name, []).append(table)
    return {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}
