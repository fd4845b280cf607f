"""Wave parameters, wind and current in NetCDF, read by the same plan as a table's columns."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array, Columns
from twinsea.core.errors import Question
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.parameters import RECORD_HEIGHTS, WEATHER, parameter_records
from twinsea.parsing.plan.apply import apply_plan
from twinsea.parsing.plan.checks import checked
from twinsea.parsing.plan.choice import make_plan, require_something
from twinsea.parsing.plan.columns import Column, Context, Understood, understand
from twinsea.parsing.plan.flags import flags_of, is_a_verdict
from twinsea.parsing.plan.meaning import IRRELEVANT, Meaning
from twinsea.parsing.plan.missing import codes_in
from twinsea.parsing.plan.providers import provider_of
from twinsea.parsing.plan.shown import plan_shown
from twinsea.parsing.reading import Reading
from twinsea.readers.netcdf.points import choose_point, is_cartesian, time_name
from twinsea.schema.codes import QcFlag

_LEVELS = re.compile(r"(?i)depth|level|height|z|expver")
_OF_FLAGS = re.compile(r"(?i).*_(?:qc|quality_control|dm)(?:_\w+)?|qc|.*quality.*|.*flags?")
_BY_CONVENTION = re.compile(r"_QC$|_quality_control$")
_ABOUT = ("title", "source", "product_name", "institution", "GRIB_centre", "GRIB_centreDescription")
_DESCRIBING = ("long_name", "description", "comment", "convention", "reference_datum", "units")
_OF_CONVENTIONS = re.compile(r"(?i).*(?:dir.*conv|conv.*dir|units?$).*|comments?|notes?")
_EXAMPLES = 3


class Variables:
    """Those that lie along the time, with the plan for them."""

    def __init__(self, file: NetcdfFile, hints: Hints, reading: Reading) -> None:
        self._file = file
        self._reading = reading
        self._time = time_name(file)
        self._at: dict[str, int] = {}
        self._owners: dict[int, int] = {}
        """For each variable of flags, the one that it is on."""
        self.names = [name for name in file if self._is_a_column(name)]
        self.columns = [*map(self._described, self.names)]
        context = Context.of(self.columns, "\n".join(_notes(file)), "", hints)
        about = "\n".join(str(file.attrs.get(key, "")) for key in _ABOUT)
        provider = provider_of(self.names, about)
        self._context = replace(
            context, provider=provider, north="true", sense="cartesian" if is_cartesian(file) else ""
        )
        self.understood = [*map(self._as_in_netcdf, self.names, understand(self.columns, self._context))]
        self.plan = make_plan(self.columns, self.understood, self._context)
        for role, use in self.plan.uses.items():
            if (flag := self._flag_on(self.names[use.column])) is not None:
                self._owners[flag] = use.column
                self.plan.uses[role] = replace(use, flags=(flag,))
        reading.modelled |= provider.modelled

    def parameters(self, at: dict[str, int]) -> Columns:
        """At this point of the file."""
        self._at = at
        columns = checked(self.plan, self.columns, apply_plan(self.plan, self))
        self._reading.read_as |= self.shown()
        return columns

    def shown(self) -> dict[str, Any]:
        def examples(column: int) -> list[str]:
            name = self.names[column]
            along = {*self._file.dims(self._time)}
            first = {dim: slice(_EXAMPLES) if dim in along else 0 for dim in self._file.dims(name)}
            is_empty = 0 in self._file.sizes(name).values()
            return [] if is_empty else [f"{v:.4g}" for v in self._file.values(name, first | self._at).ravel()]

        return plan_shown(self.plan, self.columns, self.understood, self._context, {}, examples)

    def numbers_of(self, column: int, kind: str) -> Array:
        values = self._on_first_level(self.names[column], self.names[column])
        stated = [code for code in self._context.hints.missing if np.isclose(values, code).any()]
        for code in dict.fromkeys([*stated, *codes_in(values, is_angle=kind == "angle")]):
            is_coded = np.isclose(values, code)
            self._reading.defects.note(f"rows with {code:.10g} for no value", int(is_coded.sum()))
            values[is_coded] = np.nan
        return values

    def flags_of(self, column: int) -> Array:
        name = self.names[column]
        flags = self._on_first_level(name, self.names[self._owners.get(column, column)])
        if self._context.hints.good_flags or not _BY_CONVENTION.search(name):
            meanings = self._file.attribute(name, "flag_meanings").split()
            named = dict(zip(self._file.numbers_in(name, "flag_values"), meanings, strict=False))
            if self._context.hints.good_flags or not is_a_verdict({*named.values()}):
                named = {}
            which, codes = pd.factorize(flags)
            words = np.array([*(named.get(code, f"{code:g}") for code in codes), ""])
            return flags_of(pd.Series(words[which]), name, self._context)
        # Copernicus calls 3 bad, and IMOS questionable.
        doubtful = QcFlag.FAIL if name.endswith("_QC") else QcFlag.SUSPECT
        return np.select([flags == 3, (flags == 4) | (flags == 9)], [doubtful, QcFlag.FAIL], QcFlag.PASS)

    def _is_a_column(self, name: str) -> bool:
        file = self._file
        dims = file.dims(name)
        is_timed = {*file.dims(self._time)} <= {*dims}
        is_depth = name == "dpt" or "sea_floor" in file.attribute(name, "standard_name")
        is_by_band = any(re.fullmatch("f|freq.*|nv|.*bo?u?nds", dim.lower()) for dim in dims)
        is_axis = name in dims or " since " in file.units(name)
        return (is_timed or is_depth) and file.is_numeric(name) and not (is_by_band or is_axis)

    def _described(self, name: str) -> Column:
        texts = (self._file.attribute(name, key) for key in _DESCRIBING)
        standard_name = self._file.attribute(name, "standard_name")
        return Column(
            name,
            (name,),
            "number",
            standard_name=standard_name if "_" in standard_name else "",
            descriptions=tuple(filter(None, texts)),
            unit=re.sub(r"^deg(?!.*c$).*", "deg", self._file.units(name)),
        )

    def _as_in_netcdf(self, name: str, understood: Understood) -> Understood:
        """A bare depth is a sensor's, and flags are found from the variable that they are on."""
        is_a_level = understood.role == "dpt" and "seabed" not in understood.meaning.tags
        is_row_flag = name.lower() in {"qc", "qc_flag", "flag", "quality", "quality_flag"}
        is_other_flag = self._holds_flags(name) and not is_row_flag
        if not understood.setting and (is_a_level or is_other_flag):
            return Understood(Meaning(role=IRRELEVANT), understood.source)
        return understood

    def _holds_flags(self, name: str) -> bool:
        return bool(_OF_FLAGS.fullmatch(name) or self._file.attribute(name, "flag_meanings"))

    def _flag_on(self, name: str) -> int | None:
        listed = self._file.attribute(name, "ancillary_variables").split()
        own = [other for other in listed if other in self.names and self._holds_flags(other)]
        found = (
            other
            for other in (f"{name}_QC", f"{name}_quality_control", *own, f"{name}_qc", f"{name}_flag")
            if other in self.names
        )
        return next(map(self.names.index, found), None)

    def _on_first_level(self, name: str, of: str) -> Array:
        """By time, from the first level at which the variable `of` has a value."""
        leading = self._by_time(of)
        values = leading if name == of else np.broadcast_to(self._by_time(name), leading.shape)
        return np.asarray(values[np.arange(len(values)), np.isfinite(leading).argmax(-1)])

    def _by_time(self, name: str) -> Array:
        dims = [dim for dim in self._file.dims(name) if dim not in self._at]
        values = self._file.values(name, self._at)
        along = self._file.dims(self._time)
        size = self._file.values(self._time).size
        if along and along[0] in dims:
            return np.moveaxis(values, dims.index(along[0]), 0).reshape(size, -1)
        return np.tile(values.ravel(), (size, 1))


