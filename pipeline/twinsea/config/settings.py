"""Every setting, with its default and its meaning. docs/configuration.md is made from this file."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from twinsea.config.fields import (
    Hours,
    Moment,
    NonNegative,
    Positive,
    Section,
    Share,
    as_tuple,
)
from twinsea.config.input import Input, LongTerm
from twinsea.config.operations import Workability

_WindowHours = Annotated[float, Field(gt=0, le=8760)]


class Station(Section):
    """Where the records were taken."""

    name: str | None = None
    """Name in every output. By default the one that the files give, or else the file's or folder's name."""
    utc_offset: Hours = 0
    """Hours ahead of UTC (`8` or `+08:00`): the clock of files that state none, and of the months."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    """Degrees north. By default from the files."""
    longitude: float | None = Field(default=None, ge=-180, le=360)
    """Degrees east. By default from the files."""
    depth: Positive | None = None
    """Water depth in m, for records that do not measure it. A measured depth is checked against it."""
    sensor_height: NonNegative = 0.5
    """Height of an AWAC's head, or of a pressure gauge, above the bed, in m."""
    instrument: str | None = None
    """What made the records, in your own words, for the report's basis."""
    wind_height: Positive | None = None
    """Height of the wind above the sea in m, for the report's basis. No wind is converted. By default from
    the column's heading."""
    magnetic_declination: float | None = Field(default=None, ge=-180, le=180)
    """Degrees by which magnetic north lies east of true north. With it, compass directions become true."""


class Samples(Section):
    """Quality control of the samples in a record."""

    spike_threshold: Positive = 6
    """A spike departs from the cubic through its neighbours by more than this many robust standard
    deviations, which are found from the median absolute deviation."""
    range_threshold: Positive = 10.5
    """A sample more than this many robust standard deviations from the record's median is a dropout."""
    stuck_seconds: Positive = 4
    """Samples that repeat one value for this many seconds count as stuck."""
    bridge_seconds: float = Field(default=4, ge=0, le=10)
    """Runs of bad samples up to this many seconds long are filled in; longer ones stay gaps."""
    suspect_share: Share = 0.02
    """Share of bad samples beyond which a record is suspect."""
    max_bad_share: float = Field(default=0.1, ge=0, le=0.5)
    """Share of bad samples beyond which a record is rejected."""
    min_seconds: Positive = 300
    """A record shorter than this many seconds is rejected."""


class Spectrum(Section):
    """Estimation of spectra from samples, and the band of all spectra."""

    resolution: float = Field(default=0.01, ge=0.0005, le=0.05)
    """Width of a band in Hz. Its inverse is the length in s of a segment in Welch's method."""
    window: Literal["hann", "hamming", "blackman", "boxcar"] = "hann"
    """Taper of each segment."""
    overlap: float = Field(default=0.5, ge=0, le=0.9)
    """Share of a segment that the next one repeats."""
    fmin: Positive | None = None
    """Lowest band in Hz. By default 0.02 for samples, and all bands of a ready-made spectrum."""
    fmax: Positive | None = None
    """Highest band in Hz. By default 1 or the Nyquist frequency, and all bands of a ready-made spectrum."""
    dof: float | None = Field(default=None, ge=2)
    """Degrees of freedom of ready-made spectra. By default they are estimated from the data."""
    min_pressure_response: float = Field(default=0.1, gt=0, lt=1)
    """A spectrum from pressure is cut off at the frequency where less than this share of a wave's amplitude
    reaches the sensor. A tail is added above that."""
    max_tail_share: Share = 0.5
    """A record from pressure is rejected if the added tail makes up more than this share of its Hm0. 1 turns
    this limit off."""

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        self.require_rising("fmin", "fmax")
        return self


