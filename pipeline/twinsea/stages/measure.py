"""From samples to records: clean them, estimate the spectrum, count the waves and find directions."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from twinsea.config import Config
from twinsea.config.settings import Samples, Spectrum
from twinsea.core.arrays import Array, Columns, scatter
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.schema.codes import Basis, DofSource, QcTest, WaveStatus, bit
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

_CUT_SHORT = 0.9  # Share of the planned length.
_MOST_OFFSET = 1.0  # Metres.
_MOST_TILT = 10  # Degrees: Nortek's limit for surface tracking.
# How far our Hm0 may lie from the provider's, whose band and rounding are unknown.
_PROVIDER_METRES, _PROVIDER_SHARE = 0.05, 0.1

Measure = Callable[[Bursts | Records], Records]


class Sensor(NamedTuple):
    height: float
    depth: float | None
    declination: float | None
    surface: Literal["auto", "ast", "pressure"]
    response: tuple[tuple[float, float], ...]
    has_directions: bool


def measuring(config: Config) -> Measure:
    """The step, with its settings. `spectrum.dof` is for a later one, so its change reads nothing again."""
    station, given = config.station, config.input
    sensor = Sensor(
        station.sensor_height,
        station.depth,
        station.magnetic_declination,
        given.surface,
        given.response,
        config.directions.enabled,
    )
    spectrum = config.spectrum.model_copy(update={"dof": None})
    return functools.partial(_measure, sensor=sensor, limits=config.samples, spectrum=spectrum)


def _measure(part: Bursts | Records, sensor: Sensor, limits: Samples, spectrum: Spectrum) -> Records:
    if isinstance(part, Records):
        records = _ready_made(part, spectrum)
    else:
        records = _from_samples(part, sensor, limits, spectrum)
    return (
        records
        if records.is_weather
        else with_directions(records, sensor.declination, wanted=sensor.has_directions)
    )


def _from_samples(bursts: Bursts, sensor: Sensor, limits: Samples, spectrum: Spectrum) -> Records:
    """A record whose samples fail keeps its time, its counts and its reason, but has no results."""
    samples = clean_samples(bursts.surface, bursts.lengths, bursts.rate, limits)
    if bursts.correctable and sensor.response:
        correct_response(samples, sensor.response)
    height = _height_above_bed(bursts, samples.level, sensor)
    if bursts.basis == Basis.PRESSURE:
        estimate, columns = _spectra(samples, samples.passed, spectrum)
        density, found = surface_spectra(estimate, samples.level, height, estimate.bands, spectrum)
        records = Records(bursts.time, estimate.bands, density, _as_pressure(columns, found))
    else:
        records = _from_surface(bursts, samples, height, sensor, limits, spectrum)
    assert records.density is not None
    assert records.bands
    columns = records.columns
    if bursts.planned is not None:
        columns["qc_tests"] |= bit(QcTest.CUT_SHORT, bursts.lengths < _CUT_SHORT * bursts.planned)
    if sensor.depth and "dpt" in columns:
        columns["qc_tests"] |= bit(QcTest.DEPTH_DISAGREES, is_far_from(columns["dpt"], sensor.depth))
    columns |= bulk_parameters(records.density, records.bands)
    if bursts.motion and sensor.has_directions:
        columns |= moments_of(bursts.motion, samples, height, records.bands, spectrum)
    return replace(records, time=bursts.time.astype("datetime64[s]"), from_samples=True)


def _height_above_bed(bursts: Bursts, cover: Array, sensor: Sensor) -> Array:
    """An instrument on a submerged buoy is as far above the bed as the stated depth leaves."""
    height = np.full(len(cover), sensor.height)
    if not (bursts.may_float and sensor.depth):
        return height
    if bursts.pressure is not None:
        cover = np.where(np.isnan(cover), bursts.pressure[:, 0] * METRES_PER_DBAR, cover)
    floats = is_far_from(cover + height, sensor.depth) & (cover < sensor.depth)
    return np.where(floats, sensor.depth - cover, height)


def _from_surface(
    bursts: Bursts, samples: CleanSamples, height: Array, sensor: Sensor, limits: Samples, spectrum: Spectrum
) -> Records:
    if bursts.tilt is not None:
        samples.columns["qc_tests"] |= bit(QcTest.TILTED, bursts.tilt > _MOST_TILT)
    passed = samples.passed & (bursts.pressure is None or sensor.surface != "pressure")
    estimate, columns = _spectra(samples, passed, spectrum)
    columns |= wave_statistics(samples.values, samples.lengths * passed, samples.rate)
    if bursts.is_filtered:
        columns["wave_status"][columns["wave_status"] == WaveStatus.MEASURED] = (
            WaveStatus.MEASURED_THROUGH_FILTER
        )
    columns["wave_status"][~passed] = WaveStatus.BAD_SAMPLES
    columns["basis"] = np.full(len(passed), bursts.basis)
    if bursts.basis == Basis.SURFACE_TRACKING:
        columns["dpt"] = np.where(passed, samples.level + height, np.nan)
    records = Records(bursts.time, estimate.bands, estimate.density, columns)
    # A frame that has tipped over, or been dragged, no longer holds its sensor where the settings say.
    wanted = ~passed & (columns["qc_tests"] & QcTest.TILTED == 0)
    if bursts.pressure is not None and sensor.surface != "ast" and wanted.any():
        head = bursts.pressure[wanted] * np.float32(METRES_PER_DBAR)
        pressure = clean_samples(head, bursts.lengths[wanted] // 2, bursts.rate / 2, limits)
        _use_pressure(records, wanted, pressure, samples.level[wanted], height[wanted], sensor, spectrum)
    return records


def _spectra(samples: CleanSamples, passed: Array, spectrum: Spectrum) -> tuple[Estimate, Columns]:
    estimate = welch(samples.values, samples.lengths * passed, samples.rate, spectrum)
    found = np.isfinite(estimate.dof)
    return estimate, samples.columns | {
        "qc_tests": samples.columns["qc_tests"]
        | bit(QcTest.TOO_SHORT, passed & ~found)
        | burst_tests(estimate.history),
        "dof": estimate.dof,
        "dof_source": np.where(found, DofSource.OWN_SPECTRUM, DofSource.UNKNOWN),
        "band_correlation": np.where(found, estimate.band_correlation, np.nan),
    }


def _as_pressure(columns: Columns, found: Columns) -> Columns:
    size = len(found["dpt"])
    return (
        columns
        | found
        | {
            "qc_tests": columns["qc_tests"] | found["qc_tests"],
            "basis": np.full(size, Basis.PRESSURE),
            "wave_status": np.full(size, WaveStatus.SURFACE_NOT_MEASURED),
        }
    )


def _use_pressure(
    records: Records,
    wanted: Array,
    samples: CleanSamples,
    tracked: Array,
    height: Array,
    sensor: Sensor,
    spectrum: Spectrum,
) -> None:
    """Give the wanted records the spectrum of their pressure."""
    assert records.bands is not None
    assert records.density is not None
    estimate, columns = _spectra(samples, samples.passed, spectrum)
    # Pressure carries an offset from the air, so the tracked level is the better one if it is believable.
    cover = np.where(np.abs(tracked - samples.level) < _MOST_OFFSET, tracked, samples.level)
    density, found = surface_spectra(estimate, cover, height, records.bands, spectrum)
    # Where pressure was only a second choice and fails too, the surface's reason stands.
    told = (
        np.isfinite(found["f_cutoff"])
        | (sensor.surface == "pressure")
        | (found["qc_tests"] & QcTest.OUT_OF_WATER > 0)
    )
    rows = scatter(told, wanted, False)
    for name, values in _as_pressure(columns, found).items():
        records.columns.setdefault(name, np.full(len(rows), np.nan))[rows] = values[told]
    records.density[rows] = density[told]


def _ready_made(records: Records, settings: Spectrum) -> Records:
    """Crop to the configured band and add bulk parameters. Without a spectrum the provider's own stand."""
    time = (records.time + np.timedelta64(500, "ms")).astype("datetime64[s]")
    columns = {"qc_tests": np.zeros(len(time), np.int32)} | records.columns
    if records.bands is None or records.density is None:
        return Records(time, columns=columns, is_weather=records.is_weather)
    whole, tests = without_rounding_negatives(records.density)
    is_stored = "qc_flag" in columns
    if "hm0_provider" in columns and not is_stored:
        stated, ours = columns["hm0_provider"], bulk_parameters(whole, records.bands)["hm0"]
        tests |= bit(
            QcTest.PROVIDER_DISAGREES, np.abs(ours - stated) > _PROVIDER_METRES + _PROVIDER_SHARE * stated
        )
    part = records.bands.within(settings.fmin, settings.fmax)
    bands, density = require_bands(records.bands[part]), whole[:, part]
    complete = is_complete(density)
    columns["qc_tests"] = columns["qc_tests"] | np.where(
        complete, tests & ~int(QcTest.NEGATIVE_DENSITY), tests
    )
    columns |= {name: columns[name][:, part] for name in columns.keys() & MOMENTS.keys()}
    if "basis" in columns:
        columns["basis"] = np.where(
            complete & (columns["basis"] == Basis.PROVIDER_H13), Basis.PROVIDER, columns["basis"]
        )
    for name, values in bulk_parameters(density, bands).items():
        columns[name] = np.where(complete, values, columns.get(name, np.nan))
    return Records(time, bands, np.where(complete[:, None], density, np.nan), columns)
