"""What an RAO's periods and headings are too few to give."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array, ratio
from twinsea.core.bands import Bands
from twinsea.models.vessel import Rao

_WIDEST_HEADING_STEP = 45.5  # Degrees. Yaw peaks between head and beam seas, and is nil in both.
_WIDEST_PERIOD_STEP = 1.3  # The factor between two periods beyond which a resonance fits between them.
_MUCH_IN_HOLES = 0.2
_NO_MOTION = 1e-6  # In m or radians for a wave of 1 m: what a solver leaves of a zero.
_ALIGNED = np.sin(np.radians(5))
_NEED_WAVES_ACROSS = ("sway", "roll", "yaw")
_NEED_WAVES_ALONG = ("surge", "pitch", "yaw")


def as_far_as_given(rao: Rao) -> Rao:
    """Without the motions that are zero throughout, or that waves from its headings do not excite."""
    angle = np.radians(rao.heading)
    is_absent = (np.abs(rao.values) < _NO_MOTION).all((0, 1))
    if (np.abs(np.sin(angle)) < _ALIGNED).all():
        is_absent |= np.isin(MOTIONS, _NEED_WAVES_ACROSS)
    if (np.abs(np.cos(angle)) < _ALIGNED).all():
        is_absent |= np.isin(MOTIONS, _NEED_WAVES_ALONG)
    # `of_headings` says that, of any RAO.
    warnings = tuple(line for line in rao.warnings if not line.endswith(rao.heading_gap))
    return replace(rao, values=np.where(is_absent, np.nan, rao.values), warnings=warnings)


def of_headings(rao: Rao) -> Iterator[str]:
    if rao.heading_steps.max() > _WIDEST_HEADING_STEP:
        yield rao.heading_gap


def of_periods(rao: Rao, bands: Bands, energy: Array) -> Iterator[str]:
    """`energy` is by usable record and band."""
    shares = ratio(energy, energy.sum(-1, keepdims=True))
    shares = shares[np.isfinite(shares).all(-1)]
    if not shares.size:
        return
    between_periods = np.diff((bands.share_below(rao.freq) * shares.mean(0)).sum(-1))
    in_holes = between_periods * (rao.freq[1:] > _WIDEST_PERIOD_STEP * rao.freq[:-1])
    if in_holes.sum() > _MUCH_IN_HOLES:
        longer, shorter = 1 / rao.freq[in_holes.argmax() :][:2]
        yield (
            f"{in_holes.sum():.0%} of the wave energy lies in holes between the RAO's periods, chiefly "
            f"from {shorter:.3g} to {longer:.3g} s, so motions may be far too low"
        )
