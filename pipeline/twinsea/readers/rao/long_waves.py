"""Checks of an RAO's conventions against its longest wave.

In a long enough wave any vessel heaves as the surface does, and tilts with its slope. An RAO that does not
has probably been read with the wrong units, signs or headings.

A doubt is the warning that says so.
"""

from collections.abc import Iterator

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.messages import Message
from twinsea.models.linear_theory import deep_wavenumber, wavenumber
from twinsea.models.vessel import Rao

_HEAVE, _ROLL, _PITCH = (MOTIONS.index(name) for name in ("heave", "roll", "pitch"))
_LONG_PERIOD_SECONDS = 18
_HEAVE_TOLERANCE = 0.3  # As a share of the wave's amplitude.

# A tilt is checked only in waves that run along it: the cosine between them is above this.
_LEAST_COSINE_ALONG = 0.7
# The size of a tilt, over the wave's slope. Degrees for radians, or the reverse, is a factor of 57.
_LEAST_TILT = 0.2
_MOST_TILT = 8.0
# An RAO of unknown depth may be for water this shallow, where the wave is steeper.
_SHALLOWEST_METRES = 5.0
_MOST_TILT_IN_SHALLOWEST = 2.5
# The phase between a tilt and the slope.
_OUT_OF_PHASE_DEGREES = 60
_OPPOSED_DEGREES = 120

# Head and following seas, and the most roll that is expected in them, as a share of the pitch.
_LEAST_COSINE_END_ON = 0.99
_MOST_ROLL_END_ON = 0.4


def doubts(rao: Rao) -> Iterator[str]:
    """A warning for a gap in the headings, and for each way in which the RAO does not follow long waves."""
    if rao.has_open_sector:
        yield rao.heading_gap
    longest_period = 1 / rao.freq[0]
    if not _reaches_long_waves(rao):
        yield Message(
            "its longest period, {period} s, is too short to check its conventions against long waves",
            period=f"{longest_period:.1f}",
        )
        return
    period = f"{longest_period:.0f}"
    heave = np.median(np.abs(rao.values[0, :, _HEAVE]))
    if abs(heave - 1) > _HEAVE_TOLERANCE:
        yield Message(
            "its heave at {period} s is {share} of the wave, not about 1", period=period, share=f"{heave:.2f}"
        )
    yield from _doubts_of_tilts(rao, period)
    if _rolls_end_on(rao):
        yield Message(
            "it rolls in head or following seas of {period} s: check that headings are from the bow",
            period=period,
        )


def is_in_phase(rao: Rao) -> bool:
    """Whether it is known to tilt with the slope of its longest wave."""
    phases = [_phase_degrees(tilt) for tilt in _tilts(rao).values()]
    return _reaches_long_waves(rao) and bool(phases) and max(phases) <= _OUT_OF_PHASE_DEGREES


def _reaches_long_waves(rao: Rao) -> bool:
    return bool(1 / rao.freq[0] >= _LONG_PERIOD_SECONDS)


def _doubts_of_tilts(rao: Rao, period: str) -> Iterator[str]:
    """Warnings on the size or the phase of pitch and roll. `period` is the longest, as it is to be shown."""
    most_tilt = _most_tilt(rao)
    for name, tilt in _tilts(rao).items():
        motion = Message(name)
        phase = _phase_degrees(tilt)
        if not _LEAST_TILT <= abs(tilt) <= most_tilt:
            yield Message(
                "its {motion} at {period} s is {ratio} times the wave's slope, not about 1: "
                "check degrees and radians",
                motion=motion,
                period=period,
                ratio=f"{abs(tilt):.2g}",
            )
        elif phase > _OPPOSED_DEGREES:
            yield Message(
                "its {motion} at {period} s opposes the wave's slope: "
                "check the headings, and lead against lag",
                motion=motion,
                period=period,
            )
        elif phase > _OUT_OF_PHASE_DEGREES:
            yield Message(
                "its {motion} at {period} s is {phase}° out of phase with the wave's slope: "
                "check the phases' unit",
                motion=motion,
                period=period,
                phase=f"{phase:.0f}",
            )


def _most_tilt(rao: Rao) -> float:
    """The largest tilt over the slope that raises no doubt. At an unknown depth the slope is deep water's."""
    if rao.depth is not None:
        return _MOST_TILT
    steepening = wavenumber(rao.freq[0], np.array(_SHALLOWEST_METRES)) / deep_wavenumber(rao.freq[0])
    return max(_MOST_TILT, _MOST_TILT_IN_SHALLOWEST * float(steepening))


def _rolls_end_on(rao: Rao) -> bool:
    """Whether it rolls in its longest wave from ahead or astern, where it should only pitch."""
    is_end_on = np.abs(np.cos(np.radians(rao.heading))) > _LEAST_COSINE_END_ON
    roll = np.abs(rao.values[0, is_end_on, _ROLL])
    pitch = np.abs(rao.values[0, is_end_on, _PITCH])
    return bool((roll > _MOST_ROLL_END_ON * pitch).any() and pitch.any())


def _phase_degrees(tilt: complex) -> float:
    """How far a tilt is out of phase with the slope, from 0 to 180."""
    return abs(float(np.angle(tilt, deg=True)))


def _tilts(rao: Rao) -> dict[str, complex]:
    """Pitch and roll over the longest wave's slope, where the RAO has them. Following the slope gives 1."""
    slope = wavenumber(rao.freq[0], np.array(rao.depth or np.inf))
    heading = np.radians(rao.heading)
    tilts = {}
    for motion, share_of_slope in ((_PITCH, np.cos(heading)), (_ROLL, np.sin(heading))):
        best_heading = int(np.abs(share_of_slope).argmax())
        share = share_of_slope[best_heading]
        motions = rao.values[0, best_heading]
        # Phases may be reckoned from another point than the origin, but heave shows when the crest passes.
        crest = np.exp(1j * np.nan_to_num(np.angle(motions[_HEAVE])))
        if abs(share) > _LEAST_COSINE_ALONG and np.isfinite(motions[motion]):
            tilts[MOTIONS[motion]] = complex(1j * motions[motion] / (crest * slope * share))
    return tilts
