"""From samples to records: clean them, estimate the spectrum, count the waves and find directions.

A level is a record's mean, in m: the depth of water over the sensor, by surface tracking or by pressure.
"""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from twinsea.config import Config
from twinsea.config.settings import Samples, Spectrum
from twinsea.core.arrays import Array, Columns, scatter
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.schema.codes import Basis, DofSource, QcTest, WaveStatus, bit_where
from twinsea.schema.parts import Bursts, Records
from twinsea.schema.records import MOMENTS
from twinsea.stages.cross_spectra import moments_of
from twinsea.stages.directions import with_directions
from twinsea.stages.pressure import surface_spectra
from twinsea.stages.quality.physics import burst_tests, is_far_from
from twinsea.stages.samples import CleanSamples, clean_samples, correct_response
from twinsea.stages.spectra import (
    Estimate,
    bulk_parameters,
    is_complete,
    require_bands,
    welch,
    without_rounding_negatives,
)
from twinsea.stages.waves import wave_statistics

_CUT_SHORT_SHARE = 0.9  # A record with less of its planned length is suspect.
_MOST_OFFSET_METRES = 1.0  # Between the tracked level and that of the pressure, for the first to be believed.
_MOST_TILT_DEGREES = 10  # Nortek's limit for surface tracking.
# Our Hm0 may differ by the sum of these from the provider's, whose band and rounding are unknown.
_PROVIDER_METRES = 0.05
_PROVIDER_SHARE = 0.1
_HALF_A_SECOND = np.timedelta64(500, "ms")

Measure = Callable[[Bursts | Records], Records]


class Sensor(NamedTuple):
    """The settings that describe the instrument, taken from `station`, `input` and `directions`."""

    height: float
    """Above the bed, in m."""
    depth: float | None
    """The stated water depth, in m."""
    declination: float | None
    surface: Literal["auto", "ast", "pressure"]
    response: tuple[tuple[float, float], ...]
    has_directions: bool


def make_measure(config: Config) -> Measure:
    """A function that turns what a reader gives into records, with the settings that it needs bound to it."""
    sensor = Sensor(
        height=config.station.sensor_height,
        depth=config.station.depth,
        declination=config.station.magnetic_declination,
        surface=config.input.surface,
        response=config.input.response,
        has_directions=config.directions.enabled,
    )
    # Only a later stage uses `spectrum.dof`. Without it here, a change of it leaves cached reading valid.
    spectrum = config.spectrum.model_copy(update={"dof": None})
    return functools.partial(_measure, sensor=sensor, limits=config.samples, spectrum=spectrum)


def _measure(part: Bursts | Records, sensor: Sensor, limits: Samples, spectrum: Spectrum) -> Records:
    if isinstance(part, Records):
        records = _from_ready_made(part, spectrum)
    else:
        records = _from_samples(part, sensor, limits, spectrum)
    if records.is_weather:
        return records
    return with_directions(records, sensor.declination, wanted=sensor.has_directions)


def _from_samples(bursts: Bursts, sensor: Sensor, limits: Samples, spectrum: Spectrum) -> Records:
    """Records from bursts of samples. One whose samples fail has only its time, counts and reason."""
    samples = clean_samples(bursts.surface, bursts.lengths, bursts.rate, limits)
    if bursts.correctable and sensor.response:
        correct_response(samples, sensor.response)
    height = _height_above_bed(bursts, samples.level, sensor)
    if bursts.basis == Basis.PRESSURE:
        estimate, columns = _estimate_spectra(samples, samples.passed, spectrum)
        density, pressure_columns = surface_spectra(estimate, samples.level, height, estimate.bands, spectrum)
        records = Records(
            bursts.time, estimate.bands, density, _columns_from_pressure(columns, pressure_columns)
        )
    else:
        records = _from_surface(bursts, samples, height, sensor, limits, spectrum)
    assert records.density is not None
    assert records.bands
    columns = records.columns
    if bursts.planned is not None:
        columns["qc_tests"] |= bit_where(QcTest.CUT_SHORT, bursts.lengths < _CUT_SHORT_SHARE * bursts.planned)
    if sensor.depth and "dpt" in columns:
        columns["qc_tests"] |= bit_where(QcTest.DEPTH_DISAGREES, is_far_from(columns["dpt"], sensor.depth))
    columns |= bulk_parameters(records.density, records.bands)
    if bursts.motion and sensor.has_directions:
        columns |= moments_of(bursts.motion, samples, height, records.bands, spectrum)
    return replace(records, time=bursts.time.astype("datetime64[s]"), from_samples=True)


