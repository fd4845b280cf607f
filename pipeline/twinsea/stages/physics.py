"""Tests of a record against what a sea can do, whatever its format. docs/method.md gives the reasons."""

import numpy as np

from twinsea.core.arrays import Array, Columns, group_means, ratio
from twinsea.core.clock import strays
from twinsea.models._convention import GRAVITY
from twinsea.schema.codes import QcTest, bit

INPUTS = ("hm0", "tp", "tm01", "tm02", "tz", "hmax", "crest_max", "dir_mean", "dir_peak", "modelled")

_STEEPEST = 1 / 7
_CALM = 0.2  # Metres of Hm0, below which the sensor's noise may well set the periods.
_LONGEST_PEAK, _LONGEST_MEAN = 30, 25
_SENSOR_BAND, _SENSOR_SHARE = 0.035, 0.25
_HIGHEST_WAVE, _HIGHEST_CREST = 2.8, 1.9
_FEW_BANDS, _FAINT = 12, 0.35
_COLLAPSE, _COLLAPSE_HOURS = 4, 3
_TIDE_METRES, _DEPTH_SHARE = 5, 0.25

ADVICE = {
    QcTest.TOO_STEEP: (
        "no sea is so steep. If its frequencies are in rad/s, set input.frequency_unit; else check "
        "input.units and the sample rate"
    ),
    QcTest.IMPOSSIBLE_PERIOD: (
        "no sea has such periods; check the unit of its frequencies or times, or raise spectrum.fmin"
    ),
    QcTest.LONG_PERIOD_ENERGY: (
        "only a sensor or a tide has so much energy beyond 29 s; spectrum.fmin=0.04 leaves it out"
    ),
    QcTest.IMPOSSIBLE_WAVE: "Hmax is impossible for its Hm0; the two may differ in their units",
    QcTest.FROZEN: (
        "one record is repeated, as by a logger whose sensor has stopped; qc.physics=false keeps made-up seas"
    ),
    QcTest.DYING: "the sensor seems to be failing",
    QcTest.OUT_OF_RANGE: "check input.units, and the file's codes for no value",
    QcTest.TILTED: "the instrument leans by more than 10°, so its frame may have tipped",
    QcTest.DEPTH_DISAGREES: (
        "the measured depth is far from station.depth; check that, station.sensor_height and "
        "input.pressure_kind"
    ),
    QcTest.MOSTLY_TAIL: "the pressure sensor lies too deep to feel these waves",
    QcTest.NEGATIVE_DENSITY: "its values may be logarithms, or no densities at all",
    QcTest.OUT_OF_WATER: "the sensor was in the air, or input.pressure_kind or the unit is wrong",
    QcTest.TOO_SHORT: "its records are shorter than samples.min_seconds",
}


def is_far_from(depth: Array, stated: float) -> Array:
    return np.asarray(np.abs(depth - stated) > max(_TIDE_METRES, _DEPTH_SHARE * stated))


def burst_tests(history: Array) -> Array:
    """From the power of each segment: a lone burst of long waves, and a signal that fades or comes alive."""
    total, long = np.moveaxis(history, -1, 0)
    counts = np.isfinite(total).sum(-1)
    usual, most = _median(long), np.nan_to_num(long).max(-1)
    is_false = (counts >= 5) & (most > 40 * usual) & (most > 0.02 * np.nansum(total, -1))
    third = 3 * np.arange(total.shape[1]) // np.maximum(counts, 1)[:, None]
    first, last = (_median(np.where(third == which, total, np.nan)) for which in (0, 2))
    fades = (counts >= 9) & (np.maximum(first, last) > 12 * np.minimum(first, last))
    return bit(QcTest.FALSE_WAVE, is_false & ~fades) | bit(QcTest.FADING_SIGNAL, fades)


