"""Tests of a record against what a sea can do, whatever its format. docs/method.md gives the reasons."""

import numpy as np

from twinsea.core.arrays import Array, Columns, pick, ratio
from twinsea.core.clock import strays
from twinsea.core.constant_columns import take_rows
from twinsea.core.messages import Message
from twinsea.models._convention import GRAVITY
from twinsea.schema.codes import QcTest, bit_where
from twinsea.stages.quality.dying import follows_a_collapse, is_faint_noise, is_on_deck
from twinsea.stages.quality.stuck import is_false_level, is_frozen, is_stuck, may_be_stuck

_STEEPEST = 1 / 7  # Height over wavelength. Waves break sooner.
_CALM_METRES = 0.2  # Below this Hm0 the sensor's noise may well set the periods.
_STEEPER_IN_A_CALM = 3  # The factor by which the limit of steepness is relaxed there.
# No wind makes a sea of longer periods.
_LONGEST_PEAK_SECONDS = 30
_LONGEST_MEAN_SECONDS = 25
# More than this share of m0, below this frequency, is a sensor's drift or the tide.
_DRIFT_SHARE = 0.25
_DRIFT_BELOW_HZ = 0.035
# Times Hm0. A real freak wave, with a height of 2.2 and a crest of 1.55, must pass.
_HIGHEST_WAVE = 2.8
_HIGHEST_CREST = 1.9
# A measured depth may differ from the stated one by the larger of these.
_TIDE_METRES = 5
_DEPTH_SHARE = 0.25

# A false wave, as from a GPS fault, is one segment with far more long-period power than the others.
_FALSE_WAVE_FACTOR = 40  # Times the median segment's long-period power.
_FALSE_WAVE_SHARE = 0.02  # Of the power of the whole record.
_FALSE_WAVE_LEAST_SEGMENTS = 5
_FADING_FACTOR = 12  # Between the power in a record's first and last thirds. No sea changes so fast.
_FADING_LEAST_SEGMENTS = 9

# In the order in which they are applied.
_SENSOR_TESTS = (
    (QcTest.DYING, is_faint_noise),
    (QcTest.BEYOND_OBSERVATION_ERROR, is_false_level),
    (QcTest.BEYOND_OBSERVATION_ERROR, is_stuck),
    (QcTest.FROZEN, is_frozen),
    (QcTest.DYING, follows_a_collapse),
    (QcTest.DYING, is_on_deck),
    (QcTest.STANDS_OUT, may_be_stuck),
)

# What to tell the user when most records fail one test.
ADVICE = {
    QcTest.TOO_STEEP: Message(
        "no sea is so steep. If its frequencies are in rad/s, set input.frequency_unit; else check "
        "input.units and the sample rate, or name a wrong column of periods in input.columns.ignore"
    ),
    QcTest.IMPOSSIBLE_PERIOD: Message(
        "no sea has such periods; check the unit of its frequencies or times, or raise spectrum.fmin"
    ),
    QcTest.LONG_PERIOD_ENERGY: Message(
        "only a sensor or a tide has so much energy beyond 29 s; spectrum.fmin=0.04 leaves it out"
    ),
    QcTest.IMPOSSIBLE_WAVE: Message("Hmax is impossible for its Hm0; the two may differ in their units"),
    QcTest.FROZEN: Message(
        "one record is repeated, as by a logger whose sensor has stopped; qc.physics=false keeps made-up seas"
    ),
    QcTest.DYING: Message("the sensor seems to be failing"),
    QcTest.OUT_OF_RANGE: Message("check input.units, and the file's codes for no value"),
    QcTest.TILTED: Message("the instrument leans by more than 10°, so its frame may have tipped"),
    QcTest.DEPTH_DISAGREES: Message(
        "the measured depth is far from station.depth; check that, station.sensor_height and "
        "input.pressure_kind"
    ),
    QcTest.MOSTLY_TAIL: Message("the pressure sensor lies too deep to feel these waves"),
    QcTest.NEGATIVE_DENSITY: Message("its values may be logarithms, or no densities at all"),
    QcTest.OUT_OF_WATER: Message("the sensor was in the air, or input.pressure_kind or the unit is wrong"),
    QcTest.TOO_SHORT: Message("its records are shorter than samples.min_seconds"),
}


def is_far_from(depth: Array, stated: float) -> Array:
    """Whether each measured depth differs from the stated one by more than a tide explains. Both are in m."""
    return np.asarray(np.abs(depth - stated) > max(_TIDE_METRES, _DEPTH_SHARE * stated))


