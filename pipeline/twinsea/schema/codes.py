"""Flags and reason codes. Their numbers are stored in users' files: add to them, never renumber."""

from enum import IntEnum, IntFlag

import numpy as np

from twinsea.core.arrays import Array


class QcFlag(IntEnum):
    """QARTOD's flags."""

    PASS = 1
    NOT_EVALUATED = 2
    SUSPECT = 3
    FAIL = 4
    MISSING = 9


class QcTest(IntFlag):
    """What was found in a record. `flag_from_tests` turns these into its flag."""

    GRUBBS = 1
    LOCAL = 2
    BEYOND_OBSERVATION_ERROR = 4
    OUT_OF_RANGE = 8
    NO_DATA = 16
    VENDOR_ERROR = 32
    VENDOR_WARNING = 64
    TOO_MANY_BAD_SAMPLES = 128
    MANY_BAD_SAMPLES = 256
    TOO_SHORT = 512
    CUT_SHORT = 1024
    LEVEL_SHIFT = 2048
    FROM_PRESSURE = 4096
    PROVIDER_DISAGREES = 8192
    DUPLICATE_DISAGREES = 16384
    TOO_STEEP = 1 << 15
    IMPOSSIBLE_PERIOD = 1 << 16
    LONG_PERIOD_ENERGY = 1 << 17
    IMPOSSIBLE_WAVE = 1 << 18
    FROZEN = 1 << 19
    DYING = 1 << 20
    STRAY_DATE = 1 << 21
    TILTED = 1 << 22
    DEPTH_DISAGREES = 1 << 23
    MOSTLY_TAIL = 1 << 24
    NEGATIVE_DENSITY = 1 << 25
    OUT_OF_WATER = 1 << 26
    FALSE_WAVE = 1 << 27
    FADING_SIGNAL = 1 << 28
    STANDS_OUT = 1 << 29
    VALUE_DROPPED = 1 << 30


# The tests that `qc.physics` turns on.
PHYSICS_TESTS = (
    QcTest.TOO_STEEP
    | QcTest.IMPOSSIBLE_PERIOD
    | QcTest.LONG_PERIOD_ENERGY
    | QcTest.IMPOSSIBLE_WAVE
    | QcTest.FROZEN
    | QcTest.DYING
    | QcTest.STRAY_DATE
)
# What quality control finds anew in stored records. The other tests need the samples or the file.
SERIES_TESTS = (
    QcTest.GRUBBS
    | QcTest.LOCAL
    | QcTest.BEYOND_OBSERVATION_ERROR
    | QcTest.STANDS_OUT
    | QcTest.OUT_OF_RANGE
    | PHYSICS_TESTS
)
# Each of these rejects a record.
FAILING_TESTS = (
    QcTest.BEYOND_OBSERVATION_ERROR
    | QcTest.OUT_OF_RANGE
    | QcTest.VENDOR_ERROR
    | QcTest.TOO_MANY_BAD_SAMPLES
    | QcTest.TOO_SHORT
    | QcTest.LEVEL_SHIFT
    | PHYSICS_TESTS
    | QcTest.TILTED
    | QcTest.MOSTLY_TAIL
    | QcTest.NEGATIVE_DENSITY
    | QcTest.OUT_OF_WATER
    | QcTest.FALSE_WAVE
    | QcTest.FADING_SIGNAL
)
# These two together reject a record, since a spectrum from pressure rests on its depth.
_WRONG_DEPTH = int(QcTest.FROM_PRESSURE | QcTest.DEPTH_DISAGREES)
# Each of these makes a record suspect, which still counts as usable.
SUSPECT_TESTS = (
    QcTest.VENDOR_WARNING
    | QcTest.MANY_BAD_SAMPLES
    | QcTest.CUT_SHORT
    | QcTest.FROM_PRESSURE
    | QcTest.PROVIDER_DISAGREES
    | QcTest.DUPLICATE_DISAGREES
    | QcTest.DEPTH_DISAGREES
    | QcTest.STANDS_OUT
)


