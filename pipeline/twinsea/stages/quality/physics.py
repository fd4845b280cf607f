"""Tests of a record against what a sea can do, whatever its format. docs/method.md gives the reasons."""

import numpy as np

from twinsea.core.arrays import Array, Columns, ratio
from twinsea.core.clock import strays
from twinsea.models._convention import GRAVITY
from twinsea.schema.codes import QcTest, bit
from twinsea.stages.quality.sensor import (
    follows_a_collapse,
    is_faint_noise,
    is_false_level,
    is_frozen,
    is_on_deck,
    is_stuck,
    may_be_stuck,
)

_STEEPEST = 1 / 7
_CALM = 0.2  # Metres of Hm0, below which the sensor's noise may well set the periods.
_STEEPER_IN_A_CALM = 3
_LONGEST_PEAK = 30
_LONGEST_MEAN = 25
_SENSOR_BAND = 0.035  # Hz.
_SENSOR_SHARE = 0.25
_HIGHEST_WAVE = 2.8  # Times Hm0.
_HIGHEST_CREST = 1.9
_TIDE_METRES = 5
_DEPTH_SHARE = 0.25

ADVICE = {
    QcTest.TOO_STEEP: (
        "no sea is so steep. If its frequencies are in rad/s, set input.frequency_unit; else check "
        "input.units and the sample rate, or name a wrong column of periods in input.columns.ignore"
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


def steepness(hm0: Array, period: Array) -> Array:
    return ratio(2 * np.pi * hm0, GRAVITY * period**2)


def is_too_steep(hm0: Array, period: Array) -> Array:
    steepest = np.where(hm0 >= _CALM, _STEEPEST, _STEEPER_IN_A_CALM * _STEEPEST)
    return np.asarray(steepness(hm0, period) > steepest)


def is_too_long(name: str, period: Array, given: Columns) -> Array:
    """A model's faint swell may peak at any period."""
    is_sea = given["hm0"] >= _CALM
    if name == "tp":
        return np.asarray(is_sea & ~given["modelled"] & (period > _LONGEST_PEAK))
    return np.asarray(is_sea & (period > _LONGEST_MEAN))


def is_impossible_wave(name: str, height: Array, hm0: Array) -> Array:
    highest = _HIGHEST_CREST if name == "crest_max" else _HIGHEST_WAVE
    return np.asarray(height > highest * np.maximum(hm0, _CALM))


def record_tests(given: Columns, freq: Array, width: Array) -> Array:
    """For records in time order."""
    hm0 = given["hm0"]
    absent = np.full(hm0.size, np.nan)
    mean_period = absent
    for name in ("tm02", "tz", "tm01", "tp"):
        mean_period = np.where(np.isnan(mean_period), given.get(name, absent), mean_period)
    has_mean_period = mean_period != given.get("tp", absent)
    too_long = is_too_long("tp", given.get("tp", absent), given)
    too_long |= has_mean_period & is_too_long("mean", mean_period, given)

    too_high = np.zeros(hm0.size, bool)
    for name in ("hmax", "crest_max"):
        too_high |= is_impossible_wave(name, given.get(name, absent), hm0 + given["rounding"] / 2)

    low = freq < _SENSOR_BAND
    sensor_share = ratio((given["efth"][:, low] * width[low]).sum(-1), (hm0 / 4) ** 2)
    return np.asarray(
        bit(QcTest.TOO_STEEP, is_too_steep(hm0 - given["rounding"] / 2, mean_period))
        | bit(QcTest.IMPOSSIBLE_PERIOD, too_long)
        | bit(QcTest.LONG_PERIOD_ENERGY, (hm0 >= _CALM) & (sensor_share > _SENSOR_SHARE))
        | bit(QcTest.IMPOSSIBLE_WAVE, too_high)
        | bit(QcTest.STRAY_DATE, strays(given["seconds"]))
        | _sensor_tests(given)
    )


def _sensor_tests(given: Columns) -> Array:
    """A model has no sensor to fail."""
    tests = np.zeros(given["hm0"].size, np.int32)
    rows = np.flatnonzero(np.isfinite(given["hm0"]) & ~given["modelled"])
    for test, is_found in (
        (QcTest.DYING, is_faint_noise),
        (QcTest.BEYOND_OBSERVATION_ERROR, is_false_level),
        (QcTest.BEYOND_OBSERVATION_ERROR, is_stuck),
        (QcTest.FROZEN, is_frozen),
        (QcTest.DYING, follows_a_collapse),
        (QcTest.DYING, is_on_deck),
        (QcTest.STANDS_OUT, may_be_stuck),
    ):
        if rows.size:
            found = is_found({name: values[rows] for name, values in given.items()})
            tests[rows] |= bit(test, found)
            rows = rows[~found]
    return tests
