"""Check an RAO against its longest wave, with which a vessel heaves, and with whose slope it tilts."""

from collections.abc import Iterator

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.models.linear_theory import deep_wavenumber, wavenumber
from twinsea.models.vessel import Rao

_HEAVE, _ROLL, _PITCH = (MOTIONS.index(name) for name in ("heave", "roll", "pitch"))
_LONG_PERIOD = 18
_HEAVE_TOLERANCE = 0.3
_ALONG = 0.7  # The cosine within which a wave runs along the axis that it tilts.
_END_ON = 0.99
_LEAST_TILT = 0.2  # Of the slope. Degrees for radians, or the reverse, is a factor of 57.
_MOST_TILT = 8.0
_SHALLOWEST = 5.0  # Metres of water that an RAO of unknown depth may be for.
_MOST_TILT_IN_SHALLOWEST = 2.5
_OUT_OF_PHASE = 60
_OPPOSED = 120
_ROLL_END_ON = 0.4  # Of the pitch.


def doubts(rao: Rao) -> Iterator[str]:
    if rao.has_open_sector:
        yield rao.heading_gap
    period = 1 / rao.freq[0]
    if not reaches_long_waves(rao):
        yield f"its longest period, {period:.1f} s, is too short to check its conventions against long waves"
        return
    heave = np.median(np.abs(rao.values[0, :, _HEAVE]))
    if abs(heave - 1) > _HEAVE_TOLERANCE:
        yield f"its heave at {period:.0f} s is {heave:.2f} of the wave, not about 1"

    most = _MOST_TILT
    if rao.depth is None:
        steeper = wavenumber(rao.freq[0], np.array(_SHALLOWEST)) / deep_wavenumber(rao.freq[0])
        most = max(most, _MOST_TILT_IN_SHALLOWEST * float(steeper))
    for name, tilt in tilts(rao).items():
        where = f"its {name} at {period:.0f} s"
        phase = abs(np.angle(tilt, deg=True))
        if not _LEAST_TILT <= abs(tilt) <= most:
            yield f"{where} is {abs(tilt):.2g} times the wave's slope, not about 1: check degrees and radians"
        elif phase > _OPPOSED:
            yield f"{where} opposes the wave's slope: check the headings, and lead against lag"
        elif phase > _OUT_OF_PHASE:
            yield f"{where} is {phase:.0f}° out of phase with the wave's slope: check the phases' unit"

    end_on = np.abs(np.cos(np.radians(rao.heading))) > _END_ON
    roll, pitch = np.abs(rao.values[0, end_on][:, [_ROLL, _PITCH]]).T
    if (roll > _ROLL_END_ON * pitch).any() and pitch.any():
        yield f"it rolls in head or following seas of {period:.0f} s: check that headings are from the bow"


def reaches_long_waves(rao: Rao) -> bool:
    return bool(1 / rao.freq[0] >= _LONG_PERIOD)


def is_in_phase(rao: Rao) -> bool:
    """Whether it is known to tilt with the slope of its longest wave."""
    phases = [abs(float(np.angle(tilt, deg=True))) for tilt in tilts(rao).values()]
    return reaches_long_waves(rao) and bool(phases) and max(phases) <= _OUT_OF_PHASE


def tilts(rao: Rao) -> dict[str, complex]:
    """Pitch and roll over the longest wave's slope, where the RAO has them. Following it gives 1."""
    slope = wavenumber(rao.freq[0], np.array(rao.depth or np.inf))
    angle = np.radians(rao.heading)
    found = {}
    for motion, along in ((_PITCH, np.cos(angle)), (_ROLL, np.sin(angle))):
        at = int(np.abs(along).argmax())
        # Phases may be reckoned from another point than the origin, but heave shows when the crest passes.
        crest = np.exp(1j * np.nan_to_num(np.angle(rao.values[0, at, _HEAVE])))
        if abs(along[at]) > _ALONG and np.isfinite(rao.values[0, at, motion]):
            found[MOTIONS[motion]] = complex(1j * rao.values[0, at, motion] / (crest * slope * along[at]))
    return found
