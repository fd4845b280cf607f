"""The section `input`: which files to read, and what they do not state themselves."""

from collections.abc import Iterator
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
    as_tuple,
    is_rising,
)

_SAME_FOR_ALL_FILES = {"paths", "exclude", "files", "record_seconds", "response", "surface"}
_PARENT_LEVELS = 2  # How far up a pattern is tried: a sheet may lie in a workbook in an archive.


class ColumnSetting(Section):
    """A column, with the unit and conventions that its heading omits or gets wrong."""

    column: str
    """Its heading, or its number from 1."""
    unit: str | None = None
    """Such as `cm`, `0.1 m`, `kn` or `rad`."""
    sense: Literal["from", "to", "cartesian"] | None = None
    """Whether a direction is coming from or going to. `cartesian` is going to, anticlockwise from east."""
    north: Literal["true", "magnetic"] | None = None
    """Which north a direction is measured from."""

    @field_validator("north", mode="before")
    @classmethod
    def _true_as_text(cls, north: Any) -> Any:
        """Accept the boolean True, which is what YAML makes of an unquoted `true`."""
        return "true" if north is True else north


def _parse_column(value: Any) -> Any:
    """A dict as a ColumnSetting. Pydantic could convert it, but its error would also ask for a text."""
    if not isinstance(value, dict):
        return value
    try:
        return ColumnSetting(**value)
    except (ValidationError, TypeError):
        raise ValueError(
            "give `column`, and any of `unit`, `sense` (from, to or cartesian) and `north` (true or magnetic)"
        ) from None


_Year = Annotated[int, Field(ge=1900, le=2199)]
_Column = Annotated[str | ColumnSetting | None, BeforeValidator(_parse_column)]


class TableColumns(Section):
    """Which column of a table, or variable of a NetCDF file, holds what. Each is a name, a number from 1, or
    [`{column, unit, sense, north}`](tables.md#settings-for-columns)."""

    time: str | tuple[str, ...] | None = None
    """Date and time, or seconds; or a list of the columns that make up the time, the largest unit first."""
    elevation: _Column = None
    """Surface elevation."""
    heave: _Column = None
    """A ship's heave, to be added to `pressure`."""
    pressure: _Column = None
    """A pressure gauge at `station.sensor_height`; or with `heave`, the water level on the hull."""
    hm0: _Column = None
    """Significant height."""
    h13: _Column = None
    """Mean height of the highest third."""
    h10: _Column = None
    """Mean height of the highest tenth."""
    hmax: _Column = None
    """Height of the highest wave."""
    hmean: _Column = None
    """Mean height."""
    tp: _Column = None
    """Peak period."""
    tz: _Column = None
    """Mean period."""
    tm01: _Column = None
    """Mean period m0/m1."""
    tm02: _Column = None
    """Mean period √(m0/m2)."""
    te: _Column = None
    """Energy period."""
    t13: _Column = None
    """Significant period."""
    tmax: _Column = None
    """Period of the highest wave."""
    direction: _Column = None
    """Mean direction of the waves."""
    dir_mean: _Column = None
    """Mean direction of the waves: another name for `direction`."""
    dir_peak: _Column = None
    """Direction of the waves at the spectral peak."""
    spread: _Column = None
    """Directional spread of the waves."""
    spread_peak: _Column = None
    """Directional spread at the spectral peak."""
    wind_speed: _Column = None
    """Wind speed."""
    wind_direction: _Column = None
    """Wind direction."""
    wind_east: _Column = None
    """The wind's eastward component."""
    wind_north: _Column = None
    """The wind's northward component."""
    current_speed: _Column = None
    """Current speed."""
    current_direction: _Column = None
    """Current direction."""
    current_east: _Column = None
    """The current's eastward component."""
    current_north: _Column = None
    """The current's northward component."""
    dpt: _Column = None
    """Water depth."""
    station: _Column = None
    """The station of each row."""
    flag: _Column = None
    """The quality flag of each row."""
    ignore: Texts = ()
    """Columns that have no bearing on the waves."""

    def named(self) -> Iterator[tuple[str, str, ColumnSetting]]:
        """The key, the quantity and the column of each key that is set, except `time` and `ignore`."""
        for key, value in self:
            if value and key not in {"time", "ignore"}:
                setting = value if isinstance(value, ColumnSetting) else ColumnSetting(column=value)
                quantity = "dir_mean" if key == "direction" else key
                yield key, quantity, setting

    @model_validator(mode="after")
    def _check_combinations(self) -> Self:
        if self.elevation and (self.heave or self.pressure):
            raise ValueError("give elevation, or heave and pressure, not both")
        if self.direction and self.dir_mean:
            raise ValueError("give direction or dir_mean, which are the same")
        for key, quantity, setting in self.named():
            if (setting.sense or setting.north) and "dir" not in quantity:
                raise ValueError(f"{key} is no direction, so it has no sense or north")
        return self