class QualityControl(Section):
    """Quality control of records, against physics and against their neighbours."""

    enabled: bool = True
    """Whether to run these tests. Those on samples and vendor codes always run."""
    physics: bool = True
    """Whether to reject records that no sea gives: too steep, too long, frozen, dying or far off in time."""
    max_hm0: Positive = 25
    """A higher Hm0, in m, is rejected."""
    grubbs_hours: Positive = 25
    """Length in hours of the centred window of Grubbs' outlier test. It widens for records over 1 h apart."""
    grubbs_alpha: float = Field(default=0.05, gt=0, lt=1)
    """Two-sided significance level of Grubbs' test."""
    grubbs_min_count: int = Field(default=7, ge=3)
    """Fewest records in its window for Grubbs' test to apply."""
    local_hours: Positive = 5
    """Length in hours of the centred window of the local test, which compares each Hm0 with the window's
    median. It widens for records over 1 h apart."""
    local_factor: float = Field(default=1.45, gt=1)
    """An Hm0 fails the local test if it is above or below the window's median by more than this factor."""
    local_min_count: int = Field(default=3, ge=3)
    """Fewest records in the local test's window; with fewer, the record is not evaluated."""
    error_share: Share = 0.15
    """An Hm0 that fails Grubbs' or the local test is no outlier if it is within this share of the local
    median."""
    error_metres: NonNegative = 0.1
    """An Hm0 that fails Grubbs' or the local test is no outlier if it is within this many metres of the local
    median."""


class Bimodal(Section):
    """The two-peak rule, its significance test and the kinds of sea."""

    min_hm0: NonNegative = 0.2
    """Lowest Hm0, in m, at which two peaks are looked for."""
    fmin: Positive = 0.04
    """Lowest frequency of a peak, in Hz."""
    fmax: Positive = 0.5
    """Highest frequency of a peak, in Hz."""
    separation: NonNegative = 0.05
    """The two peaks must lie more than this many Hz apart."""
    peak_ratio: Share = 0.3
    """The second peak's density must reach this share of the main peak's."""
    trough_ratio: Share = 2 / 3
    """The density between the peaks must fall to this share of the second peak's, or lower."""
    swell_share: Share = 0.6
    """A sea whose swell holds more than this share of the energy is swell-dominated."""
    wind_share: Share = 0.4
    """A sea whose swell holds less than this share of the energy is wind-dominated."""
    significance: float = Field(default=0.05, gt=0, lt=1)
    """A second peak is significant if `bimodal_p` is below this."""
    trials: int = Field(default=499, ge=0, le=100_000)
    """Number of simulated noisy spectra from which `bimodal_p` is estimated; 0 skips the test."""

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        self.require_rising("fmin", "fmax")
        self.require_rising("wind_share", "swell_share")
        least_chance = 1 / (self.trials + 1)
        if self.trials and least_chance >= self.significance:
            raise ValueError(f"{self.trials} trials cannot give a chance below {self.significance:g}")
        return self


class Partition(Section):
    """The split between swell and wind sea."""

    method: Literal["hwang", "wang_hwang", "trough"] = "hwang"
    """How `f_split` is found. Where a formula's result is not between the peaks, the trough is used."""


class Fit(Section):
    """The double-JONSWAP fits."""

    gamma_min: float = Field(default=1, ge=1)
    """Lowest peak enhancement factor γ."""
    gamma_max: float = Field(default=7, le=30)
    """Highest γ."""
    gamma_step: float = Field(default=0.1, ge=0.01)
    """Step of the grid of γ."""
    overlap_level: float = Field(default=0.01, gt=0, lt=1)
    """A system counts as present in a band where it reaches this share of its peak density. Where both are
    present, the measured energy is shared between `hs1` and `hs2`."""
    significant_only: bool = False
    """Limit the fits and their statistics to records whose second peak is significant."""
    refine: bool = True
    """Add the refined fit, which also frees the peak frequencies and keeps the measured Hm0."""
    free_tails: bool = False
    """Let the refined fit choose both tail exponents, in place of 5."""
    intervals: bool = False
    """Add 90 % intervals of the refined heights, peak frequencies and γ."""
    interval_trials: int = Field(default=200, ge=50, le=100_000)
    """Number of simulated noisy spectra that are refitted for each record's intervals."""
    seed: int = Field(default=0, ge=0)
    """Seed of the simulated noise, for the intervals and for `bimodal_p`."""

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        self.require_rising("gamma_min", "gamma_max")
        if self.intervals and not self.refine:
            raise ValueError("intervals are those of the refined fit, so they need refine: true")
        return self


class Systems(Section):
    """The wave systems of every usable spectrum."""

    enabled: bool = True
    """Whether to fit them."""
    most: int = Field(default=3, ge=1, le=3)
    """Most systems in a record."""
    threshold: Positive = 10.5
    """A further system is kept only if it raises twice the log-likelihood by more than this. A higher value
    gives fewer systems."""


