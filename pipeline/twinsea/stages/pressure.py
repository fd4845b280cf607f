"""The surface's spectrum from pressure, by linear theory, with a tail where the sensor feels nothing."""

import numpy as np

from twinsea.config.settings import Spectrum
from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.bands import Bands
from twinsea.models._convention import GRAVITY
from twinsea.models.linear_theory import pressure_response
from twinsea.schema.codes import QcTest, bit_where
from twinsea.stages.spectra import MIN_BANDS, Estimate

_LEAST_COVER_METRES = 0.15  # Of water over the sensor. With less it counts as out of the water.
_TAIL_EXPONENT = 4.5
_TAIL_ANCHOR = 0.88  # The tail's level is that of the bands from this share of the cut-off frequency up.
_FREQUENCY_TOLERANCE_HZ = 1e-6

# The search for a young wind sea above the cut-off.
_FAINTEST_RESPONSE = 0.002  # Waves that reach the sensor more weakly than this leave no trace.
_NOISE_BANDS_DIVISOR = 8  # The highest eighth of the bands shows the sensor's noise.
_LEAST_NOISE_BANDS = 3
_SIGNAL_TO_NOISE = 1.5  # What a band must exceed, after the noise is taken off.
# S f⁵ by Phillips' law, with a constant as high as the peak of a young sea reaches.
_SATURATION = 0.035 * GRAVITY**2 / (2 * np.pi) ** 4
_HIDDEN_SHARE = 0.07  # Such a sea takes the place of the tail if it raises Hm0 by more than this share.

_YOUNG_SEA = 0.052  # Hm0 fp² of a steep wind sea, in m Hz².
_ABOVE_A_YOUNG_SEA = 1.5  # The factor by which Hm0 must exceed that of such a sea that leaves no trace.


def surface_spectra(
    head: Estimate, cover: Array, sensor_height: Array, bands: Bands, settings: Spectrum
) -> tuple[Array, Columns]:
    """The surface's densities on `bands`, and the columns `qc_tests`, `f_cutoff`, `tail_share` and `dpt`.

    `head` holds the spectra of the pressure, as a head of water. `cover` is the water over the sensor, and
    `sensor_height` its height above the bed, both in m. A record that gives no spectrum has NaN.
    """
    # A sensor that the troughs lay bare feels only part of each wave.
    is_dry = cover < np.fmax(_LEAST_COVER_METRES, head.bands.hm0(head.density) / 2)
    depth = np.where(is_dry, np.nan, cover + sensor_height)
    freq = head.bands.freq
    response = pressure_response(freq, depth[:, None], sensor_height[:, None])
    is_felt = response >= settings.min_pressure_response
    usable = np.isfinite(head.dof) & is_felt[:, MIN_BANDS - 1]
    f_cutoff = np.where(usable, freq[is_felt.sum(-1) - 1], np.nan)

    measured, density = _to_surface(head.density, response, is_felt, head.bands, bands)
    with_faint_sea = _with_faint_sea(head, response, is_felt, bands)
    has_hidden_sea = bands.hm0(with_faint_sea) > (1 + _HIDDEN_SHARE) * bands.hm0(density)
    density = np.where(has_hidden_sea[:, None], with_faint_sea, density)
    density = np.where(usable[:, None], density, np.nan)

    hm0 = bands.hm0(density)
    tail_share = 1 - ratio(bands.hm0(measured), hm0)
    is_mostly_tail = tail_share > settings.max_tail_share
    is_mostly_tail |= np.isfinite(head.dof) & np.isfinite(depth) & ~usable  # Too few bands are felt.
    if settings.max_tail_share < 1:
        is_mostly_tail |= _may_be_mostly_unfelt(hm0, freq, response)
    tests = (
        bit_where(QcTest.OUT_OF_WATER, is_dry)
        | QcTest.FROM_PRESSURE
        | bit_where(QcTest.MOSTLY_TAIL, is_mostly_tail)
    )
    return density, {"qc_tests": tests, "f_cutoff": f_cutoff, "tail_share": tail_share, "dpt": depth}


def _with_faint_sea(head: Estimate, response: Array, is_felt: Array, bands: Bands) -> Array:
    """The surface's densities, with whatever shows over the sensor's noise above the cut-off.

    A young wind sea may lie wholly up there. It is limited to the saturation level, and a tail follows it.
    """
    freq = head.bands.freq
    noise_bands = max(_LEAST_NOISE_BANDS, freq.size // _NOISE_BANDS_DIVISOR)
    noise = np.median(head.density[:, -noise_bands:], -1, keepdims=True)
    signal = head.density - noise
    is_clear = (signal > _SIGNAL_TO_NOISE * noise) & (response > _FAINTEST_RESPONSE)
    signal[~is_clear] = 0

    shows = is_felt | (signal > 0)
    up_to_last_that_shows = np.logical_or.accumulate(shows[:, ::-1], -1)[:, ::-1]
    saturated = _SATURATION * freq**-5.0 * response**2
    head_density = np.where(is_felt, head.density, np.minimum(signal, saturated))
    _, density = _to_surface(head_density, response, up_to_last_that_shows, head.bands, bands)
    return density


def _may_be_mostly_unfelt(hm0: Array, freq: Array, response: Array) -> Array:
    """Whether a sea is so low that waves too short to leave any trace could make up most of it."""
    traced_bands = np.maximum((response > _FAINTEST_RESPONSE).sum(-1), 1)
    last_traced = freq[traced_bands - 1]
    return np.asarray((last_traced < freq[-1]) & (hm0 < _ABOVE_A_YOUNG_SEA * _YOUNG_SEA / last_traced**2))


def _to_surface(
    head_density: Array, response: Array, is_measured: Array, head_bands: Bands, bands: Bands
) -> tuple[Array, Array]:
    """The surface's densities on `bands`: with 0 above the measured bands, and with a tail there."""
    last_measured = head_bands.freq[is_measured.sum(-1) - 1, None]
    measured = np.where(is_measured, head_density / np.where(is_measured, response, 1) ** 2, 0)
    is_anchor = is_measured & (head_bands.freq >= _TAIL_ANCHOR * last_measured)
    tail_level = ratio((measured * head_bands.freq**_TAIL_EXPONENT * is_anchor).sum(-1), is_anchor.sum(-1))
    if bands.key != head_bands.key:
        measured = head_bands.rebin(measured, bands)
    is_tail = bands.freq > last_measured + _FREQUENCY_TOLERANCE_HZ
    tail = np.where(is_tail, tail_level[:, None] * bands.freq**-_TAIL_EXPONENT, 0)
    return measured, measured + tail