class Input(Section):
    """Which files to read, and what they do not state themselves."""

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
    """Which station to read from files that hold several: a name, a number from 1, or `lat,lon`."""
    record_seconds: float = Field(default=1800, ge=60, le=86400)
    """Length in seconds of the records that a continuous series is cut into."""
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
    """Whether a pressure column includes the air's pressure, where neither its heading nor `station.depth`
    tells."""
    air_pressure: float = Field(default=1013.25, ge=500, le=1100)
    """Air pressure in hPa, taken off the readings of an absolute gauge that has no barometer beside it."""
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
    """Correction of a table's elevations: pairs of a frequency in Hz and the factor on amplitude there.
    The factor is interpolated linearly between them."""
    surface: Literal["auto", "ast", "pressure"] = "auto"
    """Which of an AWAC's signals gives the spectrum. `ast` is acoustic surface tracking. `auto` takes that,
    and pressure in the bursts where it fails."""
    files: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Settings for some files only. Each key is a pattern of file names, such as `wind*.csv`, and its value
    holds settings of this section."""

    def for_file(self, path: PurePath) -> Self:
        """A copy of the settings for one file, overridden by each entry of `files` that fits it, in order."""
        settings = self
        for pattern in self.patterns_fitting(path):
            overrides = self.files[pattern]
            checked = Input.model_validate(overrides)
            changes = {key: getattr(checked, key) for key in overrides}
            if "columns" in overrides:
                named = {key: getattr(checked.columns, key) for key in overrides["columns"]}
                changes["columns"] = settings.columns.model_copy(update=named)
            settings = settings.model_copy(update=changes)
        return settings

    def patterns_fitting(self, path: PurePath) -> list[str]:
        """The patterns of `files` that match the file, or the workbook, archive or folder that holds it."""
        if not self.files:
            return []
        path_and_parents = (path, *path.parents[:_PARENT_LEVELS])
        return [
            pattern
            for pattern in self.files
            if any(candidate.name == pattern or candidate.match(pattern) for candidate in path_and_parents)
        ]

    @field_validator("files")
    @classmethod
    def _check_files(cls, files: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        for pattern, overrides in files.items():
            if not pattern.strip("./"):
                raise ValueError("a pattern must not be empty")
            forbidden = overrides.keys() & _SAME_FOR_ALL_FILES
            if forbidden:
                raise ValueError(f"{pattern}: {min(forbidden)} cannot differ between files")
            try:
                Input.model_validate(overrides)
            except ValidationError as error:
                fault = error.errors()[0]
                cause = fault["msg"].removeprefix("Value error, ")
                key = ".".join(map(str, fault["loc"]))
                raise ValueError(f"{pattern}: {key}: {cause}") from None
        return files

    @model_validator(mode="after")
    def _check_response(self) -> Self:
        if not is_rising(freq for freq, _ in self.response):
            raise ValueError("the frequencies of response must rise")
        return self


class LongTerm(Input):
    """A [long series](long-term.md), such as a hindcast, for the records to correct. It also takes every
    other key of `input`, for its own files."""

    paths: Texts = ()
    """Its files, folders or patterns, relative to the configuration file."""
    noise: bool = True
    """Whether to add the noise that makes a smooth series as rough as the site's records."""
    seed: int = Field(default=0, ge=0)
    """The same seed gives the same noise."""
    leave_out_years: Annotated[tuple[_Year, ...], BeforeValidator(as_tuple)] = ()
    """Years of the long series, on the station's clock, to leave out of the fit and of all tables."""

    @property
    def as_input(self) -> Input:
        """The settings for reading its files."""
        return Input(**self.model_dump(include=set(Input.model_fields), exclude_unset=True))
