"""Records on their way from a reader to the Dataset. Times are UTC; lengths are metres."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.constant_columns import compacted, constant
from twinsea.schema.codes import Basis, DirectionSource, North


@dataclass
class Motion:
    """The samples that give directions, at the rate of the burst's pressure if it has any."""

    values: Array
    """Float32 by record, channel and sample. The channels are east and north, or an AWAC's slanted beams."""
    source: DirectionSource
    north: North
    attitude: Array | None = None
    """For beams: each record's heading, pitch and roll in degrees."""
    cell_share: float = 0.9
    """For beams: the share of the distance to the surface at which their cells lie."""


@dataclass
class Bursts:
    """Records of samples at one rate: float32 rows, with NaN for absent samples and after `lengths`.

    With the basis `PRESSURE`, `surface` is a head of water.
    """

    time: Array
    rate: float
    """In Hz."""
    surface: Array
    lengths: Array
    """The number of samples in each record."""
    basis: Basis = Basis.ELEVATION
    pressure: Array | None = None
    """In dbar, at half of `rate`."""
    planned: Array | None = None
    """The lengths that the instrument set out to record."""
    correctable: bool = False
    """Whether `input.response` applies."""
    motion: Motion | None = None
    tilt: Array | None = None
    """How far an upward-looking instrument leans in each record, in degrees."""
    may_float: bool = False
    """Whether the instrument is set up for a submerged buoy."""
    is_filtered: bool = False
    """Whether a filter has changed the shapes of the waves."""


@dataclass
class Records:
    """Records on one grid, or without spectra. Columns are named as in records.nc."""

    time: Array
    bands: Bands | None = None
    density: Array | None = None
    """In m²/Hz, with the shape (record, band)."""
    columns: Columns = field(default_factory=dict)
    from_samples: bool = False
    is_weather: bool = False
    """Whether these hold only wind and current, to be joined to the wave records by time."""

    def take(self, rows: Array | slice) -> "Records":
        """Only the records in `rows`."""
        density = None if self.density is None else self.density[rows]
        columns = {name: values[rows] for name, values in self.columns.items()}
        return replace(self, time=self.time[rows], density=density, columns=columns)


def stacked(parts: Sequence[Records], name: str) -> Array:
    """One column of all parts as floats, with NaN where a part lacks it. It may be a constant column."""
    pieces = [part.columns.get(name) for part in parts]
    if all(piece is None for piece in pieces):
        return constant(np.nan, sum(len(part.time) for part in parts))
    filled = [
        np.full(len(part.time), np.nan) if piece is None else piece
        for part, piece in zip(parts, pieces, strict=True)
    ]
    return compacted(np.concatenate(filled, dtype=float))
