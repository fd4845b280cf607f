"""Zero up-crossing statistics of clean records."""

import numpy as np

from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.models.waves import bin_wave_energy
from twinsea.schema.codes import WaveStatus
from twinsea_kernels.crossings import means_of_highest, split_waves

OUTER_BANDS = Bands.even(0.05, 3.95, 0.1)
_MIN_WAVES = 10


def wave_statistics(samples: Array, lengths: Array, rate: float) -> Columns:
    heights, periods, crests, counts = split_waves(samples, lengths)
    periods /= rate
    enough, rising = counts >= _MIN_WAVES, np.sort(heights)
    found: Columns = {}
    for height, period, number in (("hmax", "tmax", 1), ("h13", "t13", counts // 3), ("hmean", "tz", counts)):
        found[height], found[period] = means_of_highest(
            heights, periods, rising, number * enough.astype(np.int64)
        )
    outer = bin_wave_energy(heights / found["hmean"][:, None], periods / found["tz"][:, None], OUTER_BANDS)
    return found | {
        "h10": means_of_highest(heights, periods, rising, counts // 10)[0],
        "crest_max": np.where(enough, crests.max(-1), np.nan),
        "wave_count": np.where(enough, counts, np.nan),
        "wave_status": np.where(enough, WaveStatus.MEASURED, WaveStatus.TOO_FEW_WAVES),
        "outer": outer.astype(np.float32),
    }