class Directions(Section):
    """Where the waves come from."""

    enabled: bool = True
    """Whether to compute and keep directions, where the input has them."""


class Monthly(Section):
    """The monthly tables."""

    min_coverage: Share = 0.8
    """Share of a month's time that usable records must cover for it to be marked complete."""


class Studies(Section):
    """Model comparison, site formula, largest wave, outer spectrum and shape parameters."""

    enabled: bool = True
    """Whether to run them."""
    width: Literal["width", "width_midpoint"] = "width"
    """Which variable the site formula uses as the spectral width."""
    sb_share: float = Field(default=0.65, ge=0.3, le=0.9)
    """Share of the energy in the band of the SB parameter."""


class Climate(Section):
    """The site tables. A class includes its lower edge."""

    enabled: bool = True
    """Whether a run makes the site tables, the storms and the return values. The report needs them."""
    height: Literal["hm0", "h13", "h10", "hmax", "hmean"] = "hm0"
    """Which wave height is used in the scatter table, the rose and the exceedances."""
    period: Literal["tp", "tm02", "tz", "tm01", "te", "t13"] | None = None
    """Which period the scatter table uses. By default the first of the choices that most records have."""
    height_step: float = Field(default=0.5, ge=0.05)
    """Width of a class of height, in m."""
    period_step: float = Field(default=0.5, ge=0.1)
    """Width of a class of period, in s."""
    sectors: int = Field(default=16, ge=4, le=72)
    """Number of sectors of direction; the first is centred on north."""
    long_period: Positive = 7
    """Peak period, in s, from which a system counts in the rose of long periods."""
    storms: int = Field(default=10, ge=1)
    """How many of the largest storms are listed."""
    persistence_hm0: Annotated[tuple[Positive, ...], BeforeValidator(as_tuple)] = Field(
        default=(0.5, 1, 1.5, 2, 2.5, 3), min_length=1, max_length=50
    )
    """The limits on Hm0 of the persistence table, in m."""
    persistence_hours: Annotated[tuple[_WindowHours, ...], BeforeValidator(as_tuple)] = Field(
        default=(6, 12, 24, 48, 72), min_length=1, max_length=50
    )
    """The lengths of its windows, in hours."""


class Extremes(Section):
    """Return values of Hm0."""

    years: tuple[Positive, ...] = Field(default=(1, 2, 5, 10, 25, 50, 100), min_length=1)
    """Return periods, in years."""
    quantile: float = Field(default=0.99, ge=0.5, lt=1)
    """Sets the threshold of a storm: this share of the records has a lower Hm0."""
    threshold: Positive | None = None
    """The threshold of a storm as an Hm0 in m, in place of `quantile`."""
    separation_hours: Positive = 48
    """Records over the threshold that are more than this many hours apart belong to different storms."""
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    """Confidence level of the intervals of the return values."""


class Report(Section):
    """report.html and its figures."""

    enabled: bool = True
    """Whether a run writes them."""
    language: Literal["en", "zh"] = "en"
    """Language of the report and of tables.xlsx: English or Chinese."""
    workbook: bool = True
    """Whether a run writes tables.xlsx, with or without the report."""


class Engine(Section):
    """Where the work runs. No setting here changes a result."""

    kind: Literal["threads", "processes", "distributed", "slurm", "pbs"] = "threads"
    """Local threads or processes, an existing dask scheduler, or workers started by dask-jobqueue."""
    workers: int | None = Field(default=None, ge=1)
    """How many local threads or processes (by default one for each allocated core), or
    batch jobs (by default 1)."""
    address: str | None = None
    """The existing scheduler, as `tcp://host:8786`."""
    cores: int = Field(default=2, ge=1)
    """Cores of each batch job."""
    memory: str = "4GB"
    """Memory of each batch job."""
    walltime: str = "01:00:00"
    """Time limit of each batch job."""
    queue: str | None = None
    """Slurm partition or PBS queue."""
    account: str | None = None
    """Account that the jobs are charged to."""
    host: str | None = None
    """Address on which the jobs' scheduler listens. By default dask chooses this node's own."""
    interface: str | None = None
    """Network interface of the jobs and their scheduler, such as `ib0`."""
    worker_timeout: Positive = 900
    """Seconds without any worker after which the run fails."""
    slice_megabytes: float = Field(default=16, ge=0.01)
    """Megabytes of a binary file that one task reads. Of a long text file it reads half as much."""
    chunk_records: int = Field(default=2000, ge=1)
    """Most records that one task analyses."""

    @model_validator(mode="after")
    def _check_address(self) -> Self:
        if self.kind == "distributed" and not self.address:
            raise ValueError("kind: distributed needs an address")
        return self


