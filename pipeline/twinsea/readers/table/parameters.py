"""A table of wave parameters, or of wind and current, with a row for each time.

The plan says which column gives each quantity, and in which unit.
"""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.messages import Message
from twinsea.parsing.parameters import KINDS, RECORD_HEIGHTS, WEATHER, parameter_records
from twinsea.parsing.plan.apply import apply_plan
from twinsea.parsing.plan.checks import without_impossible_columns
from twinsea.parsing.plan.choice import require_waves_or_weather
from twinsea.parsing.plan.meaning import SIGNALS
from twinsea.readers.table import rows
from twinsea.readers.table.table import Table
from twinsea.schema.parts import Records


def may_hold_parameters(table: Table) -> bool:
    """Whether its headings suggest parameters.

    An elevation may have a running Hs or the wind beside it, so the caller must also look at the times.
    """
    if table.chosen.keys() & set(SIGNALS):
        return False
    if table.find(*RECORD_HEIGHTS, *(name for name in WEATHER if name != "dpt")):
        return True
    is_hinted = any(meaning.guess in KINDS and meaning.guess != "dpt" for meaning in table.meanings)
    return is_hinted and not table.find(*SIGNALS)


def read_parameters(table: Table, time: Array) -> list[Records]:
    """The table's records, given each row's time in UTC."""
    table.note_unreadable_times(time)
    time = rows.without_short_rows(table, time)
    rows.require_no_stray_hour(table, time)
    columns = parameter_columns(table)
    assert table.plan
    require_waves_or_weather(table.plan, table.columns, table.understood)
    rows.require_own_times(table, time, np.stack([columns[name] for name in columns if name in KINDS], -1))
    parts = parameter_records(time, columns, table.read_as["notes"])
    if table.find(*RECORD_HEIGHTS) and all(part.is_weather for part in parts):
        table.cells.defects.note_lines(
            Message("rows with no wave height"), table.cells.lines[~np.isnat(time)]
        )
    return parts


def parameter_columns(table: Table) -> Columns:
    """Make the table's plan, and give each quantity that it reads, in SI units."""
    plan = table.make_plan()
    return without_impossible_columns(plan, table.columns, apply_plan(plan, table))
