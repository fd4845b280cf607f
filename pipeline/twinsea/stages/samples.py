"""Quality control of the samples in bursts, ahead of their spectra."""

from dataclasses import dataclass

import numpy as np

from twinsea.config.settings import Samples
from twinsea.core.arrays import Array, Columns
from twinsea.schema.codes import FAILING_TESTS, QcTest, bit_where
from twinsea_kernels import cleaning
from twinsea_kernels.bridging import bridge_by_spectrum

_FEW_BRIDGED = 3  # So few samples change nothing, however they are bridged.
_MEMORY_SECONDS = 12  # How far back the filter of a bridge looks.
_LEAST_ORDER, _MOST_ORDER = 12, 48  # The limits of that filter's length, in samples.
_FLOAT_TOLERANCE = 1e-6
_LEVEL_SECONDS = 60  # Long enough for waves to average out of a mean level.


@dataclass(frozen=True)
class CleanSamples:
    """Detrended records, a row each, with NaN in the gaps and after each record's end."""

    values: Array
    lengths: Array
    """The number of samples in each record."""
    rate: float
    """In Hz."""
    level: Array
    """Each record's mean level in m, which detrending removed."""
    columns: Columns
    """`qc_tests`, `duration` and the counts of bad samples."""

    @property
    def passed(self) -> Array:
        """Whether each record has failed no test."""
        return np.asarray(self.columns["qc_tests"] & int(FAILING_TESTS) == 0)


def clean_samples(values: Array, lengths: Array, rate: float, settings: Samples) -> CleanSamples:
    """Find the bad samples, bridge short defects, detrend, and flag the records that have too many.

    `values` is float32 with the shape (record, sample), and is changed in place. `rate` is in Hz.
    """
    limits = cleaning.Limits(
        bridge=int(settings.bridge_seconds * rate + _FLOAT_TOLERANCE),
        level=round(_LEVEL_SECONDS * rate),
        stuck=round(settings.stuck_seconds * rate),
        roughness=float(settings.spike_threshold),
        excursion=float(settings.range_threshold),
    )
    marks = np.empty(values.shape, np.int8)
    counts, level = cleaning.clean(values, marks, lengths.astype(np.int64), limits)
    bad_count = counts[:, [cleaning.MISSING, cleaning.STUCK, cleaning.SPIKE]].sum(-1)
    too_bad = bad_count > settings.max_bad_share * lengths
    many_bad = ~too_bad & (bad_count > settings.suspect_share * lengths)
    too_short = (lengths < settings.min_seconds * rate) | (~too_bad & np.isnan(level))
    tests = (
        bit_where(QcTest.TOO_MANY_BAD_SAMPLES, too_bad)
        | bit_where(QcTest.MANY_BAD_SAMPLES, many_bad)
        | bit_where(QcTest.TOO_SHORT, too_short)
        | bit_where(QcTest.LEVEL_SHIFT, counts[:, cleaning.SHIFTS] > 0)
    )

    needs_better_bridges = (counts[:, cleaning.BRIDGED] > _FEW_BRIDGED) & (tests & int(FAILING_TESTS) == 0)
    if needs_better_bridges.any():
        order = int(np.clip(_MEMORY_SECONDS * rate, _LEAST_ORDER, _MOST_ORDER))
        lengths_to_bridge = np.where(needs_better_bridges, lengths, 0).astype(np.int64)
        bridge_by_spectrum(values, marks, lengths_to_bridge, order)

    columns = {
        "qc_tests": tests,
        "duration": lengths / rate,
        "samples_missing": counts[:, cleaning.MISSING],
        "samples_stuck": counts[:, cleaning.STUCK],
        "samples_spiky": counts[:, cleaning.SPIKE],
        "samples_bridged": counts[:, cleaning.BRIDGED],
    }
    return CleanSamples(values, lengths.astype(np.int64), rate, level, columns)


def correct_response(samples: CleanSamples, response: tuple[tuple[float, float], ...]) -> None:
    """Filter the records in place, so that spectra and wave heights get the same correction.

    `response` holds pairs of a frequency in Hz and the factor on amplitude there.
    """
    freq, factor = np.array(response).T
    for length in np.unique(samples.lengths[samples.passed]):
        rows = samples.passed & (samples.lengths == length)
        values = samples.values[rows, :length].astype(float)
        gain = np.interp(np.fft.rfftfreq(length, 1 / samples.rate), freq, factor)
        filtered = np.fft.irfft(np.fft.rfft(np.nan_to_num(values)) * gain, length)
        samples.values[rows, :length] = np.where(np.isnan(values), np.nan, filtered)
