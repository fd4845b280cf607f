"""The motions that an RAO cannot give, and warnings that its periods or headings are too few."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from twinsea.config.operations import MOTIONS
from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.messages import Message, quantity_named
from twinsea.engineering.motions import Response
from twinsea.models.vessel import Rao

_NO_MOTION = 1e-6  # In m or radians for a wave of 1 m: what a solver leaves of a zero.
_NEARLY_ALIGNED = np.sin(np.radians(5))
_NEED_WAVES_ACROSS = ("sway", "roll", "yaw")
_NEED_WAVES_ALONG = ("surge", "pitch", "yaw")

_WIDEST_HEADING_STEP = 45.5  # Degrees. Yaw peaks between head and beam seas, and is nil in both.
_WIDEST_PERIOD_STEP = 1.3  # The factor between two periods beyond which a resonance fits between them.
# Shares of the wave energy.
_MUCH_OUTSIDE = 0.1
_MUCH_IN_HOLES = 0.2
_MUCH_TOO_LOW = 0.1  # As a share of the motion.
_MOST_HIDDEN = 2  # The factor by which a peak is taken to stand above the RAO's values, at most.
_WITHIN_STEP = np.linspace(0.05, 0.95, 10)[:, None]  # Where a step between two frequencies is sampled.


def without_unsupported_motions(rao: Rao) -> Rao:
    """With NaN for the motions that are zero throughout, or that waves from its headings do not excite."""
    angle = np.radians(rao.heading)
    is_absent = (np.abs(rao.values) < _NO_MOTION).all((0, 1))
    has_only_head_and_following_seas = (np.abs(np.sin(angle)) < _NEARLY_ALIGNED).all()
    if has_only_head_and_following_seas:
        is_absent |= np.isin(MOTIONS, _NEED_WAVES_ACROSS)
    has_only_beam_seas = (np.abs(np.cos(angle)) < _NEARLY_ALIGNED).all()
    if has_only_beam_seas:
        is_absent |= np.isin(MOTIONS, _NEED_WAVES_ALONG)
    return replace(rao, values=np.where(is_absent, np.nan, rao.values))


def heading_gap_warnings(rao: Rao) -> Iterator[str]:
    if rao.heading_steps.max() > _WIDEST_HEADING_STEP:
        yield rao.heading_gap


def energy_outside_warnings(shares: Array) -> Iterator[str]:
    """`shares` is what `share_outside` returns, with NaN for a record that does not count."""
    if not np.isfinite(shares).any():
        return
    mean_share = np.nanmean(shares)
    if mean_share > _MUCH_OUTSIDE:
        yield Message(
            "{share} of the wave energy lies outside the RAO's periods, where its last values are held",
            share=f"{mean_share:.0%}",
        )


def period_gap_warnings(
    rao: Rao, bands: Bands, energy: Array, motions: Mapping[str, Response]
) -> Iterator[str]:
    """Warn if much energy lies between periods that are far apart, or else of each peak that they miss.

    `energy` is by usable record and band. `motions` are those whose peaks matter.
    """
    variance = energy.sum(-1)
    has_energy = variance > 0
    if not has_energy.any():
        return
    # As one product, which needs no array of shares for many years' spectra.
    mean_shares = (1 / variance[has_energy]) @ energy[has_energy] / has_energy.sum()
    share_below_each = (bands.share_below(rao.freq) * mean_shares).sum(-1)
    share_by_step = np.diff(share_below_each)
    is_hole = rao.freq[1:] > _WIDEST_PERIOD_STEP * rao.freq[:-1]
    share_by_hole = np.where(is_hole, share_by_step, 0)
    if share_by_hole.sum() > _MUCH_IN_HOLES:
        shorter, longer = _periods_about(rao.freq, share_by_hole.argmax())
        yield Message(
            "{share} of the wave energy lies in holes between the RAO's periods, chiefly "
            "from {shorter} to {longer} s, so motions may be far too low",
            share=f"{share_by_hole.sum():.0%}",
            shorter=f"{shorter:.3g}",
            longer=f"{longer:.3g}",
        )
        return
    for name, response in motions.items():
        # Each derivative multiplies the variance by the square of the frequency.
        weights = share_by_step * (rao.freq[1:] * rao.freq[:-1]) ** response.derivative
        yield from _missed_peak_warnings(name, rao.freq, response.transfer, weights)


def _periods_about(freq: Array, step: np.intp) -> tuple[float, float]:
    """The shorter and the longer period in s at the ends of a step between rising frequencies."""
    return 1 / freq[step + 1], 1 / freq[step]


def _missed_peak_warnings(name: str, freq: Array, transfer: Array, weights: Array) -> Iterator[str]:
    """Warn if a resonance between two of the RAO's frequencies would add much to a motion.

    `transfer` is by frequency and heading. `weights` is the waves' energy in each step between frequencies.
    """
    squares = np.abs(transfer) ** 2
    if np.isnan(squares).any():
        return
    heading_of_peak = squares.max(0).argmax()
    squares = np.maximum(squares[:, heading_of_peak], _NO_MOTION**2)
    interpolated_variance = weights @ (squares[1:] + squares[:-1]) / 2
    hidden_by_step = weights * _hidden_squares(freq, squares)
    if hidden_by_step.sum() <= 0:
        return
    shortfall = 1 - np.sqrt(interpolated_variance / (interpolated_variance + hidden_by_step.sum()))
    if shortfall > _MUCH_TOO_LOW:
        shorter, longer = _periods_about(freq, hidden_by_step.argmax())
        yield Message(
            "the RAO's periods are too far apart for the peak of {motion} between {shorter} and "
            "{longer} s, so that motion may be {share} too low",
            motion=quantity_named(name),
            shorter=f"{shorter:.3g}",
            longer=f"{longer:.3g}",
            share=f"{shortfall:.0%}",
        )


def _hidden_squares(freq: Array, squares: Array) -> Array:
    """For each step that holds a peak, by how much a resonance's mean square exceeds the straight line's.

    Near a resonance 1/|H|² is a parabola, whose curvature the values on its two flanks show. The other
    steps have 0.
    """
    inverse = 1 / squares
    slope = np.diff(inverse) / np.diff(freq)
    curvature = np.maximum(np.diff(slope) / (freq[2:] - freq[:-2]), 0)
    # A step holds a peak if the inverse falls in the step before it, and rises in the step after it.
    steps = np.flatnonzero((slope[:-2] < 0) & (slope[2:] > 0)) + 1
    left, right = inverse[steps], inverse[steps + 1]
    sag = np.sqrt(curvature[steps - 1] * curvature[steps]) * np.diff(freq)[steps] ** 2
    parabola = left + (right - left) * _WITHIN_STEP - sag * _WITHIN_STEP * (1 - _WITHIN_STEP)
    resonance = 1 / np.maximum(parabola, np.minimum(left, right) / _MOST_HIDDEN**2)

    hidden = np.zeros(freq.size - 1)
    hidden[steps] = resonance.mean(0) - (squares[steps] + squares[steps + 1]) / 2
    return hidden
