"""The settings of what is read, and of what its files leave unsaid."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, field_validator, model_validator

from twinsea.config.fields import (
    Encoding,
    Moment,
    NonNegative,
    Positive,
    Section,
    Texts,
    ZoneName,
)

_OF_ALL_FILES = {"paths", "exclude", "files", "record_seconds", "response", "surface"}
_HOLDERS = 2  # A sheet may lie in a workbook in an archive.


class ColumnSetting(Section):
    """A column, with what its heading leaves unsaid or says wrongly."""

    column: str
    """Its heading, or its number from 1."""
    unit: str | None = None
    """Such as `cm`, `0.1 m`, `kn` or `rad`."""
    sense: Literal["from", "to", "cartesian"] | None = None
    """Of a direction. `cartesian` is going to, anticlockwise from east."""
    north: Literal["true", "magnetic"] | None = None
    """Of a direction."""

    @field_validator("north", mode="before")
    @classmethod
    def _as_word(cls, north: Any) -> Any:
        return "true" if north is True else north


def _column(value: Any) -> Any:
    """Not left to the union, whose errors would name both of its kinds."""
    if not isinstance(value, dict):
        return value
    try:
        return ColumnSetting(**value)
    except (ValidationError, TypeError):
        raise ValueError(
            "give `column`, and any of `unit`, `sense` (from, to or cartesian) and `north` (true or magnetic)"
        ) from None


Named = Annotated[str | ColumnSetting | None, BeforeValidator(_column)]


class TableColumns(Section):
    """Which column of a table, or variable of a NetCDF file, holds what. Each is a name, a number from 1, or
    [`{column, unit, sense, north}`](tables.md#settings-for-columns)."""

    time: str | tuple[str, ...] | None = None
    """Date and time, or seconds; or a list of the columns that make up the time, the largest unit first."""
    elevation: Named = None
    """Surface elevation."""
    heave: Named = None
    """A ship's heave, to be added to `pressure`."""
    pressure: Named = None
    """A pressure gauge at `station.sensor_height`; or with `heave`, the water level on the hull."""
    hm0: Named = None
    """Significant height."""
    h13: Named = None
    """Mean height of the highest third."""
    h10: Named = None
    """Mean height of the highest tenth."""
    hmax: Named = None
    """Height of the highest wave."""
    hmean: Named = None
    """Mean height."""
    tp: Named = None
    """Peak period."""
    tz: Named = None
    """Mean period."""
    tm01: Named = None
    """Mean period m0/m1."""
    tm02: Named = None
    """Mean period √(m0/m2)."""
    te: Named = None
    """Energy period."""
    t13: Named = None
    """Significant period."""
    tmax: Named = None
    """Period of the highest wave."""
    direction: Named = None
    """Mean direction of the waves."""
    dir_mean: Named = None
    """The same."""
    dir_peak: Named = None
    """Their direction at the peak."""
    spread: Named = None
    """Their directional spread."""
    spread_peak: Named = None
    """That spread at the peak."""
    wind_speed: Named = None
    """Wind speed."""
    wind_direction: Named = None
    """Wind direction."""
    wind_east: Named = None
    """The wind's eastward component."""
    wind_north: Named = None
    """Its northward one."""
    current_speed: Named = None
    """Current speed."""
    current_direction: Named = None
    """Current direction."""
    current_east: Named = None
    """The current's eastward component."""
    current_north: Named = None
    """Its northward one."""
    dpt: Named = None
    """Water depth."""
    station: Named = None
    """The station of each row."""
    flag: Named = None
    """The quality flag of each row."""
    ignore: Texts = ()
    """Columns that have no bearing on the waves."""

    def named(self) -> Iterator[tuple[str, str, ColumnSetting]]:
        """Each key that is set, but for `time` and `ignore`, with its quantity and its column."""
        for key, value in self:
            if value and key not in {"time", "ignore"}:
                setting = value if isinstance(value, ColumnSetting) else ColumnSetting(column=value)
                yield key, "dir_mean" if key == "direction" else key, setting

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.elevation and (self.heave or self.pressure):
            raise ValueError("give elevation, or heave and pressure, not both")
        if self.direction and self.dir_mean:
            raise ValueError("give direction or dir_mean, which are the same")
        for key, role, setting in self.named():
            if (setting.sense or setting.north) and "dir" not in role:
                raise ValueError(f"{key} is no direction, so it has no sense or north")
        return self


class Input(Section):
    """What to read, and what the files leave unsaid."""

    paths: Texts = ()
    """Files, folders or patterns, relative to the configuration file. `--input` replaces them."""
    exclude: Texts = ()
    """Patterns of file names to pass over, such as `*.pdf`."""
    start: Moment | None = None
    """Time of second 0, for a file with no calendar time."""
    time_unit: Literal["ms", "s", "min", "h", "d"] | None = None
    """Unit of a table's time where it counts from `start`. By default s."""
    time_zone: ZoneName | None = None
    """Zone of tables that state none or an unclear one (`+8`, `Europe/Berlin`). By default the station's."""
    station: str | None = None
    """The point to read from files of several: a name, a number from 1, or `lat,lon`."""
    record_seconds: float = Field(default=1800, ge=60, le=86400)
    """Length of the records that a continuous series is cut into."""
    sample_interval: float | None = Field(default=None, gt=0, le=2.5)
    """Seconds between rows, for a series whose times are absent or coarser than its samples."""
    columns: TableColumns = TableColumns()
    units: Literal["m", "dm", "cm", "mm", "ft", "in"] | None = None
    """Unit of length in a plain table whose header gives none. By default m."""
    speed_unit: Literal["m/s", "cm/s", "kn", "km/h"] | None = None
    """Unit of wind and current in a plain table whose header gives none. By default m/s."""
    frequency_unit: Literal["Hz", "rad/s"] | None = None
    """Unit of frequency in a plain table that gives none. By default Hz."""
    pressure_unit: Literal["Pa", "hPa", "kPa", "mbar", "dbar", "bar", "psi", "m"] | None = None
    """Unit of a pressure column that gives none."""
    pressure_kind: Literal["gauge", "absolute"] | None = None
    """Whether that pressure includes the air's, where neither its heading nor `station.depth` tells."""
    air_pressure: float = Field(default=1013.25, ge=500, le=1100)
    """In hPa, for an absolute gauge with no barometer beside it."""
    good_flags: Texts = ()
    """Values of a table's quality column that mark a good row. By default QARTOD's, or 0 alone."""
    missing: tuple[float, ...] = ()
    """Codes for no value, beside the usual ones such as 99.9 and -999."""
    model_output: bool = False
    """Marks the input as model output, for hindcasts whose files do not say so."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Order of day, month and year in a plain table where its dates do not settle it."""
    decimal: Literal["point", "comma"] | None = None
    """Decimal mark of a plain table where its numbers do not settle it."""
    encoding: Encoding | None = None
    """Encoding of text files. By default it is detected."""
    response: tuple[tuple[NonNegative, Positive], ...] = ()
    """Correction of a table's elevations: pairs of Hz and the factor on amplitude, joined by lines."""
    surface: Literal["auto", "ast", "pressure"] = "auto"
    """An AWAC's signal. `auto` takes surface tracking, and pressure in bursts where that fails."""
    files: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Settings of this section for some files alone, by a pattern of their names, such as `wind*.csv`."""

    def for_file(self, path: PurePath) -> Self:
        """With those of each pattern that fits the file, or the workbook, archive or folder that holds it."""
        found = self
        for pattern in self.patterns_fitting(path):
            own = self.files[pattern]
            checked = Input.model_validate(own)
            changes = {key: getattr(checked, key) for key in own}
            if "columns" in own:
                named = {key: getattr(checked.columns, key) for key in own["columns"]}
                changes["columns"] = found.columns.model_copy(update=named)
            found = found.model_copy(update=changes)
        return found

    def patterns_fitting(self, path: PurePath) -> list[str]:
        holders = (path, *path.parents[:_HOLDERS])
        return [
            pattern
            for pattern in self.files
            if any(holder.name == pattern or holder.match(pattern) for holder in holders)
        ]

    @field_validator("files")
    @classmethod
    def _settings_of_files(cls, files: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        for pattern, own in files.items():
            if not pattern.strip("./"):
                raise ValueError("a pattern must not be empty")
            if of_all := own.keys() & _OF_ALL_FILES:
                raise ValueError(f"{pattern}: {min(of_all)} cannot differ between files")
            try:
                Input.model_validate(own)
            except ValidationError as error:
                fault = error.errors()[0]
                cause = fault["msg"].removeprefix("Value error, ")
                raise ValueError(f"{pattern}: {'.'.join(map(str, fault['loc']))}: {cause}") from None
        return files

    @model_validator(mode="after")
    def _rising_response(self) -> Self:
        if any(a[0] >= b[0] for a, b in pairwise(self.response)):
            raise ValueError("the frequencies of response must rise")
        return self
