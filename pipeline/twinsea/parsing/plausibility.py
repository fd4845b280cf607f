"""Keep tables that merely look like spectra, such as directions, from passing for them."""

import numpy as np

from twinsea.core.errors import InputError, Question
from twinsea.schema.parts import Records

_MAX_USUAL_HM0 = 20
_FLAT = 0.15
_BANDS_TO_JUDGE = 20
_WAVE_BAND = (0.02, 2.0)


def require_wave_spectra(records: Records) -> Records:
    assert records.bands is not None
    assert records.density is not None
    freq = records.bands.freq
    if ((freq >= _WAVE_BAND[0]) & (freq <= _WAVE_BAND[1])).sum() < 3 or freq[0] > 0.3:
        raise InputError(
            f"its columns, {freq[0]:g} to {freq[-1]:g}, are not the frequencies of sea waves in Hz"
        )
    density = records.density[(records.density > 0).any(-1)]
    if not len(density):
        return records
    hm0 = np.median(records.bands.hm0(np.nan_to_num(np.maximum(density, 0))))
    ordered, present = np.sort(density, axis=-1), np.isfinite(density).sum(-1)
    rows = np.arange(len(density))
    # A wave spectrum is nearly empty over a good part of its bands; directions and spreads are not.
    flatness = np.median(ordered[rows, present // 5] / ordered[rows, present - 1])
    reason = ""
    if hm0 > _MAX_USUAL_HM0:
        reason = f"their usual Hm0 would be {hm0:.0f} m (if the unit is not m²/Hz, set input.units)"
    elif flatness > _FLAT and freq.size >= _BANDS_TO_JUDGE:
        reason = "they have no peak"
    elif (density < 0).mean() > 0.2:
        reason = "many are negative"
    if reason:
        cause = f"its values are directions or something else, not wave spectra: {reason}"
        raise Question(cause, {"units": "cm"}) if hm0 > _MAX_USUAL_HM0 else InputError(cause)
    return records
