"""Records on their way from a reader to the Dataset. Times are UTC; lengths are metres."""

from dataclasses import dataclass, field

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.schema.codes import Basis


@dataclass
class Bursts:
    """Records of samples at one rate: float32 rows, with NaN for absent samples and after `lengths`."""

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


@dataclass
class Records:
    """Records on one grid, or without spectra. Columns are named as in records.nc."""

    time: Array
    bands: Bands | None = None
    density: Array | None = None
    columns: Columns = field(default_factory=dict)
    from_samples: bool = False

    def take(self, rows: Array) -> "Records":
        density = None if self.density is None else self.density[rows]
        return Records(self.time[rows], self.bands, density, {k: v[rows] for k, v in self.columns.items()})