def bit_where(test: QcTest, found: Array) -> Array:
    """The test's bit where `found` is true, and 0 elsewhere, as int32."""
    return np.where(found, int(test), 0).astype(np.int32)


def vendor_tests(flag: Array) -> Array:
    """The tests that stand for a provider's own flags, which are in QARTOD's terms."""
    failed = (flag == QcFlag.FAIL) | (flag == QcFlag.MISSING)
    return bit_where(QcTest.VENDOR_ERROR, failed) | bit_where(QcTest.VENDOR_WARNING, flag == QcFlag.SUSPECT)


def flag_from_tests(tests: Array, evaluated: Array | bool = False) -> Array:
    """Each record's `QcFlag`, from its `QcTest` bits.

    A record with nothing against it passes if it was `evaluated` against its neighbours, and is otherwise
    marked as not evaluated.
    """
    has_wrong_depth = tests & _WRONG_DEPTH == _WRONG_DEPTH
    conditions = {  # The first that holds is taken.
        QcFlag.MISSING: tests & int(QcTest.NO_DATA) > 0,
        QcFlag.FAIL: (tests & int(FAILING_TESTS) > 0) | has_wrong_depth,
        QcFlag.SUSPECT: tests & int(SUSPECT_TESTS) > 0,
        QcFlag.PASS: np.broadcast_to(evaluated, tests.shape),
    }
    return np.select(list(conditions.values()), list(conditions), QcFlag.NOT_EVALUATED).astype(np.int8)


def is_usable(flag: Array) -> Array:
    """Whether each `QcFlag` lets its record into later stages: all do but fail and missing."""
    return np.asarray((flag != QcFlag.FAIL) & (flag != QcFlag.MISSING))


def describe_tests(tests: int) -> str:
    """The names of the bits that are set, in lower case and parted by spaces."""
    return " ".join(str(test.name).lower() for test in QcTest if tests & test)


def count_tests(tests: Array) -> dict[str, int]:
    """How many records each test marked, for the tests that marked any."""
    counts = {describe_tests(test): int((tests & test > 0).sum()) for test in QcTest}
    return {name: count for name, count in counts.items() if count}


def with_no_data(tests: Array, hm0: Array) -> Array:
    """Mark the records that have no height, unless another test already says why."""
    return np.asarray(tests | bit_where(QcTest.NO_DATA, np.isnan(hm0) & is_usable(flag_from_tests(tests))))


class Basis(IntEnum):
    """The signal, or the provider's value, that a record's spectrum or Hm0 comes from."""

    PROVIDER = 0
    ELEVATION = 1
    SURFACE_TRACKING = 2
    PRESSURE = 3
    VELOCITY = 4
    PROVIDER_H13 = 5
    CONVERTED_FROM_H10 = 6


class North(IntEnum):
    """What a record's directions are measured from. `AS_GIVEN` means that its file does not say."""

    NO_DIRECTION = 0
    TRUE = 1
    MAGNETIC = 2
    AS_GIVEN = 3


class DirectionSource(IntEnum):
    """What a record's directions were found from."""

    NONE = 0
    PROVIDER = 1
    DISPLACEMENTS = 2
    VELOCITIES = 3
    BEAMS_TRIED_ON_SIMULATIONS_ONLY = 4


class WaveStatus(IntEnum):
    """Where a record's statistics of single waves come from, or why it has none."""

    NO_SAMPLES = 0
    MEASURED = 1
    MEASURED_BY_PROVIDER = 2
    SURFACE_NOT_MEASURED = 3
    BAD_SAMPLES = 4
    TOO_FEW_WAVES = 5
    MEASURED_THROUGH_FILTER = 6


class DofSource(IntEnum):
    """Where a spectrum's degrees of freedom come from."""

    UNKNOWN = 0
    OWN_SPECTRUM = 1
    CONFIGURED = 2
    ESTIMATED_FROM_DATA = 3
    MODEL_HAS_NO_SCATTER = 4


