"""A table's columns with what each means, and an account of what each was taken for.

A role is what a column is, such as `hm0` or `time`. The plan says which column gives each quantity, and in
which unit. The account, `read_as`, is what the user is shown of how the table was read.
"""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message, about, joined_by_semicolons
from twinsea.parsing.hints import Hints
from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.choice import Plan, make_plan, unknown_words_question
from twinsea.parsing.plan.columns import Context, listing, understand
from twinsea.parsing.plan.flags import flags_of
from twinsea.parsing.plan.meaning import IRRELEVANT
from twinsea.parsing.plan.missing import codes_in, stated_codes
from twinsea.parsing.plan.scales import unit_of
from twinsea.parsing.plan.shown import describe_plan
from twinsea.parsing.plan.units import Unit
from twinsea.parsing.reading import at_line
from twinsea.readers.table import own_units
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.compass import directions_in
from twinsea.readers.table.describe import MOST_CELLS_LOOKED_AT, describe_column, notes_beside

_FAULT_WORDS = re.compile(r"(?i)invalid|fault|fail|\bbad\b|suspect|on deck|故障|无效|异常|可疑")
_EXAMPLES = 3  # Cells of each column that the account shows.


class Table:
    """A table while it is being read. A column is known everywhere by its index, from 0.

    The readers of times, stations, samples and spectra `find` their columns by role, and `take` them.
    `make_plan` then chooses the wave parameters among the rest, and `account` tells what became of each.
    """

    def __init__(self, cells: Cells, hints: Hints, file_name: str = "") -> None:
        self.cells = cells
        self.file_name = file_name
        self.names = cells.layout.names
        """Each column's heading as one text, or "" if it has none."""
        self.kinds = cells.layout.kinds
        self.title = "\n".join([cells.layout.notes, *notes_beside(cells)])
        """All the notes above, below and beside the table."""
        self.columns = [describe_column(cells, column) for column in range(len(self.names))]
        self.context = Context.of(self.columns, self.title, file_name, hints)

        self.understood = understand(self.columns, self.context)
        """For the plan: each column's meaning, and whether a heading, a note or a setting gave it."""
        self.meanings = tuple(understood.meaning for understood in self.understood)
        """Each column's meaning as it was first understood, with its unit and tags. They never change."""
        self.roles = [meaning.role for meaning in self.meanings]
        """What `find` goes by. Each starts as its meaning's role, and readers change it as they learn more,
        such as that the `mm` after `hh` is a minute. "" is the role of a column that is not understood."""
        self.chosen = {
            understood.role: column for column, understood in enumerate(self.understood) if understood.setting
        }
        """The columns that settings name, by role."""

        self.taken: dict[int, str] = {}
        """The columns that are read outside the plan, and as what."""
        self.plan: Plan | None = None
        self.read_as: dict[str, Any] = {"units": [], "notes": []}
        """What the readers have decided so far, for the account."""

        self._unit_column_of = own_units.unit_columns(cells.layout, self.meanings)
        for column in self._unit_column_of:
            self.columns[column] = replace(self.columns[column], has_own_units=True)

    @property
    def hints(self) -> Hints:
        return self.context.hints

    def error(self, cause: str) -> InputError:
        """An error to raise, placed at the header's line."""
        return InputError(about(at_line(self.cells.layout.header_line), cause))

    def question(self, cause: str, settings: dict[str, object]) -> Question:
        """A question to raise, placed at the header's line, with the settings that would settle it."""
        return Question(about(at_line(self.cells.layout.header_line), cause), settings)

    def label(self, column: int) -> str:
        """For a message: the column's name in quotes, or else its number from 1."""
        return repr(self.names[column]) if self.names[column] else str(column + 1)

    def listing(self) -> str:
        """The columns' names, for a message."""
        return listing(self.columns)

    def find(self, *roles: str) -> list[int]:
        """The columns with one of `roles` that are not taken yet."""
        return [
            column for column, role in enumerate(self.roles) if role in roles and column not in self.taken
        ]

    def unknown_number_columns(self) -> list[int]:
        """The columns of numbers that have no role and are not taken."""
        return [column for column in self.find("") if self.kinds[column] == "number"]

    def take(self, columns: Sequence[int], read_as: str) -> None:
        """Mark `columns` as taken, which keeps them from `find` and the plan. The account shows `read_as`."""
        self.taken |= dict.fromkeys(columns, read_as)

    def note_unit(self, of: str, unit: str, source: str) -> None:
        """Add to the account which unit was used for something, and on whose word."""
        self.read_as["units"].append({"of": of, "value": unit, "from": source})

    def note_unreadable_times(self, time: Array) -> None:
        """Count each row whose time is NaT as a defect."""
        self.cells.defects.note_lines(Message("rows with no readable time"), self.cells.lines[np.isnat(time)])

    def make_plan(self) -> Plan:
        """Make and keep the plan for the columns that are not taken."""
        self.plan = make_plan(self.columns, self.understood, self.context, self.taken)
        for use in self.plan.uses.values():
            remarks = self.cells.layout.headings[use.column].remarks
            if remarks and use.source != "setting":
                self.plan.open.setdefault(
                    use.column, unknown_words_question(self.columns[use.column], remarks[0])
                )
        for column in self.find(IRRELEVANT, ""):
            if self.kinds[column] == "text" and self.understood[column].source != "setting":
                self._ask_about_faults(column, self.plan)
        return self.plan

    def unit(self, column: int, kind: str) -> Unit:
        """The unit of a column that is outside the plan, for its present role. It goes into the account."""
        understood = self.understood[column]
        understood = replace(understood, meaning=replace(understood.meaning, role=self.roles[column]))
        unit, source = unit_of(self.columns[column], understood, kind, self.context)
        self.note_unit(self.columns[column].label, unit.text, source)
        return unit

    def quantity(self, column: int, kind: str) -> Array:
        """Take a column outside the plan, and give it in metres; a pressure in metres of water."""
        if self.columns[column].kind == "text":
            example = self.cells.texts(column).iloc[-1]
            cause = Message(
                "column {column} holds text such as {example}, not numbers",
                column=self.label(column),
                example=repr(example),
            )
            raise InputError(about(at_line(self.cells.lines[-1]), cause))
        self.take([column], self.roles[column])
        return np.asarray(self.unit(column, kind).factor * self.numbers_of(column, kind))

    def numbers(self, columns: Sequence[int]) -> Array:
        """The numbers in `columns`, by row and column, with NaN for their codes for no value."""
        return self._without_codes(np.stack([self.cells.numbers(column) for column in columns], -1))

    def numbers_of(self, column: int, kind: str) -> Array:
        """One column, with NaN for its codes for no value. Values that have their own units come in SI.

        `kind` is the kind of its unit, such as `length` or `angle`.
        """
        if column in self._unit_column_of:
            unit_column = self._unit_column_of[column]
            self.take([unit_column], "unit")
            return self._in_si(column, kind, self.cells.numbers(column), self.cells.texts(unit_column))
        if self.columns[column].has_own_units:
            values, unit_words = own_units.split_amounts(self.cells.texts(column))
            return self._in_si(column, kind, values, unit_words)

        if kind == "angle" and not self.cells.is_numeric(column):
            values = directions_in(self.cells, column)
        else:
            values = self.cells.numbers(column)
        if KINDS.get(self.roles[column]) in {"length", "time"} and 0 in self._stated_codes:
            values[values == 0] = np.nan
        return self._without_codes(values[:, None], kind=kind)[:, 0]

    def flags_of(self, column: int) -> Array:
        """A column of quality flags, in QARTOD's terms."""
        return flags_of(self.cells.texts(column), self.columns[column].label, self.context)

    def account(self) -> dict[str, Any]:
        """`read_as` together with the plan, as `twinsea inspect` shows them."""
        plan = self.plan or Plan()
        shown = describe_plan(plan, self.columns, self.understood, self.context, self.taken, self._examples)
        return self.read_as | shown | {key: self.read_as[key] + shown[key] for key in ("units", "notes")}

    def _examples(self, column: int) -> list[str]:
        distinct_cells = dict.fromkeys(filter(None, self.cells.layout.written[column]))
        return list(distinct_cells)[:_EXAMPLES]

    def _ask_about_faults(self, column: int, plan: Plan) -> None:
        """Leave a question open in the plan if this unread column of text has words such as `invalid`."""
        texts = self.cells.texts(column).unique()[:MOST_CELLS_LOOKED_AT]
        faults = [text for text in texts if _FAULT_WORDS.search(text)]
        if faults:
            label = self.columns[column].label
            cause = Message(
                "rows whose {column} says {word} are read like any other",
                column=repr(label),
                word=repr(faults[0]),
            )
            advice = Message("input.columns.flag with input.good_flags would leave them out")
            question = Question(
                joined_by_semicolons([cause, advice]), {"columns.flag": label, "good_flags": ["ok"]}
            )
            plan.open.setdefault(column, question)

    def _in_si(self, column: int, kind: str, values: Array, unit_words: "pd.Series[str]") -> Array:
        """Scale each value by the unit that its row names, unless a setting gives the column's unit."""
        values = self._without_codes(values[:, None], kind=kind)[:, 0]
        setting = self.understood[column].setting
        if setting and setting.unit:
            return values
        factors = own_units.factors_to_si(unit_words, kind, self.hints)
        if factors is None:
            key, example = ("speed_unit", "m/s") if kind == "speed" else ("units", "m")
            cause = Message(
                "column {column}: its unit is not clear from {word}, no {kind}",
                column=self.label(column),
                word=repr(max(unit_words)),
                kind=kind,
            )
            raise self.question(Message("{cause}; set input.{key}", cause=cause, key=key), {key: example})
        is_lost = np.isnan(factors) & (self.cells.texts(column) != "").to_numpy()
        self.cells.defects.note_lines(Message("rows with no known unit"), self.cells.lines[is_lost])
        return np.asarray(values * factors)

    @functools.cached_property
    def _stated_codes(self) -> list[float]:
        """The codes for no value that the title states. A 0 among them is only for heights and periods."""
        return stated_codes(self.title, may_be_zero=True)

    def _without_codes(self, values: Array, *, kind: str = "") -> Array:
        """Put NaN, in place, for the codes that the settings, the title or the values themselves show.

        `values` is (rows, columns).
        """
        in_title = [code for code in self._stated_codes if code != 0]
        stated = [code for code in (*self.hints.missing, *in_title) if (values == code).any()]
        for code in dict.fromkeys([*stated, *codes_in(values, kind=kind)]):
            is_code = values == code
            defect = Message("rows with {code} for no value", code=f"{code:.10g}")
            self.cells.defects.note_lines(defect, self.cells.lines[is_code.any(-1)])
            values[is_code] = np.nan
        return values
