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

from twinsea.config.operations import Workability
from twinsea.core.messages import about
from twinsea.engineering.workability.answer import answer_of, joined_tables
from twinsea.engineering.workability.doubts import SeriesChecks, seasonal_bias_warnings
from twinsea.engineering.workability.quantities import assess
from twinsea.engineering.workability.raos import load_raos
from twinsea.engineering.workability.tables import comparison_table
from twinsea.engineering.workability.vessel_doubts import vessel_warnings
from twinsea.execution.cores import local_workers
from twinsea.models.vessel import Rao

__all__ = ["MOST_THREADS", "load_raos", "workability_tables"]

MOST_THREADS = 8


def workability_tables(
    records: xr.Dataset, settings: Workability, raos: Mapping[str, Rao], workers: int | None
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables of all operations by their files' names, and the warnings about them.

    The records must be in order of time. `raos` is what `load_raos` returns.
    """
    threads = local_workers(workers, most=MOST_THREADS)
    checks = SeriesChecks(records)
    tables = {}
    warnings: list[str] = []
    for operation in settings.operations:
        rao = raos.get(operation.name)
        assessment = assess(records, operation, rao, threads)
        answer = answer_of(records, operation, assessment, settings.bridge_hours, checks)
        comparison = comparison_table(operation, answer.assessment, answer.clock)
        tables[operation.name] = answer.tables | {"workability_comparison": comparison}

        own_warnings = answer.warnings
        if rao and assessment.motions:
            own_warnings += vessel_warnings(operation, rao, records, assessment.motions)
        own_warnings += seasonal_bias_warnings(answer.tables["workability_by_month_of_year"], answer.clock)
        if rao:
            warnings += rao.warnings
        warnings += [about(operation.name, warning) for warning in own_warnings]
    return joined_tables(tables), list(dict.fromkeys(warnings))  # Operations may share an RAO's warnings.