class PeakStatus(IntEnum):
    """The outcome of the two-peak rule."""

    TWO_PEAKS = 0
    ONE_PEAK = 1
    TOO_CALM = 2
    NO_SPECTRUM = 3
    REJECTED = 4


def has_usable_spectrum(peak_status: Array) -> Array:
    """Whether each `PeakStatus` is that of a record which has a spectrum and was not rejected."""
    return np.asarray(peak_status <= PeakStatus.TOO_CALM)


class SplitMethod(IntEnum):
    """What gave the frequency that parts swell from wind sea."""

    NONE = 0
    HWANG = 1
    TROUGH = 2
    WANG_HWANG = 3


class FitStatus(IntEnum):
    """Whether a record has a grid fit, or why not. Codes 1 to 4 are those of `PeakStatus`."""

    FITTED = 0
    ONE_PEAK = 1
    TOO_CALM = 2
    NO_SPECTRUM = 3
    REJECTED = 4
    NOT_SIGNIFICANT = 5
    NO_VALID_PAIR = 6


class GammaEdge(IntEnum):
    """Which fitted γ lies at an end of the grid."""

    NONE = 0
    GAMMA1 = 1
    GAMMA2 = 2
    BOTH = 3


class SeaKind(IntEnum):
    """The kind of a two-peaked sea, by the swell's share of the energy."""

    NONE = 0
    SWELL_DOMINATED = 1
    MIXED = 2
    WIND_DOMINATED = 3


class RefineStatus(IntEnum):
    """The outcome of the refined fit."""

    CONVERGED = 0
    AT_BOUND = 1
    NOT_CONVERGED = 2
    NO_GRID_FIT = 3


class SystemsStatus(IntEnum):
    """Whether a record has fitted systems, or why not. Codes 3 and 4 are those of `PeakStatus`."""

    FITTED = 0
    NO_SPECTRUM = 3
    REJECTED = 4


class SystemKind(IntEnum):
    """The kind of one wave system, by wave age."""

    UNKNOWN = 0
    SWELL = 1
    WIND_SEA = 2


class RangeStatus(IntEnum):
    """Whether a record lies in the range that a formula is valid for."""

    IN_RANGE = 0
    OUT_OF_RANGE = 1
    NOT_APPLICABLE = 2


def range_status(applies: Array, in_range: Array) -> Array:
    """Each record's `RangeStatus`."""
    status = np.where(in_range, RangeStatus.IN_RANGE, RangeStatus.OUT_OF_RANGE)
    return np.where(applies, status, RangeStatus.NOT_APPLICABLE)


class Model(IntEnum):
    """The spectral models that are compared. Those of two peaks come before `JONSWAP`."""

    NONE = 0
    DOUBLE_JONSWAP = 1
    SITE_FORMULA = 2
    TORSETHAUGEN = 3
    OCHI_HUBBLE_1 = 11
    OCHI_HUBBLE_2 = 12
    OCHI_HUBBLE_3 = 13
    OCHI_HUBBLE_4 = 14
    OCHI_HUBBLE_5 = 15
    OCHI_HUBBLE_6 = 16
    OCHI_HUBBLE_7 = 17
    OCHI_HUBBLE_8 = 18
    OCHI_HUBBLE_9 = 19
    OCHI_HUBBLE_10 = 20
    OCHI_HUBBLE_11 = 21
    JONSWAP = 31
    PIERSON_MOSKOWITZ = 32
    FULLY_DEVELOPED = 33
    SHIFTED_PIERSON_MOSKOWITZ = 34
    STREKALOV_KRYLOV = 35
    DARBYSHIRE = 36
    WEN = 37


TWO_PEAK_MODELS = tuple(model.name.lower() for model in Model if Model.NONE < model < Model.JONSWAP)
ONE_PEAK_MODELS = tuple(model.name.lower() for model in Model if model >= Model.JONSWAP)
