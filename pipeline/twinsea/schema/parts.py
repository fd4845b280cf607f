"""Records on their way from a reader to the Dataset. Times are UTC; lengths are metres."""

from dataclasses import dataclass, field, replace

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.schema.codes import Basis, DirectionSource, North


@dataclass
class Motion:
    """What gives directions: float32 by record, channel and sample, at the rate of any pressure."""

    values: Array
    """East and north, or an AWAC's three slanted beams."""
    source: DirectionSource
    north: North
    attitude: Array | None = None
    """For beams: each record's heading, pitch and roll in degrees."""
    cell_share: float = 0.9
    """For beams: how far towards the surface their cells lie."""


@dataclass
class Bursts:
    """Records of samples at one rate: float32 rows, with NaN for absent samples and after `lengths`.

    With the basis `PRESSURE`, `surface` is a head of water.
    """

    time: Array
    rate: float
    surface: Array
    lengths: Array
    basis: Basis = Basis.ELEVATION
    pressure: Array | None = None
    """In dbar, at half of `rate`."""
    planned: Array | None = None
    """The lengths that the instrument set out to record."""
    correctable: bool = False
    """Whether `input.response` applies."""
    motion: Motion | None = None
    tilt: Array | None = None
    """Of an upward-looking instrument, in degrees."""
    may_float: bool = False
    """Whether that instrument is set up for a submerged buoy."""
    is_filtered: bool = False
    """Whether a filter has changed the shapes of the waves."""


@dataclass
class Records:
    """Records on one grid, or without spectra. Columns are named as in records.nc."""

    time: Array
    bands: Bands | None = None
    density: Array | None = None
    columns: Columns = field(default_factory=dict)
    from_samples: bool = False
    is_weather: bool = False
    """Wind and current alone, which join the records by time."""

    def take(self, rows: Array) -> "Records":
        density = None if self.density is None else self.density[rows]
        return replace(
            self, time=self.time[rows], density=density, columns={k: v[rows] for k, v in self.columns.items()}
        )