def _height_above_bed(bursts: Bursts, cover: Array, sensor: Sensor) -> Array:
    """Each record's height of the instrument above the bed, in m, given the `cover` of water over it.

    It is the stated height, unless the instrument is on a submerged buoy. Then it is the stated depth less
    the cover.
    """
    height = np.full(len(cover), sensor.height)
    if not (bursts.may_float and sensor.depth):
        return height
    if bursts.pressure is not None:  # Where the surface gave no level, the first pressure sample does.
        cover = np.where(np.isnan(cover), bursts.pressure[:, 0] * METRES_PER_DBAR, cover)
    floats = is_far_from(cover + height, sensor.depth) & (cover < sensor.depth)
    return np.where(floats, sensor.depth - cover, height)


def _from_surface(
    bursts: Bursts, samples: CleanSamples, height: Array, sensor: Sensor, limits: Samples, spectrum: Spectrum
) -> Records:
    """Records from the measured surface. Where that fails they are from pressure, if there is any.

    `samples.columns["qc_tests"]` is changed in place.
    """
    if bursts.tilt is not None:
        samples.columns["qc_tests"] |= bit_where(QcTest.TILTED, bursts.tilt > _MOST_TILT_DEGREES)
    passed = samples.passed
    if bursts.pressure is not None and sensor.surface == "pressure":
        passed = np.zeros_like(passed)  # The user has asked for pressure throughout.

    estimate, columns = _estimate_spectra(samples, passed, spectrum)
    columns |= wave_statistics(samples.values, np.where(passed, samples.lengths, 0), samples.rate)
    wave_status = columns["wave_status"]
    if bursts.is_filtered:
        wave_status[wave_status == WaveStatus.MEASURED] = WaveStatus.MEASURED_THROUGH_FILTER
    wave_status[~passed] = WaveStatus.BAD_SAMPLES
    columns["basis"] = np.full(len(passed), bursts.basis)
    if bursts.basis == Basis.SURFACE_TRACKING:
        columns["dpt"] = np.where(passed, samples.level + height, np.nan)
    records = Records(bursts.time, estimate.bands, estimate.density, columns)

    # A frame that has tipped over, or been dragged, no longer holds its sensor where the settings say.
    needs_pressure = ~passed & (columns["qc_tests"] & QcTest.TILTED == 0)
    if bursts.pressure is not None and sensor.surface != "ast" and needs_pressure.any():
        head = bursts.pressure[needs_pressure] * np.float32(METRES_PER_DBAR)
        # Pressure is sampled at half the rate of the surface.
        pressure = clean_samples(head, bursts.lengths[needs_pressure] // 2, bursts.rate / 2, limits)
        _fall_back_on_pressure(
            records,
            needs_pressure,
            pressure,
            samples.level[needs_pressure],
            height[needs_pressure],
            sensor,
            spectrum,
        )
    return records


def _estimate_spectra(samples: CleanSamples, passed: Array, spectrum: Spectrum) -> tuple[Estimate, Columns]:
    """The spectra of the `passed` records, and the samples' columns with the spectra's columns added."""
    estimate = welch(samples.values, np.where(passed, samples.lengths, 0), samples.rate, spectrum)
    has_spectrum = np.isfinite(estimate.dof)
    spectrum_tests = bit_where(QcTest.TOO_SHORT, passed & ~has_spectrum) | burst_tests(estimate.segment_power)
    return estimate, samples.columns | {
        "qc_tests": samples.columns["qc_tests"] | spectrum_tests,
        "dof": estimate.dof,
        "dof_source": np.where(has_spectrum, DofSource.OWN_SPECTRUM, DofSource.UNKNOWN),
        "band_correlation": np.where(has_spectrum, estimate.band_correlation, np.nan),
    }


def _columns_from_pressure(sample_columns: Columns, pressure_columns: Columns) -> Columns:
    """All columns of records from pressure: the samples' columns, and the surface spectra's."""
    size = len(pressure_columns["dpt"])
    columns = sample_columns | pressure_columns
    columns["qc_tests"] = sample_columns["qc_tests"] | pressure_columns["qc_tests"]
    columns["basis"] = np.full(size, Basis.PRESSURE)
    columns["wave_status"] = np.full(size, WaveStatus.SURFACE_NOT_MEASURED)
    return columns


def _fall_back_on_pressure(
    records: Records,
    needs_pressure: Array,
    samples: CleanSamples,
    tracked_level: Array,
    height: Array,
    sensor: Sensor,
    spectrum: Spectrum,
) -> None:
    """Give the records marked in `needs_pressure` the spectrum of their pressure, in place.

    `samples` (the pressure as a head of water), `tracked_level` and `height` cover those records alone.
    """
    assert records.bands is not None
    assert records.density is not None
    estimate, columns = _estimate_spectra(samples, samples.passed, spectrum)
    # Pressure carries an offset from the air, so the tracked level is the better one if it is believable.
    is_believable = np.abs(tracked_level - samples.level) < _MOST_OFFSET_METRES
    cover = np.where(is_believable, tracked_level, samples.level)
    density, pressure_columns = surface_spectra(estimate, cover, height, records.bands, spectrum)

    # Where pressure was only a second choice and fails too, the surface's reason stands.
    is_replaced = (
        np.isfinite(pressure_columns["f_cutoff"])
        | (sensor.surface == "pressure")
        | (pressure_columns["qc_tests"] & QcTest.OUT_OF_WATER > 0)
    )
    rows = scatter(is_replaced, needs_pressure, fill=False)
    for name, values in _columns_from_pressure(columns, pressure_columns).items():
        column = records.columns.setdefault(name, np.full(len(rows), np.nan))
        column[rows] = values[is_replaced]
    records.density[rows] = density[is_replaced]


def _from_ready_made(records: Records, settings: Spectrum) -> Records:
    """Records whose spectra or parameters a provider made, cropped to the band and with bulk parameters.

    A record with no complete spectrum keeps the provider's own parameters.
    """
    time = (records.time + _HALF_A_SECOND).astype("datetime64[s]")  # To the nearest second.
    columns = {"qc_tests": np.zeros(len(time), np.int32)} | records.columns
    if records.bands is None or records.density is None:
        return Records(time, columns=columns, is_weather=records.is_weather)

    uncropped, tests = without_rounding_negatives(records.density)
    is_from_earlier_run = "qc_flag" in columns
    if "hm0_provider" in columns and not is_from_earlier_run:
        stated_hm0 = columns["hm0_provider"]
        difference = np.abs(bulk_parameters(uncropped, records.bands)["hm0"] - stated_hm0)
        tests |= bit_where(
            QcTest.PROVIDER_DISAGREES, difference > _PROVIDER_METRES + _PROVIDER_SHARE * stated_hm0
        )

    kept = records.bands.within(settings.fmin, settings.fmax)
    bands = require_bands(records.bands[kept])
    density = uncropped[:, kept]
    complete = is_complete(density)
    # A negative density in a band that is cropped away does no harm.
    tests = np.where(complete, tests & ~int(QcTest.NEGATIVE_DENSITY), tests)
    columns["qc_tests"] = columns["qc_tests"] | tests
    columns |= {name: columns[name][:, kept] for name in columns.keys() & MOMENTS.keys()}
    if "basis" in columns:  # Where there is a spectrum, Hm0 comes from it and no longer from H1/3.
        was_from_h13 = columns["basis"] == Basis.PROVIDER_H13
        columns["basis"] = np.where(complete & was_from_h13, Basis.PROVIDER, columns["basis"])
    for name, values in bulk_parameters(density, bands).items():
        columns[name] = np.where(complete, values, columns.get(name, np.nan))
    return Records(time, bands, np.where(complete[:, None], density, np.nan), columns)