def _notes(file: NetcdfFile) -> Iterator[str]:
    """The file's own attributes that speak of units or directions. SWAN's has a rule of its own."""
    for key, value in file.attrs.items():
        is_swans = key == "Directional_convention" and str(value).lower() in {"nautical", "cartesian"}
        if _OF_CONVENTIONS.fullmatch(key) and not is_swans and not key.startswith("geospatial"):
            yield f"{key.replace('_', ' ')}: {value}"


def read(file: NetcdfFile, hints: Hints, reading: Reading) -> None:
    variables = Variables(file, hints, reading)
    try:
        require_something(variables.plan, variables.columns, variables.understood)
    except Question as question:
        question.read_as = variables.shown()
        raise
    uses = variables.plan.uses
    order = (*RECORD_HEIGHTS, *(role for role in WEATHER if role != "dpt"), *uses)
    main = next(variables.names[uses[role].column] for role in order if role in uses)
    of_time = time_name(file)
    axes = {*file.dims(of_time), *(dim for dim in file.dims(main) if _LEVELS.fullmatch(dim))}
    columns = variables.parameters(choose_point(file, main, axes, hints.station, reading))
    time = file.time(of_time)
    if f"{of_time}_QC" in file:
        time[file.values(f"{of_time}_QC") == QcFlag.FAIL] = np.datetime64("NaT", "ms")
    reading.defects.note("records with no usable time", int(np.isnat(time).sum()))
    reading.parts += parameter_records(time, columns, reading.read_as["notes"])
    if not reading.parts:
        raise Question(
            f"variable {main} has no values there; if the point is land or ice, set input.station to another",
            {"station": "2"},
        )