def burst_tests(segment_power: Array) -> Array:
    """The bits of records that hold a lone burst of long waves, or whose signal fades or comes alive.

    `segment_power` is that of `spectra.Estimate`, with the shape (record, segment, 2).
    """
    total_power, long_power = np.moveaxis(segment_power, -1, 0)
    segment_count = np.isfinite(total_power).sum(-1)

    most_long_power = np.nan_to_num(long_power).max(-1)
    has_false_wave = (
        (segment_count >= _FALSE_WAVE_LEAST_SEGMENTS)
        & (most_long_power > _FALSE_WAVE_FACTOR * _row_medians(long_power))
        & (most_long_power > _FALSE_WAVE_SHARE * np.nansum(total_power, -1))
    )

    third = 3 * np.arange(total_power.shape[1]) // np.maximum(segment_count, 1)[:, None]
    at_start = _row_medians(np.where(third == 0, total_power, np.nan))
    at_end = _row_medians(np.where(third == 2, total_power, np.nan))
    changes = np.maximum(at_start, at_end) > _FADING_FACTOR * np.minimum(at_start, at_end)
    fades = (segment_count >= _FADING_LEAST_SEGMENTS) & changes
    return bit_where(QcTest.FALSE_WAVE, has_false_wave & ~fades) | bit_where(QcTest.FADING_SIGNAL, fades)


def _row_medians(values: Array) -> Array:
    """The upper median of each row, ignoring NaN. `np.nanmedian` is slow, and warns of empty rows."""
    middle = np.isfinite(values).sum(-1) // 2 % values.shape[1]
    return pick(np.sort(values), middle)


def steepness(hm0: Array, period: Array) -> Array:
    """Hm0 over the deep-water wavelength of the period."""
    return ratio(2 * np.pi * hm0, GRAVITY * period**2)


def is_too_steep(hm0: Array, period: Array) -> Array:
    steepest = np.where(hm0 >= _CALM_METRES, _STEEPEST, _STEEPER_IN_A_CALM * _STEEPEST)
    return np.asarray(steepness(hm0, period) > steepest)


def is_too_long(name: str, period: Array, columns: Columns) -> Array:
    """Whether a period is longer than any sea's. If `name` is not `tp`, it is taken as a mean period.

    Calms pass, and so does a model's `tp`: its faint swell may peak at any period.
    """
    is_sea = columns["hm0"] >= _CALM_METRES
    if name == "tp":
        return np.asarray(is_sea & ~columns["modelled"] & (period > _LONGEST_PEAK_SECONDS))
    return np.asarray(is_sea & (period > _LONGEST_MEAN_SECONDS))


def is_impossible_wave(name: str, height: Array, hm0: Array) -> Array:
    """Whether a height, of the variable called `name`, is too great for its record's Hm0."""
    highest = _HIGHEST_CREST if name == "crest_max" else _HIGHEST_WAVE
    return np.asarray(height > highest * np.maximum(hm0, _CALM_METRES))


def record_tests(columns: Columns, freq: Array, width: Array) -> Array:
    """Each record's `QcTest` bits from the tests of physics, of its date and of its sensor.

    The records are in time order. Beside their stored variables, `columns` holds `seconds`, `rounding` (the
    step in m that Hm0 was rounded to) and `modelled`. `freq` and `width` are the bands of `efth`, in Hz.
    """
    hm0 = columns["hm0"]
    absent = np.full(hm0.size, np.nan)
    peak_period = columns.get("tp", absent)
    period = absent  # The first of these that each record has.
    for name in ("tm02", "tz", "tm01", "tp"):
        period = np.where(np.isnan(period), columns.get(name, absent), period)
    is_mean_period = period != peak_period
    too_long = is_too_long("tp", peak_period, columns)
    too_long |= is_mean_period & is_too_long("mean", period, columns)

    too_high = np.zeros(hm0.size, bool)
    for name in ("hmax", "crest_max"):
        too_high |= is_impossible_wave(name, columns.get(name, absent), hm0 + columns["rounding"] / 2)

    drift_bands = freq < _DRIFT_BELOW_HZ
    drift_share = ratio((columns["efth"][:, drift_bands] * width[drift_bands]).sum(-1), (hm0 / 4) ** 2)
    return np.asarray(
        bit_where(QcTest.TOO_STEEP, is_too_steep(hm0 - columns["rounding"] / 2, period))
        | bit_where(QcTest.IMPOSSIBLE_PERIOD, too_long)
        | bit_where(QcTest.LONG_PERIOD_ENERGY, (hm0 >= _CALM_METRES) & (drift_share > _DRIFT_SHARE))
        | bit_where(QcTest.IMPOSSIBLE_WAVE, too_high)
        | bit_where(QcTest.STRAY_DATE, strays(columns["seconds"]))
        | _sensor_tests(columns)
    )


def _sensor_tests(columns: Columns) -> Array:
    """Each record's bit from the first sensor test that it fails. Model output has no sensor, and passes.

    Each test sees only the records that passed the tests before it.
    """
    tests = np.zeros(columns["hm0"].size, np.int32)
    rows = np.flatnonzero(np.isfinite(columns["hm0"]) & ~columns["modelled"])
    for test, find_failures in _SENSOR_TESTS:
        if not rows.size:
            break
        fails = find_failures({name: take_rows(values, rows) for name, values in columns.items()})
        tests[rows] |= bit_where(test, fails)
        rows = rows[~fails]
    return tests