class Cache(Section):
    """Reuse of earlier work."""

    enabled: bool = True
    """Keep finished work in `.twinsea/cache` in the output folder, and reuse it."""


class Simulation(Section):
    """Simulated records, which a run makes and uses only when it is given no input."""

    kind: Literal["none", "awac", "sbwr"] = "none"
    """An AWAC on a shallow shelf, or a ship-borne recorder in the open ocean."""
    start: Moment | None = None
    """First day. By default 2018-01-01 for `awac` and 2004-08-17 for `sbwr`."""
    days: float | None = Field(default=None, gt=0, le=36600)
    """Number of days. By default 365 for `awac` and 45 for `sbwr`."""
    seed: int = Field(default=2018, ge=0)
    """The same seed gives the same files."""
    hindcast_years: int = Field(default=0, ge=0, le=100)
    """Years of a simulated hindcast that ends with the records. It stands in for `long_term.paths`."""


class Config(Section):
    """All settings of a run, in sections such as `station`, `qc` and `fit`.

    Every setting has a default, and docs/configuration.md lists them all. Give each section as a dict of
    the values to change, or read a YAML file with `load_config`. A `Config` cannot be changed once it is
    made; `updated` gives a changed copy.

    Raises
    ------
    pydantic.ValidationError
        If a key is unknown, or a value is out of range. It is a `ValueError`.

    Examples
    --------
    >>> import twinsea
    >>> config = twinsea.Config(station={"depth": 12.5}, fit={"refine": False})
    >>> config.station.depth, config.fit.refine
    (12.5, False)
    """

    name: str = "run"
    """Names the default folders. By default the configuration file's name."""
    out: Path | None = None
    """Output folder, relative to the configuration file. By default `out/<name>` in the current folder."""
    station: Station = Station()
    input: Input = Input()
    samples: Samples = Samples()
    spectrum: Spectrum = Spectrum()
    qc: QualityControl = QualityControl()
    bimodal: Bimodal = Bimodal()
    partition: Partition = Partition()
    fit: Fit = Fit()
    systems: Systems = Systems()
    directions: Directions = Directions()
    monthly: Monthly = Monthly()
    studies: Studies = Studies()
    workability: Workability = Workability()
    long_term: LongTerm = LongTerm()
    climate: Climate = Climate()
    extremes: Extremes = Extremes()
    report: Report = Report()
    engine: Engine = Engine()
    cache: Cache = Cache()
    simulation: Simulation = Simulation()

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.fit.significant_only and not self.bimodal.trials:
            raise ValueError("fit.significant_only needs the test that bimodal.trials: 0 turns off")
        if self.report.enabled and not self.climate.enabled:
            raise ValueError("the report needs the tables that climate.enabled: false turns off")
        if self.name in {".", ".."} or "/" in self.name:
            raise ValueError("name must be fit to name a folder")
        return self

    @property
    def output_folder(self) -> Path:
        """The folder that a run writes to: `out` if it is set, and otherwise `out/<name>`."""
        return self.out or Path("out", self.name)

    def updated(self, section: str, **values: Any) -> Self:
        """Make a copy with other values in one section.

        Parameters
        ----------
        section
            The name of the section, such as `"fit"`.
        **values
            Its settings to change. The others keep their values.

        Returns
        -------
        Config
            The copy. The changed section is checked, but not against the other sections.

        Raises
        ------
        pydantic.ValidationError
            If a key is unknown, or a value is out of range.

        Examples
        --------
        >>> import twinsea
        >>> twinsea.Config().updated("bimodal", min_hm0=0.5).bimodal.min_hm0
        0.5
        """
        old_section = getattr(self, section)
        new_values = old_section.model_dump(exclude_unset=True) | values
        new_section = type(old_section)(**new_values)
        return self.model_copy(update={section: new_section})
