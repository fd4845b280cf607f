"""The surface's spectrum from pressure, by linear theory, with a tail where the sensor feels nothing."""

import numpy as np

from twinsea.config.settings import Spectrum
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.models.linear_theory import pressure_response
from twinsea.schema.codes import QcTest, bit
from twinsea.stages.spectra import MIN_BANDS, Estimate

_LEAST_COVER = 0.15  # Metres of water over the sensor, below which it counts as out of the water.
_TAIL_EXPONENT = 4.5
_FAINTEST = 0.002  # The least response that is probed.
_HIDDEN = 0.07  # The share of Hm0 that must turn up there.
_SATURATION = 0.035 * 9.81**2 / (2 * np.pi) ** 4  # Phillips' law, as high as the peak of a young sea reaches.
_YOUNG_SEA, _CLEAR = 0.052, 1.5  # Hm0 fp² of a steep wind sea, and how far above that a record is trusted.
_ANCHOR = 0.88  # The tail continues the bands from this share of the cut-off up.


def surface_spectra(
    head: Estimate, cover: Array, height: Array, bands: Bands, settings: Spectrum
) -> tuple[Array, Columns]:
    """Densities on `bands`, NaN where there are none, and the columns that describe them.

    `cover` is the water over the sensor, and `height` the sensor's above the bed.
    """
    # A sensor that the troughs lay bare feels only part of each wave.
    is_dry = cover < np.fmax(_LEAST_COVER, head.bands.hm0(head.density) / 2)
    depth = np.where(is_dry, np.nan, cover + height)
    freq = head.bands.freq
    response = pressure_response(freq, depth[:, None], height[:, None])
    felt = response >= settings.min_pressure_response
    usable = np.isfinite(head.dof) & felt[:, MIN_BANDS - 1]
    cutoff = np.where(usable, freq[felt.sum(-1) - 1], np.nan)[:, None]
    measured, density = _with_tail(head.density, response, felt, head.bands, bands)
    # A young wind sea may lie wholly above the cut-off, where it still shows faintly over the sensor's noise.
    signal = head.density - (
        noise := np.median(head.density[:, -max(3, freq.size // 8) :], -1, keepdims=True)
    )
    signal[~(signal > 1.5 * noise) | ~(response > _FAINTEST)] = 0
    shows = np.logical_or.accumulate((felt | (signal > 0))[:, ::-1], -1)[:, ::-1]
    saturated = _SATURATION * freq**-5.0 * response**2
    probed = _with_tail(
        np.where(felt, head.density, np.minimum(signal, saturated)), response, shows, head.bands, bands
    )[1]
    is_hidden = bands.hm0(probed) > (1 + _HIDDEN) * bands.hm0(density)
    density = np.where(usable[:, None], np.where(is_hidden[:, None], probed, density), np.nan)
    share = 1 - ratio(bands.hm0(measured), bands.hm0(density))
    # Shorter waves leave no trace at all, so a sea little higher than they could be may be mostly such waves.
    blind = freq[np.maximum((response > _FAINTEST).sum(-1), 1) - 1]
    is_faint = (blind < freq[-1]) & (bands.hm0(density) < _CLEAR * _YOUNG_SEA / blind**2)
    tests = bit(QcTest.OUT_OF_WATER, is_dry) | QcTest.FROM_PRESSURE
    tests |= bit(
        QcTest.MOSTLY_TAIL,
        (share > settings.max_tail_share)
        | (is_faint & (settings.max_tail_share < 1))
        | (np.isfinite(head.dof + depth) & ~usable),
    )
    return density, {"qc_tests": tests, "f_cutoff": cutoff[:, 0], "tail_share": share, "dpt": depth}


def _with_tail(head: Array, response: Array, felt: Array, own: Bands, bands: Bands) -> tuple[Array, Array]:
    """The surface's densities where they are felt, and the same with a power law above."""
    last = own.freq[felt.sum(-1) - 1, None]
    measured, anchor = (
        np.where(felt, head / np.where(felt, response, 1) ** 2, 0),
        felt & (own.freq >= _ANCHOR * last),
    )
    level = ratio((measured * own.freq**_TAIL_EXPONENT * anchor).sum(-1), anchor.sum(-1))[:, None]
    measured = own.rebin(measured, bands) if bands.key != own.key else measured
    return measured, measured + np.where(bands.freq > last + 1e-6, level * bands.freq**-_TAIL_EXPONENT, 0)
