"""A NetCDF file's variables of waves, wind and current, read by the same plan as a table's columns."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array, Columns
from twinsea.core.messages import Message
from twinsea.parsing.hints import Hints
from twinsea.parsing.netcdf import NetcdfFile
from twinsea.parsing.plan.apply import apply_plan
from twinsea.parsing.plan.checks import without_impossible_columns
from twinsea.parsing.plan.choice import make_plan
from twinsea.parsing.plan.columns import Column, Context, Understood, understand
from twinsea.parsing.plan.flags import flags_of as flags_of_words
from twinsea.parsing.plan.flags import is_a_verdict
from twinsea.parsing.plan.meaning import IRRELEVANT, Meaning
from twinsea.parsing.plan.missing import codes_in
from twinsea.parsing.plan.providers import provider_of
from twinsea.parsing.plan.shown import describe_plan
from twinsea.parsing.reading import Reading
from twinsea.readers.netcdf.points import is_cartesian, time_name
from twinsea.schema.codes import QcFlag

# The file's attributes in which a provider of providers.yaml is looked for.
_PROVIDER_ATTRIBUTES = (
    "title",
    "source",
    "product_name",
    "institution",
    "GRIB_centre",
    "GRIB_centreDescription",
)
# The file's attributes that may state units or the sense of directions.
_CONVENTION_ATTRIBUTE = re.compile(r"(?i).*(?:dir.*conv|conv.*dir|units?$).*|comments?|notes?")
# A variable's attributes that may say what it holds.
_DESCRIBING_ATTRIBUTES = ("long_name", "description", "comment", "convention", "reference_datum", "units")

_BAND_OR_BOUNDS_DIMENSION = re.compile("f|freq.*|nv|.*bo?u?nds")
_DEGREES_OF_ANGLE = re.compile(r"^deg(?!.*c$).*")  # Such as degrees_true, but not degc.
_EXAMPLE_COUNT = 3

_FLAG_NAME = re.compile(r"(?i).*_(?:qc|quality_control|dm)(?:_\w+)?|qc|.*quality.*|.*flags?")
_WHOLE_RECORD_FLAG_NAMES = {"qc", "qc_flag", "flag", "quality", "quality_flag"}
# The flags of Copernicus and of IMOS, and their codes.
_COPERNICUS_SUFFIX = "_QC"
_IMOS_SUFFIX = "_quality_control"
_DOUBTFUL_CODE = 3
_BAD_CODE = 4
_MISSING_CODE = 9


class Variables:
    """The variables that lie along the time, as the columns of a table, with the plan for reading them.

    A column is an index into `names`. `apply_plan` gets the values through `numbers_of` and `flags_of`.
    A variable may have levels: a further dimension beside time and station, such as a sensor's depth.
    Defects, how the variables were read, and whether they are model output are noted in `reading`.
    """

    def __init__(self, file: NetcdfFile, hints: Hints, reading: Reading) -> None:
        self._file = file
        self._reading = reading
        self._time = time_name(file)
        self._point: dict[str, int] = {}
        """The station that `parameters` was last asked for. `numbers_of` and `flags_of` read there."""
        self._flagged_column: dict[int, int] = {}
        """For each column of flags, the column that they are on."""

        self.names = [name for name in file if self._is_a_column(name)]
        self.columns = [self._as_column(name) for name in self.names]
        self._context = self._make_context(hints)
        as_in_a_table = understand(self.columns, self._context)
        self.understood = list(map(self._as_in_netcdf, self.names, as_in_a_table))
        self.plan = make_plan(self.columns, self.understood, self._context)
        self._attach_flags()
        reading.modelled |= self._context.provider.modelled

    def parameters(self, point: dict[str, int]) -> Columns:
        """The columns of records.nc at this point, which is an index along each dimension of stations."""
        self._point = point
        columns = without_impossible_columns(self.plan, self.columns, apply_plan(self.plan, self))
        self._reading.read_as |= self.shown()
        return columns

    def shown(self) -> dict[str, Any]:
        """How each variable is understood, as `Reading.read_as` has it."""
        no_taken_columns: dict[int, str] = {}  # Only a table has columns that are read outside the plan.
        return describe_plan(
            self.plan, self.columns, self.understood, self._context, no_taken_columns, self._examples
        )

    def numbers_of(self, column: int, kind: str) -> Array:
        """A column's values by time, with NaN for missing-value codes, configured or detected."""
        name = self.names[column]
        values = self._on_first_level(name, guide=name)
        stated_codes = [code for code in self._context.hints.missing if np.isclose(values, code).any()]
        evident_codes = codes_in(values, kind=kind)
        for code in dict.fromkeys([*stated_codes, *evident_codes]):
            is_coded = np.isclose(values, code)
            defect = Message("rows with {code} for no value", code=f"{code:.10g}")
            self._reading.defects.note(defect, int(is_coded.sum()))
            values[is_coded] = np.nan
        return values

    def flags_of(self, column: int) -> Array:
        """A column of the file's flags as our `QcFlag`, by time."""
        name = self.names[column]
        flagged_name = self.names[self._flagged_column.get(column, column)]
        flags = self._on_first_level(name, guide=flagged_name)
        if self._context.hints.good_flags or not name.endswith((_COPERNICUS_SUFFIX, _IMOS_SUFFIX)):
            return flags_of_words(self._flags_as_words(name, flags), name, self._context)
        # Copernicus calls 3 bad, and IMOS questionable.
        doubtful = QcFlag.FAIL if name.endswith(_COPERNICUS_SUFFIX) else QcFlag.SUSPECT
        is_bad = (flags == _BAD_CODE) | (flags == _MISSING_CODE)
        return np.select([flags == _DOUBTFUL_CODE, is_bad], [doubtful, QcFlag.FAIL], QcFlag.PASS)

    def _flags_as_words(self, name: str, flags: Array) -> "pd.Series[Any]":
        """Flags as a table's cells: their `flag_meanings` if those say good or bad, or else their numbers."""
        meanings = self._file.attribute(name, "flag_meanings").split()
        meaning_of_code = dict(zip(self._file.numbers_in(name, "flag_values"), meanings, strict=False))
        if self._context.hints.good_flags or not is_a_verdict(set(meaning_of_code.values())):
            meaning_of_code = {}
        code_index, codes = pd.factorize(flags)
        words = [meaning_of_code.get(code, f"{code:g}") for code in codes]
        words.append("")  # For NaN, whose index is -1.
        return pd.Series(np.array(words)[code_index])

    def _examples(self, column: int) -> list[str]:
        """A column's first values, as text."""
        name = self.names[column]
        if 0 in self._file.sizes(name).values():
            return []
        time_dims = self._file.dims(self._time)
        first = {dim: slice(_EXAMPLE_COUNT) if dim in time_dims else 0 for dim in self._file.dims(name)}
        return [f"{value:.4g}" for value in self._file.values(name, first | self._point).ravel()]

    def _make_context(self, hints: Hints) -> Context:
        """What bears on all the variables. A direction is from true north unless it says otherwise."""
        notes = "\n".join(_notes_on_conventions(self._file))
        context = Context.of(self.columns, notes, file_name="", hints=hints)
        origin = "\n".join(str(self._file.attrs.get(key, "")) for key in _PROVIDER_ATTRIBUTES)
        sense = "cartesian" if is_cartesian(self._file) else ""
        return replace(context, provider=provider_of(self.names, origin), north="true", sense=sense)

    def _is_a_column(self, name: str) -> bool:
        file = self._file
        dims = file.dims(name)
        is_timed = set(file.dims(self._time)) <= set(dims)
        is_depth = name == "dpt" or "sea_floor" in file.attribute(name, "standard_name")
        is_by_band = any(_BAND_OR_BOUNDS_DIMENSION.fullmatch(dim.lower()) for dim in dims)
        is_axis = name in dims or " since " in file.units(name)
        return (is_timed or is_depth) and file.is_numeric(name) and not (is_by_band or is_axis)

    def _as_column(self, name: str) -> Column:
        descriptions = [self._file.attribute(name, key) for key in _DESCRIBING_ATTRIBUTES]
        standard_name = self._file.attribute(name, "standard_name")
        return Column(
            label=name,
            stack=(name,),
            kind="number",
            # CF's names of waves and wind have several words. One word alone is a writer's own label.
            standard_name=standard_name if "_" in standard_name else "",
            descriptions=tuple(text for text in descriptions if text),
            unit=_DEGREES_OF_ANGLE.sub("deg", self._file.units(name)),
        )

    def _as_in_netcdf(self, name: str, understood: Understood) -> Understood:
        """Set aside two kinds of variable that a table would use, unless a setting names them.

        A bare depth is a sensor's, not the water's. A variable's own flags are left to `_attach_flags`.
        """
        is_sensor_depth = understood.role == "dpt" and "seabed" not in understood.meaning.tags
        is_flag_of_a_variable = self._holds_flags(name) and name.lower() not in _WHOLE_RECORD_FLAG_NAMES
        if not understood.setting and (is_sensor_depth or is_flag_of_a_variable):
            return Understood(Meaning(role=IRRELEVANT), understood.source)
        return understood

    def _holds_flags(self, name: str) -> bool:
        return bool(_FLAG_NAME.fullmatch(name) or self._file.attribute(name, "flag_meanings"))

    def _attach_flags(self) -> None:
        """Give each variable that the plan uses its own flags, if it has any."""
        for role, use in self.plan.uses.items():
            flag_column = self._flag_column_of(self.names[use.column])
            if flag_column is not None:
                self._flagged_column[flag_column] = use.column
                self.plan.uses[role] = replace(use, flags=(flag_column,))

    def _flag_column_of(self, name: str) -> int | None:
        ancillary = self._file.attribute(name, "ancillary_variables").split()
        listed_flags = [other for other in ancillary if other in self.names and self._holds_flags(other)]
        candidates = (
            name + _COPERNICUS_SUFFIX,
            name + _IMOS_SUFFIX,
            *listed_flags,
            f"{name}_qc",
            f"{name}_flag",
        )
        for candidate in candidates:
            if candidate in self.names:
                return self.names.index(candidate)
        return None

    def _on_first_level(self, name: str, guide: str) -> Array:
        """A variable by time, each value from the first level at which the variable `guide` has one."""
        guide_values = self._by_time_and_level(guide)
        if name == guide:
            values = guide_values
        else:
            values = np.broadcast_to(self._by_time_and_level(name), guide_values.shape)
        first_level = np.isfinite(guide_values).argmax(-1)
        return np.asarray(values[np.arange(len(values)), first_level])

    def _by_time_and_level(self, name: str) -> Array:
        """A variable at the chosen point. One that does not lie along the time is repeated for each time."""
        dims = [dim for dim in self._file.dims(name) if dim not in self._point]
        values = self._file.values(name, self._point)
        time_dims = self._file.dims(self._time)
        time_count = self._file.values(self._time).size
        if time_dims and time_dims[0] in dims:
            return np.moveaxis(values, dims.index(time_dims[0]), 0).reshape(time_count, -1)
        return np.tile(values.ravel(), (time_count, 1))


def _notes_on_conventions(file: NetcdfFile) -> Iterator[str]:
    """The file's own attributes that speak of units or directions. SWAN's is left to `is_cartesian`."""
    for key, value in file.attrs.items():
        is_swans = key == "Directional_convention" and str(value).lower() in {"nautical", "cartesian"}
        # Those such as geospatial_lat_units give the units of the position, and not of any wave.
        if _CONVENTION_ATTRIBUTE.fullmatch(key) and not is_swans and not key.startswith("geospatial"):
            yield f"{key.replace('_', ' ')}: {value}"
