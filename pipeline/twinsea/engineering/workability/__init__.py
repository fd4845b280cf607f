"""When each operation can be done, and how its vessel moves.

An operation's answer is built in four steps:

1. The *assessment* has each quantity that a limit is on, in each record.
2. The *clock* is the regular series of time steps that windows are counted on.
3. The *conditions* say which limits hold, fail or are unknown on each step.
4. The *outlook* says from which steps the job can start, and how long one waits.

The same hours are also judged by *simpler seas*, such as one JONSWAP in place of the measured spectrum.
"""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from twinsea.config.operations import Operation, Workability
from twinsea.core.clock import epoch_seconds
from twinsea.core.messages import about
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import conditions_of
from twinsea.engineering.workability.doubts import SeriesChecks, operation_warnings, seasonal_bias_warnings
from twinsea.engineering.workability.frozen import without_frozen_readings
from twinsea.engineering.workability.outlook import outlook_of
from twinsea.engineering.workability.quantities import assess
from twinsea.engineering.workability.raos import load_raos
from twinsea.engineering.workability.tables import comparison_table, monthly_tables, table_by_step
from twinsea.engineering.workability.vessel_doubts import vessel_warnings
from twinsea.engineering.workability.weather import with_weather_between
from twinsea.execution.cores import local_workers
from twinsea.models.vessel import Rao

__all__ = ["load_raos", "workability_tables"]

_MOST_THREADS = 8


def workability_tables(
    records: xr.Dataset, settings: Workability, raos: Mapping[str, Rao], workers: int | None
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables of all operations by their files' names, and the warnings about them.

    The records must be in order of time. `raos` is what `load_raos` returns.
    """
    threads = local_workers(workers, most=_MOST_THREADS)
    checks = SeriesChecks(records)
    parts: dict[str, list[pd.DataFrame]] = {}
    warnings: list[str] = []
    for operation in settings.operations:
        rao = raos.get(operation.name)
        tables, own_warnings = _tables_of_operation(
            records, operation, rao, settings.bridge_hours, checks, threads
        )
        for name, table in tables.items():
            position = 1 if "time" in table else 0  # The time stays the first column.
            table.insert(position, "operation", operation.name)
            parts.setdefault(name, []).append(table)
        if rao:
            warnings += rao.warnings
        warnings += [about(operation.name, warning) for warning in own_warnings]
    joined = {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}
    return joined, list(dict.fromkeys(warnings))  # Operations that share an RAO repeat its warnings.


def _tables_of_operation(
    records: xr.Dataset,
    operation: Operation,
    rao: Rao | None,
    bridge_hours: float,
    checks: SeriesChecks,
    threads: int,
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """One operation's tables and warnings, neither of which names the operation yet."""
    time = records["time"].values
    utc_offset = records.attrs["utc_offset"]
    assessment = assess(records, operation, rao, threads)
    clock = Clock.of(epoch_seconds(time), operation, utc_offset)
    # Readings of wind and current between the wave records are added as rows of their own.
    assessment, clock = with_weather_between(assessment, clock, records)
    assessment, warnings = without_frozen_readings(assessment, clock, records)
    conditions = conditions_of(operation, assessment, clock, records, bridge_hours)
    outlook = outlook_of(conditions, clock)

    tables = monthly_tables(conditions, outlook, clock, utc_offset)
    tables["workable_hours"] = table_by_step(conditions, outlook, clock)
    tables["workability_comparison"] = comparison_table(operation, assessment, clock)
    warnings += operation_warnings(operation, assessment, clock, conditions, outlook, checks)
    if rao and assessment.motions:
        tables["motions"] = pd.DataFrame({"time": time} | assessment.motions)
        warnings += vessel_warnings(operation, rao, records, assessment.motions)
    warnings += seasonal_bias_warnings(tables["workability_by_month_of_year"], clock)
    return tables, warnings
