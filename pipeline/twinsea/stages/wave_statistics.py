"""Zero up-crossing statistics of clean records."""

import numpy as np

from twinsea.core.arrays import Array, Columns, pick, ratio
from twinsea.core.bands import Bands
from twinsea.models.waves import bin_wave_energy
from twinsea.schema.codes import WaveStatus
from twinsea_kernels.crossings import split_waves

OUTER_BANDS = Bands.even(0.05, 3.95, 0.1)
_MIN_WAVES = 10


def wave_statistics(samples: Array, lengths: Array, rate: float) -> Columns:
    heights, periods, crests, counts = split_waves(samples, lengths)
    periods /= rate
    order = np.argsort(-heights, axis=-1, stable=True)
    # Running sums, since a plain sum's last digits would depend on how far the rows are padded.
    height_sums, period_sums = (np.take_along_axis(v, order, -1).cumsum(-1) for v in (heights, periods))
    enough = counts >= _MIN_WAVES

    def mean_of_highest(sums: Array, number: Array) -> Array:
        return np.where(enough, ratio(pick(sums, np.maximum(number - 1, 0)), number), np.nan)

    one = np.ones_like(counts)
    hmean, tz = mean_of_highest(height_sums, counts), mean_of_highest(period_sums, counts)
    scaled = np.nan_to_num(heights / hmean[:, None])
    return {
        "hmax": mean_of_highest(height_sums, one),
        "tmax": mean_of_highest(period_sums, one),
        "h13": mean_of_highest(height_sums, counts // 3),
        "t13": mean_of_highest(period_sums, counts // 3),
        "h10": mean_of_highest(height_sums, counts // 10),
        "hmean": hmean,
        "tz": tz,
        "crest_max": np.where(enough, crests.max(-1), np.nan),
        "wave_count": np.where(enough, counts, np.nan),
        "wave_status": np.where(enough, WaveStatus.MEASURED, WaveStatus.TOO_FEW_WAVES),
        "outer": bin_wave_energy(scaled, ratio(tz[:, None], periods), OUTER_BANDS).astype(np.float32),
    }
