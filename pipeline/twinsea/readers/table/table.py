"""A table's columns with what each means, and an account of what each was taken for."""

import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array, quantile
from twinsea.core.errors import InputError, Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.parameters import KINDS
from twinsea.parsing.plan.choice import Plan, make_plan, read_in_doubt
from twinsea.parsing.plan.columns import Column, Context, listing, understand
from twinsea.parsing.plan.flags import flags_of, is_a_verdict
from twinsea.parsing.plan.meaning import IRRELEVANT, SIGNALS, meaning_of
from twinsea.parsing.plan.missing import codes_in, stated_codes
from twinsea.parsing.plan.scales import unit_of
from twinsea.parsing.plan.shown import plan_shown
from twinsea.parsing.plan.units import Unit, are_units, unit_named
from twinsea.readers.table.cells import Cells
from twinsea.readers.table.compass import degrees_of_points

_WITH_UNIT = r"^(-?\d+(?:\.\d+)?) ?([^\d\s.,].*)$"
_OF_A_FAULT = re.compile(r"(?i)invalid|fault|fail|\bbad\b|suspect|on deck|故障|无效|异常|可疑")
_MOST_LOOKED_AT = 2000  # Values that a column's usual one is taken from.
_MOST_NOTES_BESIDE = 15
_USUAL_QUANTILE = 0.75
_EXAMPLES = 3