def _median(values: Array) -> Array:
    """Of each row's values that are present; NumPy's own is slow, and warns of empty rows."""
    return np.asarray(
        np.sort(values)[np.arange(len(values)), np.isfinite(values).sum(-1) // 2 % values.shape[1]]
    )


def record_tests(given: Columns, freq: Array, width: Array) -> Array:
    """For records in time order."""
    absent = np.full(len(given["hm0"]), np.nan)
    hm0, tp, tm01, tm02, tz, hmax, crest = (given.get(name, absent).astype(float) for name in INPUTS[:7])
    mean_period = np.select([np.isfinite(period) for period in (tm02, tz, tm01)], [tm02, tz, tm01], tp)
    steepness, is_sea = ratio(2 * np.pi * hm0, GRAVITY * mean_period**2), hm0 >= _CALM
    is_measured = given.get("modelled", np.zeros(len(hm0))) == 0
    low = freq < _SENSOR_BAND
    sensor_share = ratio((given["efth"][:, low] * width[low]).sum(-1), (hm0 / 4) ** 2)
    tests = (
        bit(QcTest.TOO_STEEP, steepness > np.where(is_sea, _STEEPEST, 3 * _STEEPEST))
        | bit(
            QcTest.IMPOSSIBLE_PERIOD,
            is_sea & ((is_measured & (tp > _LONGEST_PEAK)) | (mean_period > _LONGEST_MEAN)),
        )
        | bit(QcTest.LONG_PERIOD_ENERGY, is_sea & (sensor_share > _SENSOR_SHARE))
        | bit(
            QcTest.IMPOSSIBLE_WAVE,
            (hmax > _HIGHEST_WAVE * np.maximum(hm0, _CALM))
            | (crest > _HIGHEST_CREST * np.maximum(hm0, _CALM)),
        )
        | bit(QcTest.STRAY_DATE, strays(given["seconds"]))
    )
    rows = np.flatnonzero(np.isfinite(hm0) & is_measured)
    for test, is_found in ((QcTest.FROZEN, _is_frozen), (QcTest.DYING, _is_dying)):
        if rows.size:
            found = is_found(
                {name: given[name][rows] for name in ("seconds", "efth", *INPUTS) if name in given}
            )
            tests[rows] |= bit(test, found)
            rows = rows[~found]
    return tests


def _is_frozen(given: Columns) -> Array:
    """The copies in a run of like records. Rounded parameters repeat by chance, so they need a long run."""
    values = np.nan_to_num(
        np.column_stack([given["efth"], *(given[name] for name in INPUTS if name in given)])
    )
    seconds, hm0 = given["seconds"], given["hm0"]
    is_copy = np.r_[False, (values[1:] == values[:-1]).all(-1)]
    run = np.cumsum(~is_copy) - 1
    size = np.bincount(run)[run]
    hours = (seconds[np.r_[~is_copy[1:], True]] - seconds[~is_copy])[run] / 3600
    is_fine = (np.abs(hm0 * 10 - np.round(hm0 * 10)) > 1e-3).mean() > 0.5
    has_period = np.isfinite([given[name] for name in INPUTS[1:5] if name in given] or [hm0 * np.nan]).any(0)
    least_hours = np.where(has_period, 6 if is_fine else 24, 18 if is_fine else 72)
    of_parameters = (size >= 6) & (hours >= least_hours) & (hm0 > 2 * _CALM)
    # A few hours of one shape and nothing else is somebody's example.
    is_made_up = np.ptp(np.nan_to_num(given.get("tm02", hm0))) < 1e-6
    of_spectra = (size >= 3) & ((hours > 12) | (not is_made_up))
    return np.asarray(is_copy & np.where(np.isfinite(given["efth"][:, 0]), of_spectra, of_parameters))


def _is_dying(given: Columns) -> Array:
    """Faint records in which little but the last digit is left, and those after a fall that no sea makes."""
    hm0, seconds, density = given["hm0"], given["seconds"], given["efth"]
    bands = np.where(
        np.isfinite(density[:, 0]) & (density.shape[1] > 2 * _FEW_BANDS), (density > 0).sum(-1), np.inf
    )
    is_faint = hm0 < _FAINT
    run = np.cumsum(np.r_[True, is_faint[1:] != is_faint[:-1]]) - 1
    change = np.abs(np.diff(np.log(np.maximum(hm0, 1e-3)), prepend=np.log(max(hm0[0], 1e-3))))
    sparse, erratic, bare = (
        group_means(v, run, run[-1] + 1)[run] for v in (bands <= _FEW_BANDS, change, bands <= 2)
    )
    dying = is_faint & (sparse > 0.5) & ((erratic > 0.25) | (bare > 0.3))
    if len(hm0) < 6:
        return np.asarray(dying)
    windows = np.lib.stride_tricks.sliding_window_view(hm0, 3)
    before, after = windows.min(-1)[:-3], windows.max(-1)[3:]
    is_sudden = np.diff(seconds)[2:-2] <= _COLLAPSE_HOURS * 3600
    for fall in np.flatnonzero(is_sudden & (before > _COLLAPSE * after) & (before > 4 * _CALM)):
        recovers = np.r_[hm0[fall + 3 :] > min(before[fall] / 3, 3 * after[fall]), True].argmax()
        dying[fall + 3 : fall + 3 + recovers] = True
    return np.asarray(dying)
