"""When each operation can be done, how its vessel moves, and what simpler seas would have said."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from twinsea.config.operations import Workability
from twinsea.core.clock import epoch_seconds
from twinsea.engineering.workability import tables
from twinsea.engineering.workability.clock import Clock
from twinsea.engineering.workability.conditions import conditions_of
from twinsea.engineering.workability.doubts import doubts, of_seasons
from twinsea.engineering.workability.frozen import without_frozen_readings
from twinsea.engineering.workability.outlook import outlook_of
from twinsea.engineering.workability.quantities import assess
from twinsea.engineering.workability.raos import load_raos
from twinsea.engineering.workability.weather import with_weather_between
from twinsea.execution.cores import local_workers
from twinsea.models.vessel import Rao

__all__ = ["load_raos", "workability_tables"]

_MOST_THREADS = 8


def workability_tables(
    records: xr.Dataset, settings: Workability, raos: Mapping[str, Rao], workers: int | None
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables by their files' names, and what the user should hear."""
    seconds = epoch_seconds(records["time"].values)
    utc_offset = records.attrs["utc_offset"]
    parts: dict[str, list[pd.DataFrame]] = {}
    warnings: list[str] = []
    for operation in settings.operations:
        rao = raos.get(operation.name)
        assessment = assess(records, operation, rao, local_workers(workers, most=_MOST_THREADS))
        clock = Clock.of(seconds, operation, utc_offset)
        assessment, clock = with_weather_between(assessment, clock, records)
        assessment, of_frozen = without_frozen_readings(assessment, clock, records)
        conditions = conditions_of(operation, assessment, clock, records, settings.bridge_hours)
        outlook = outlook_of(conditions, clock)

        found = tables.by_month_and_pooled(conditions, outlook, clock, utc_offset)
        found["workable_hours"] = tables.by_step(conditions, outlook, clock)
        found["workability_comparison"] = tables.comparison(operation, assessment, clock)
        if assessment.motions:
            found["motions"] = pd.DataFrame({"time": records["time"].values} | assessment.motions)
        for name, table in found.items():
            table.insert(1 if "time" in table else 0, "operation", operation.name)
            parts.setdefault(name, []).append(table)

        if rao:
            warnings += rao.warnings
        own_doubts = doubts(operation, rao, records, assessment, clock, conditions, outlook)
        of_year = of_seasons(found["workability_by_month_of_year"], clock)
        warnings += [f"{operation.name}: {doubt}" for doubt in (*of_frozen, *own_doubts, *of_year)]
    joined = {name: pd.concat(part, ignore_index=True) for name, part in parts.items()}
    return joined, [*dict.fromkeys(warnings)]
