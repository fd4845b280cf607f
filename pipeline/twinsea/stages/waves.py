"""Zero up-crossing statistics of clean records."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.models.waves import bin_wave_energy
from twinsea.schema.codes import WaveStatus
from twinsea_kernels.crossings import means_of_highest, split_waves

# The axis of the outer spectrum: a record's mean period over the period of a wave.
OUTER_BANDS = Bands.even(first=0.05, last=3.95, step=0.1)
_MIN_WAVES = 10


def wave_statistics(samples: Array, lengths: Array, rate: float) -> Columns:
    """Heights in m, periods in s and the outer spectrum of each row of samples, taken at `rate` Hz.

    They are NaN for a record with too few waves.
    """
    heights, periods, crests, counts = split_waves(samples, lengths)
    periods /= rate
    has_enough = counts >= _MIN_WAVES
    sorted_heights = np.sort(heights)

    def mean_of_highest(number: Array | int) -> tuple[Array, Array]:
        """The mean height and period of the `number` highest waves of each record."""
        return means_of_highest(heights, periods, sorted_heights, np.where(has_enough, number, 0))

    hmax, tmax = mean_of_highest(1)
    h10, _ = mean_of_highest(counts // 10)
    h13, t13 = mean_of_highest(counts // 3)
    hmean, tz = mean_of_highest(counts)
    outer = bin_wave_energy(heights / hmean[:, None], periods / tz[:, None], OUTER_BANDS)
    return {
        "hmax": hmax,
        "tmax": tmax,
        "h13": h13,
        "t13": t13,
        "hmean": hmean,
        "tz": tz,
        "h10": h10,
        "crest_max": np.where(has_enough, crests.max(-1), np.nan),
        "wave_count": np.where(has_enough, counts, np.nan),
        "wave_status": np.where(has_enough, WaveStatus.MEASURED, WaveStatus.TOO_FEW_WAVES),
        "outer": outer.astype(np.float32),
    }
