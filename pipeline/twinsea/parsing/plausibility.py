"""Keep tables that merely look like spectra, such as directions, from passing for them."""

import numpy as np

from twinsea.core.arrays import Array
from twinsea.core.errors import InputError, Question
from twinsea.core.messages import Message, about
from twinsea.schema.parts import Records

_MAX_USUAL_HM0 = 20  # Metres.
_MAX_FLATNESS = 0.15  # A spectrum's lowest quintile, as a share of its peak.
_FEWEST_BANDS_FOR_FLATNESS = 20
_WAVE_BAND_HZ = (0.02, 2.0)
_FEWEST_WAVE_BANDS = 3
_HIGHEST_FIRST_BAND_HZ = 0.3
_MAX_NEGATIVE_SHARE = 0.2
_NOT_SPECTRA = Message("its values are directions or something else, not wave spectra")


def require_wave_spectra(records: Records) -> Records:
    """Return the records unchanged, or raise if their frequencies or densities cannot be of sea waves."""
    assert records.bands is not None
    assert records.density is not None
    freq = records.bands.freq
    low, high = _WAVE_BAND_HZ
    wave_bands = ((freq >= low) & (freq <= high)).sum()
    if wave_bands < _FEWEST_WAVE_BANDS or freq[0] > _HIGHEST_FIRST_BAND_HZ:
        raise InputError(
            Message(
                "its columns, {lowest} to {highest}, are not the frequencies of sea waves in Hz",
                lowest=f"{freq[0]:g}",
                highest=f"{freq[-1]:g}",
            )
        )
    density = records.density[(records.density > 0).any(-1)]
    if not len(density):
        return records
    hm0 = np.median(records.bands.hm0(np.nan_to_num(np.maximum(density, 0))))
    if hm0 > _MAX_USUAL_HM0:
        reason = Message(
            "their usual Hm0 would be {hm0} m (if the unit is not m²/Hz, set input.units)", hm0=f"{hm0:.0f}"
        )
        raise Question(about(_NOT_SPECTRA, reason), {"units": "cm"})
    # A wave spectrum is nearly empty over a good part of its bands; directions and spreads are not.
    if freq.size >= _FEWEST_BANDS_FOR_FLATNESS and _flatness(density) > _MAX_FLATNESS:
        raise InputError(about(_NOT_SPECTRA, Message("they have no peak")))
    if (density < 0).mean() > _MAX_NEGATIVE_SHARE:
        raise InputError(about(_NOT_SPECTRA, Message("many are negative")))
    return records


def _flatness(density: Array) -> float:
    """The median over the records of each spectrum's lowest quintile, as a share of its peak."""
    rising = np.sort(density, axis=-1)  # NaN comes last.
    known_bands = np.isfinite(density).sum(-1)
    rows = np.arange(len(density))
    return float(np.median(rising[rows, known_bands // 5] / rising[rows, known_bands - 1]))
