"""A table's columns, with an account of what each was taken for, and on whose word."""

import functools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError
from twinsea.parsing.cells import Cells
from twinsea.parsing.headings import parse_heading, title_units
from twinsea.parsing.hints import Hints
from twinsea.parsing.missing import codes_in, stated_codes
from twinsea.parsing.units import Unit, unit_named

# For each kind of quantity, the setting that gives its unit, and the unit that holds if nothing does.
_UNSTATED = {
    "length": ("units", "m"),
    "speed": ("speed_unit", "m/s"),
    "pressure": ("pressure_unit", ""),
    "time": ("", "s"),
    "angle": ("", "deg"),
}
_WITH_UNIT = r"^(-?\d+(?:\.\d+)?) ?([^\d\s.,].*)$"
_ROLE_OF_SETTING = {"direction": "dir_mean"}


class Table:
    def __init__(self, cells: Cells, hints: Hints, file_name: str = "") -> None:
        self.cells, self.hints, self.file_name = cells, hints, file_name
        self.names, self.kinds, self.title = cells.layout.names, cells.layout.kinds, cells.layout.title
        self.headings = [parse_heading(name) for name in self.names]
        self.roles = [h.role if name else "" for h, name in zip(self.headings, self.names, strict=True)]
        self.used: set[int] = set()
        self.read_as: dict[str, Any] = {"units": [], "notes": []}
        for name in hints.columns.ignore:
            for column in self._matching(name):
                self.roles[column] = "irrelevant"
        self.chosen: dict[str, int] = {}
        """The columns that settings name, by role."""
        for setting, name in hints.columns.model_dump(exclude={"time", "ignore"}, exclude_none=True).items():
            # One run may have waves in one file and wind in another, so a parameter may be absent here.
            if setting in {"elevation", "heave", "pressure"} or self._matching(name):
                self.chosen[_ROLE_OF_SETTING.get(setting, setting)] = self.configured(name, setting)
        for role, column in self.chosen.items():
            self.roles = ["irrelevant" if other == role else other for other in self.roles]
            self.roles[column] = role

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.cells.layout.header_line}: {cause}")

    def label(self, column: int) -> str:
        return repr(self.names[column]) if self.names[column] else str(column + 1)

    def listing(self) -> str:
        return ", ".join(map(self.label, range(min(len(self.names), 12))))

    def find(self, *roles: str) -> list[int]:
        """The columns with one of these roles that are not used yet."""
        return [column for column, role in enumerate(self.roles) if role in roles and column not in self.used]

    def configured(self, wanted: str, setting: str) -> int:
        found = self._matching(wanted)
        if len(found) > 1:
            raise self.error(f"several columns match {wanted!r}; set input.columns.{setting} to a number")
        if not found:
            raise self.error(f"no column {wanted!r} (input.columns.{setting}) among {self.listing()}")
        return found[0]

    def _matching(self, wanted: str) -> list[int]:
        """By heading, by that heading without its unit, or by number."""
        bare = parse_heading(wanted).name
        return (
            [column for column, name in enumerate(self.names) if name and name.lower() == wanted.lower()]
            or [column for column, heading in enumerate(self.headings) if bare and heading.name == bare]
            or ([int(wanted) - 1] if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names) else [])
        )

    def numbers(self, columns: Sequence[int], *, is_angle: bool = False) -> Array:
        """These columns side by side, with NaN for their codes for no value."""
        self.used.update(columns)
        values = np.stack([self.cells.numbers(column) for column in columns], -1)
        stated = [code for code in stated_codes(self.title) if code and (values == code).any()]
        for code in dict.fromkeys([*stated, *codes_in(values, is_angle=is_angle)]):
            coded = values == code
            self.cells.defects.note_lines(
                f"rows with {code:.10g} for no value", self.cells.lines[coded.any(-1)]
            )
            values[coded] = np.nan
        return values

    def quantity(self, column: int, kind: str) -> Array:
        """A column in metres, seconds, m/s or degrees; a pressure in metres of water."""
        if self.has_units_in_cells(column):
            return self._with_own_units(column, kind)
        if self.kinds[column] == "text":
            example = self.cells.texts(column).iloc[-1]
            raise InputError(
                f"line {self.cells.lines[-1]}: column {self.label(column)} holds text such as "
                f"{example!r}, not numbers"
            )
        factor = self._factor(column, kind)
        return np.asarray(self.numbers([column], is_angle=kind == "angle")[:, 0] * factor)

    def has_units_in_cells(self, column: int) -> bool:
        if self.kinds[column] != "text":
            return False
        cells = self.cells.texts(column)
        parts = cells[cells != ""][:100].str.extract(_WITH_UNIT)
        return bool(len(parts) and np.mean([bool(unit_named(word)) for word in parts[1].fillna("?")]) > 0.8)

    def _with_own_units(self, column: int, kind: str) -> Array:
        self.used.add(column)
        cells = self.cells.texts(column)
        parts = cells.str.extract(_WITH_UNIT)
        units = {word: u for word in parts[1].dropna().unique() if (u := unit_named(word)) and u.kind == kind}
        if not units:
            raise self.error(f"column {self.label(column)} holds values such as {cells.max()!r}: no {kind}")
        self.note_unit(self.names[column], ", ".join(unit.text for unit in units.values()), "column")
        factor = parts[1].map({word: unit.factor for word, unit in units.items()})
        values = np.asarray(parts[0].astype(float) * factor, float)
        self.cells.defects.note_lines(
            "rows with no known unit", self.cells.lines[np.isnan(values) & (cells != "")]
        )
        return values

    @functools.cached_property
    def stated_units(self) -> list[tuple[Unit | str, str]]:
        return [*title_units(self.title)]

    def note_unit(self, of: str, unit: str, source: str) -> None:
        self.read_as["units"].append({"of": of, "value": unit, "from": source})

    def _factor(self, column: int, kind: str) -> float | Array:
        """The heading's word first; then a column of units, the title, the setting and the default."""
        heading, name, role = self.headings[column], self.names[column] or str(column + 1), self.roles[column]
        kinds = {kind, "length"} if kind == "pressure" else {kind}
        setting, default = _UNSTATED[kind]
        given = getattr(self.hints, setting, None) or (self.hints.units if kind == "pressure" else None)
        if heading.unit and heading.unit.kind not in kinds:
            advice = "; for a pressure gauge, set input.columns.pressure" * (heading.unit.kind == "pressure")
            raise self.error(
                f"column {self.label(column)} is in {heading.unit.text}, which is no {kind}{advice}"
            )
        doubt = heading.unexplained if setting else ""
        if not heading.unit and (beside := self._unit_column(column)) is not None:
            words, which = np.unique(self.cells.texts(beside).to_numpy(str), return_inverse=True)
            units = [unit_named(word) for word in words]
            if any(unit and unit.kind in kinds for unit in units):
                self.used.add(beside)
                self.note_unit(name, ", ".join(unit.text for unit in units if unit), "column")
                factor = np.array([u.factor if u and u.kind in kinds else np.nan for u in units])[which]
                self.cells.defects.note_lines("rows with no known unit", self.cells.lines[np.isnan(factor)])
                return np.asarray(factor)
            doubt = str(words[-1]) if setting and not any(units) else doubt
        titled = self._titled(role, kinds) if setting else set()
        if heading.unit:
            unit, source = heading.unit, "heading"
        elif len(titled) == 1 and isinstance(only := next(iter(titled)), Unit):
            unit, source = only, "title"
        elif given or (default and not doubt and not titled):
            unit, source = known_unit(given or default), "setting" if given else "default"
        else:
            doubt = doubt or " or ".join(sorted(getattr(unit, "text", str(unit)) for unit in titled))
            cause = f"its unit is not clear from {doubt!r}" if doubt else "it has no unit"
            raise self.error(f"column {self.label(column)}: {cause}; set input.{setting}")
        self.note_unit(name, unit.text, source)
        return unit.factor

    def _titled(self, role: str, kinds: set[str]) -> set[Unit | str]:
        """A unit stated for this quantity, or else for none in particular, or for one like it."""
        fitting = [(u, of) for u, of in self.stated_units if isinstance(u, str) or u.kind in kinds]
        alike = {"hm0", "h13", "h10", "hmax", "hmean", "elevation", "heave"}
        for subjects in ({role}, {""} if role != "dpt" else set(), alike if role in alike else set()):
            if found := {unit for unit, of in fitting if of in subjects}:
                pressures = {unit for unit in found if isinstance(unit, Unit) and unit.kind == "pressure"}
                return {*pressures} or found
        return set()

    def _unit_column(self, column: int) -> int | None:
        """The one that follows this column, or else the table's only one."""
        found = [
            c
            for c, name in enumerate(self.names)
            if self.roles[c] == "unit" or re.search(r"(?i)[\W_]units?$", name)
        ]
        return column + 1 if column + 1 in found else found[0] if len(found) == 1 else None

    def account(self) -> dict[str, Any]:
        unused = [
            c
            for c, kind in enumerate(self.kinds)
            if c not in self.used and (self.names[c] or kind != "missing")
        ]
        return self.read_as | {"ignored": [self.names[column] or str(column + 1) for column in unused]}


def known_unit(text: str) -> Unit:
    unit = unit_named(text)
    assert unit
    return unit
