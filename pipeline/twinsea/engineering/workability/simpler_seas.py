"""The same records as simpler descriptions have them, to show what those would have decided.

A simpler sea stands in for the measured spectrum: one JONSWAP, the double JONSWAP, or the fitted wave
systems.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array, pick, ratio
from twinsea.core.bands import Bands
from twinsea.engineering.motions import Waves
from twinsea.models.systems import system_shapes
from twinsea.models.vessel import cos_2s, cos_squared
from twinsea.stages.directions import mean_moment
from twinsea.stages.systems import system_spectra

_JONSWAP_GAMMA = 3.3
_JONSWAP_TAIL = 5.0
_STAND_IN_TP_SECONDS = 10  # Gives a finite shape to a record that has no peak period.


def simpler_seas(records: xr.Dataset, measured: Waves, bands: Bands) -> Iterator[tuple[str, list[Waves]]]:
    """The name and the parts of each simpler sea that the records allow: docs/workability.md lists them."""
    m0 = measured.energy.sum(-1, keepdims=True)
    if measured.first_moment.ndim == 2:
        band_moments = measured.first_moment
    else:
        band_moments = np.full(measured.energy.shape, np.nan)
    jonswap = _jonswap_energy(records["tp"].values, m0, bands)
    peak_direction = _peak_direction(measured.energy, band_moments, bands)
    yield "jonswap", [_spread_by_cos_squared(jonswap, peak_direction)]

    if "efth_fit" in records:
        fit = np.nan_to_num(records["efth_fit"].values) * bands.width
        has_fit = fit.any(-1, keepdims=True)
        # A record with no two-peak fit keeps its JONSWAP.
        parts = [_spread_by_cos_squared(jonswap * ~has_fit, peak_direction)]
        is_swell = bands.freq < records["f_split"].values[:, None]
        for is_in_part in (is_swell, ~is_swell):
            first_moment = mean_moment(measured.energy * is_in_part, band_moments)[0]
            parts.append(_spread_by_cos_2s(fit * is_in_part, first_moment))
        yield "double_jonswap", parts

    if "system_hm0" in records:
        yield "systems", _wave_systems(records, m0, bands)


def jonswap_sea(hm0: Array, tp: Array, direction: Array, bands: Bands) -> Waves:
    """One JONSWAP for each record, spread by cos² about a direction in degrees, which may be NaN."""
    energy = _jonswap_energy(tp, (hm0[:, None] / 4) ** 2, bands)
    return _spread_by_cos_squared(energy, np.exp(1j * np.radians(direction)))


def _jonswap_energy(tp: Array, m0: Array, bands: Bands) -> Array:
    """By record and band, the variance of a JONSWAP with each record's peak period and total variance."""
    shape = system_shapes(
        bands.freq,
        tp=np.nan_to_num(tp, nan=_STAND_IN_TP_SECONDS),
        gamma=np.full(tp.size, _JONSWAP_GAMMA),
        tail=np.full(tp.size, _JONSWAP_TAIL),
        sigma=np.full(tp.size, np.nan),
    )
    energy = shape * bands.width
    energy *= ratio(m0, energy.sum(-1, keepdims=True))
    return np.asarray(energy)


def _peak_direction(energy: Array, band_moments: Array, bands: Bands) -> Array:
    """For each record, exp(iθ) of the direction θ in its highest band.

    It is NaN where the measurement has no directions, or the two seas would differ by more than their shape.
    """
    has_direction = np.isfinite(mean_moment(energy, band_moments)[0])
    highest_band = np.nan_to_num(energy / bands.width).argmax(-1)
    angle = np.angle(pick(band_moments, highest_band))
    return np.where(has_direction, np.exp(1j * angle), np.nan)


def _wave_systems(records: xr.Dataset, m0: Array, bands: Bands) -> list[Waves]:
    """One `Waves` for every record's first system, one for its second, and so on.

    Each has the direction and spread that were fitted to that system.
    """
    names = ("system_hm0", "system_tp", "system_gamma", "system_tail", "system_sigma")
    energy = system_spectra(bands.freq, bands, {name: records[name].values for name in names}) * bands.width
    r1 = 1 - np.radians(records["system_spread"].values) ** 2 / 2
    first_moment = r1 * np.exp(1j * np.radians(records["system_direction"].values))
    nan_if_no_spectrum = 0 * m0
    return [
        _spread_by_cos_2s(energy[:, system] + nan_if_no_spectrum, first_moment[:, system])
        for system in range(energy.shape[1])
    ]


def _spread_by_cos_squared(energy: Array, direction: Array) -> Waves:
    return Waves(energy, direction, cos_squared(np.nan_to_num(direction)))


def _spread_by_cos_2s(energy: Array, first_moment: Array) -> Waves:
    return Waves(energy, first_moment, cos_2s(np.nan_to_num(first_moment).astype(complex)))