class Table:
    def __init__(self, cells: Cells, hints: Hints, file_name: str = "") -> None:
        self.cells = cells
        self.file_name = file_name
        self.names = cells.layout.names
        self.kinds = cells.layout.kinds
        self.title = "\n".join([cells.layout.notes, *self._notes_beside()])
        self.columns = [self._described(column) for column in range(len(self.names))]
        self.context = Context.of(self.columns, self.title, file_name, hints)
        self.understood = understand(self.columns, self.context)
        self.headings = [one.meaning for one in self.understood]
        self.roles = [one.role for one in self.understood]
        self.chosen = {one.role: column for column, one in enumerate(self.understood) if one.setting}
        """The columns that settings name, by role."""
        self.taken: dict[int, str] = {}
        """The columns that are read outside the plan, and as what."""
        self.plan: Plan | None = None
        self.read_as: dict[str, Any] = {"units": [], "notes": []}
        self._units_beside = {
            column: beside
            for column in range(len(self.names))
            if (beside := self._unit_column(column)) is not None
        }
        for column in self._units_beside:
            self.columns[column] = replace(self.columns[column], has_own_units=True)

    @property
    def hints(self) -> Hints:
        return self.context.hints

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.cells.layout.header_line}: {cause}")

    def question(self, cause: str, settings: dict[str, object]) -> Question:
        return Question(f"line {self.cells.layout.header_line}: {cause}", settings)

    def label(self, column: int) -> str:
        return repr(self.names[column]) if self.names[column] else str(column + 1)

    def listing(self) -> str:
        return listing(self.columns)

    def find(self, *roles: str) -> list[int]:
        """The columns with one of these roles that are not taken yet."""
        return [
            column for column, role in enumerate(self.roles) if role in roles and column not in self.taken
        ]

    def take(self, columns: Sequence[int], read_as: str) -> None:
        self.taken |= dict.fromkeys(columns, read_as)

    def note_unit(self, of: str, unit: str, source: str) -> None:
        self.read_as["units"].append({"of": of, "value": unit, "from": source})

    def make_plan(self) -> Plan:
        """For the columns that are not taken."""
        self.plan = make_plan(self.columns, self.understood, self.context, self.taken)
        for use in self.plan.uses.values():
            remarks = self.cells.layout.headings[use.column].remarks
            if remarks and use.source != "setting":
                self.plan.open.setdefault(use.column, read_in_doubt(self.columns[use.column], remarks[0]))
        for column in self.find(IRRELEVANT, ""):
            if self.kinds[column] == "text" and self.understood[column].source != "setting":
                self._heed_remarks(column, self.plan)
        return self.plan

    def _heed_remarks(self, column: int, plan: Plan) -> None:
        texts = self.cells.texts(column)
        faults = [text for text in texts.unique()[:_MOST_LOOKED_AT] if _OF_A_FAULT.search(text)]
        if faults:
            label = self.columns[column].label
            cause = f"rows whose {label!r} says {faults[0]!r} are read like any other"
            advice = "input.columns.flag with input.good_flags would leave them out"
            plan.open.setdefault(
                column, Question(f"{cause}; {advice}", {"columns.flag": label, "good_flags": ["ok"]})
            )

    def unit(self, column: int, kind: str) -> tuple[Unit, str]:
        """Of a column that is outside the plan."""
        understood = self.understood[column]
        understood = replace(understood, meaning=replace(understood.meaning, role=self.roles[column]))
        unit, source = unit_of(self.columns[column], understood, kind, self.context)
        self.note_unit(self.columns[column].label, unit.text, source)
        return unit, source

    def quantity(self, column: int, kind: str) -> Array:
        """A column that is outside the plan, in metres; a pressure in metres of water."""
        if self.columns[column].kind == "text":
            example = self.cells.texts(column).iloc[-1]
            raise InputError(
                f"line {self.cells.lines[-1]}: column {self.label(column)} holds text such as "
                f"{example!r}, not numbers"
            )
        self.take([column], self.roles[column])
        return np.asarray(self.unit(column, kind)[0].factor * self.numbers_of(column, kind))

    def numbers(self, columns: Sequence[int]) -> Array:
        """These columns side by side, with NaN for their codes for no value."""
        return self._without_codes(np.stack([self.cells.numbers(column) for column in columns], -1))

    def numbers_of(self, column: int, kind: str) -> Array:
        if column in self._units_beside:
            self.take([self._units_beside[column]], "unit")
            words = self.cells.texts(self._units_beside[column])
            return self._in_own_units(column, kind, self.cells.numbers(column), words)
        if self.columns[column].has_own_units:
            parts = self.cells.texts(column).str.extract(_WITH_UNIT)
            return self._in_own_units(column, kind, np.array(parts[0], float), parts[1].fillna(""))
        if kind == "angle" and not self.cells.is_numeric(column):
            values = self._bearings(column)
        else:
            values = self.cells.numbers(column)
        if KINDS.get(self.roles[column]) in {"length", "time"} and 0 in stated_codes(
            self.title, may_be_zero=True
        ):
            values[values == 0] = np.nan
        return self._without_codes(values[:, None], is_angle=kind == "angle")[:, 0]

    def flags_of(self, column: int) -> Array:
        return flags_of(self.cells.texts(column), self.columns[column].label, self.context)

    def account(self) -> dict[str, Any]:
        def examples(column: int) -> list[str]:
            return [*dict.fromkeys(filter(None, self.cells.layout.written[column]))][:_EXAMPLES]

        plan = self.plan or Plan()
        shown = plan_shown(plan, self.columns, self.understood, self.context, self.taken, examples)
        return self.read_as | shown | {key: self.read_as[key] + shown[key] for key in ("units", "notes")}

    def _notes_beside(self) -> Iterator[str]:
        """A few texts at the top of a column of their own."""
        for column, kind in enumerate(self.kinds):
            meaning = meaning_of(self.names[column])
            if kind == "missing" and not meaning.role and " " in self.names[column]:
                yield self.names[column]
            if kind == "text" and meaning.role in {"", IRRELEVANT}:
                cells = self.cells.columns[column]
                is_filled = pd.notna(cells)
                is_few = is_filled.sum() <= min(_MOST_NOTES_BESIDE, len(cells) / 2)
                if is_few and not is_filled[2 * _MOST_NOTES_BESIDE :].any():
                    yield from (self.names[column], *map(str, cells[is_filled]))

    def _described(self, column: int) -> Column:
        kind = self.kinds[column]
        label = self.names[column] or str(column + 1)
        stack = self.cells.layout.headings[column].stack
        if kind == "text":
            has_units = self._has_units_in_cells(column)
            words = {*self.cells.texts(column).unique()[:_MOST_LOOKED_AT]}
            return Column(
                label,
                stack,
                "number" if has_units else kind,
                has_own_units=has_units,
                holds_units=are_units(words),
                is_verdict=is_a_verdict(words),
            )
        if kind != "number" or not self.cells.is_numeric(column) or not any(map(str.isalpha, label)):
            return Column(label, stack, kind)
        cells = self.cells.columns[column]
        some = np.asarray(cells[:: 1 + len(cells) // _MOST_LOOKED_AT], float)
        some = some[np.isfinite(some)]
        for code in codes_in(some):
            some = some[some != code]
        if not some.size:
            return Column(label, stack, kind)
        return Column(label, stack, kind, usual=quantile(some, _USUAL_QUANTILE), lowest=float(some.min()))

    def _has_units_in_cells(self, column: int) -> bool:
        cells = self.cells.texts(column)
        words = cells[cells != ""][:100].str.extract(_WITH_UNIT)[1].fillna("?")
        return bool(len(words) and np.mean([bool(unit_named(word)) for word in words]) > 0.8)

    @functools.cached_property
    def _unit_columns(self) -> list[int]:
        return [
            column
            for column, role in enumerate(self.roles)
            if role == "unit" and self.kinds[column] == "text"
        ]

    def _unit_column(self, column: int) -> int | None:
        """The one that follows this column; or the table's only one, if that has units of this kind."""
        role = self.roles[column]
        if role not in {*KINDS, *SIGNALS} or self.headings[column].unit or not self._unit_columns:
            return None
        if column + 1 in self._unit_columns:
            return column + 1
        kinds = {KINDS.get(role, "length"), role}
        units = [unit_named(word) for word in self.cells.layout.written[self._unit_columns[0]]]
        may_be_its = not any(units) or any(unit and unit.kind in kinds for unit in units)
        is_scaled = kinds & {"length", "speed"}
        return self._unit_columns[0] if len(self._unit_columns) == 1 and may_be_its and is_scaled else None

    def _in_own_units(self, column: int, kind: str, values: Array, words: "pd.Series[str]") -> Array:
        setting = self.understood[column].setting
        values = self._without_codes(values[:, None], is_angle=kind == "angle")[:, 0]
        if setting and setting.unit:
            return values
        which, spellings = pd.factorize(words)
        kinds = {kind, "length"} if kind == "pressure" else {kind}
        units = [unit if (unit := unit_named(word)) and unit.kind in kinds else None for word in spellings]
        if not any(units):
            general = self.hints.speed_unit if kind == "speed" else self.hints.units
            if not general or not (unit := unit_named(general)) or unit.kind != kind:
                key = "speed_unit" if kind == "speed" else "units"
                cause = (
                    f"column {self.label(column)}: its unit is not clear from {max(spellings)!r}, no {kind}"
                )
                raise self.question(f"{cause}; set input.{key}", {key: "m/s" if kind == "speed" else "m"})
            units = [unit] * len(units)
        factor = np.array([unit.factor if unit else np.nan for unit in units])[which]
        is_lost = np.isnan(factor) & (self.cells.texts(column) != "").to_numpy()
        self.cells.defects.note_lines("rows with no known unit", self.cells.lines[is_lost])
        return np.asarray(values * factor)

    def _bearings(self, column: int) -> Array:
        texts = self.cells.texts(column)
        points, is_known = degrees_of_points(texts)
        values = np.where(is_known, points, self.cells.floats(column))
        self.cells.defects.note_lines(
            "cells that are no direction", self.cells.lines[np.isnan(values) & ~is_known]
        )
        return values

    def _without_codes(self, values: Array, *, is_angle: bool = False) -> Array:
        stated = [code for code in (*self.hints.missing, *stated_codes(self.title)) if (values == code).any()]
        for code in dict.fromkeys([*stated, *codes_in(values, is_angle=is_angle)]):
            coded = values == code
            self.cells.defects.note_lines(
                f"rows with {code:.10g} for no value", self.cells.lines[coded.any(-1)]
            )
            values[coded] = np.nan
        return values
