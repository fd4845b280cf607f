"""The same records as simpler descriptions have them, to show what those would have decided."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, ratio
from twinsea.core.bands import Bands
from twinsea.engineering.motions import Waves
from twinsea.models.systems import system_shapes
from twinsea.models.vessel import cos_2s, cos_squared
from twinsea.stages.directions import mean_moment
from twinsea.stages.systems import system_spectra


def simpler_seas(records: xr.Dataset, measured: Waves, bands: Bands) -> Iterator[tuple[str, list[Waves]]]:
    m0 = measured.energy.sum(-1, keepdims=True)
    ones, tp = np.ones(len(m0)), np.nan_to_num(records["tp"].values, nan=10)
    jonswap = (
        system_shapes(bands.freq, tp=tp, gamma=3.3 * ones, tail=5 * ones, sigma=np.nan * ones) * bands.width
    )
    jonswap *= ratio(m0, jonswap.sum(-1, keepdims=True))
    by_band = measured.first if measured.first.ndim == 2 else np.full(jonswap.shape, np.nan)
    # Only where the measurement has directions, or the two would differ by more than the description.
    is_directed = np.isfinite(mean_moment(measured.energy, by_band)[0])
    at_peak = np.take_along_axis(
        by_band, np.nan_to_num(measured.energy / bands.width).argmax(-1)[:, None], -1
    )[:, 0]
    peak = np.where(is_directed, np.exp(1j * np.angle(at_peak)), np.nan)

    def one_peak(energy: Array) -> Waves:
        return Waves(energy, peak, cos_squared(np.nan_to_num(peak)))

    def spread(energy: Array, first: Array) -> Waves:
        return Waves(energy, first, cos_2s(np.nan_to_num(first).astype(complex)))

    yield "jonswap", [one_peak(jonswap)]
    if "efth_fit" in records:
        fit = np.nan_to_num(records["efth_fit"].values) * bands.width
        below = bands.freq < records["f_split"].values[:, None]
        parts = [
            spread(fit * side, mean_moment(measured.energy * side, by_band)[0]) for side in (below, ~below)
        ]
        yield "double_jonswap", [one_peak(jonswap * ~fit.any(-1, keepdims=True)), *parts]
    if "system_hm0" in records:
        given = {
            f"system_{name}": records[f"system_{name}"].values
            for name in ("hm0", "tp", "gamma", "tail", "sigma")
        }
        energy = system_spectra(bands.freq, bands, given) * bands.width
        first = (1 - np.radians(records["system_spread"].values) ** 2 / 2) * np.exp(
            1j * np.radians(records["system_direction"].values)
        )
        yield "systems", [spread(energy[:, n] + 0 * m0, first[:, n]) for n in range(energy.shape[1])]
