"""What an RAO's periods and headings are too few to give."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array, ratio
from twinsea.core.bands import Bands
from twinsea.engineering.motions import Response
from twinsea.models.vessel import Rao

_WIDEST_HEADING_STEP = 45.5  # Degrees. Yaw peaks between head and beam seas, and is nil in both.
_WIDEST_PERIOD_STEP = 1.3  # The factor between two periods beyond which a resonance fits between them.
_MUCH_IN_HOLES = 0.2
_MUCH_TOO_LOW = 0.1  # Of a motion.
_MOST_HIDDEN = 2  # The factor by which a peak is taken to stand above the RAO's values, at most.
_WITHIN_STEP = np.linspace(0.05, 0.95, 10)[:, None]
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


def of_periods(rao: Rao, bands: Bands, energy: Array, motions: Mapping[str, Response]) -> Iterator[str]:
    """`energy` is by usable record and band. `motions` are those whose peaks matter."""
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
        return
    for name, response in motions.items():
        weights = between_periods * (rao.freq[1:] * rao.freq[:-1]) ** response.derivative
        yield from _of_peaks(name, rao.freq, response.transfer, weights)


def _of_peaks(name: str, freq: Array, transfer: Array, weights: Array) -> Iterator[str]:
    """`weights` is the waves' energy in each step between the RAO's frequencies."""
    squares = np.abs(transfer) ** 2
    if np.isnan(squares).any():
        return
    squares = np.maximum(squares[:, squares.max(0).argmax()], _NO_MOTION**2)  # At its liveliest heading.
    as_given = weights @ (squares[1:] + squares[:-1]) / 2
    hidden = weights * _hidden_squares(freq, squares)
    if hidden.sum() <= 0:
        return
    too_low = 1 - np.sqrt(as_given / (as_given + hidden.sum()))
    if too_low > _MUCH_TOO_LOW:
        longer, shorter = 1 / freq[hidden.argmax() :][:2]
        yield (
            f"the RAO's periods are too far apart for the peak of {name} between {shorter:.3g} and "
            f"{longer:.3g} s, so that motion may be {too_low:.0%} too low"
        )


def _hidden_squares(freq: Array, squares: Array) -> Array:
    """For each step that holds a peak, by how much a resonance's mean square exceeds the straight line's.

    Near a resonance 1/|H|² is a parabola, whose curvature the values on its two flanks show.
    """
    found = np.zeros(freq.size - 1)
    inverse = 1 / squares
    slope = np.diff(inverse) / np.diff(freq)
    curvature = np.maximum(np.diff(slope) / (freq[2:] - freq[:-2]), 0)
    step = np.flatnonzero((slope[:-2] < 0) & (slope[2:] > 0)) + 1
    left, right = inverse[step], inverse[step + 1]
    sag = np.sqrt(curvature[step - 1] * curvature[step]) * np.diff(freq)[step] ** 2
    parabola = left + (right - left) * _WITHIN_STEP - sag * _WITHIN_STEP * (1 - _WITHIN_STEP)
    resonance = 1 / np.maximum(parabola, np.minimum(left, right) / _MOST_HIDDEN**2)
    found[step] = resonance.mean(0) - (squares[step] + squares[step + 1]) / 2
    return found
