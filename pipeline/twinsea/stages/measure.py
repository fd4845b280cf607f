"""From what a reader gives to records: clean the samples, estimate the spectrum, count the waves."""

import functools
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from twinsea.config import Config
from twinsea.config.settings import Samples, Spectrum
from twinsea.core.arrays import Array, Columns, scatter
from twinsea.models.linear_theory import METRES_PER_DBAR
from twinsea.schema.codes import Basis, DofSource, QcTest, WaveStatus, bit
from twinsea.schema.parts import Bursts, Records
from twinsea.stages.pressure import surface_spectra
from twinsea.stages.samples import CleanSamples, clean_samples, correct_response
from twinsea.stages.spectra import Estimate, bulk_parameters, is_complete, require_bands, welch
from twinsea.stages.waves import wave_statistics

_CUT_SHORT = 0.9  # Share of the planned length.
_MOST_OFFSET = 1.0  # Metres.
Measure = Callable[[Bursts | Records], Records]
# How far our Hm0 may lie from the provider's, whose band and rounding are unknown.
_PROVIDER_METRES, _PROVIDER_SHARE = 0.05, 0.1


class Sensor(NamedTuple):
    height: float
    surface: Literal["auto", "ast", "pressure"]
    response: tuple[tuple[float, float], ...]


def measuring(config: Config) -> Measure:
    """The step, with its settings.

    `spectrum.dof` is for a later one, so a change of it reads nothing again.
    """
    sensor = Sensor(config.station.sensor_height, config.input.surface, config.input.response)
    spectrum = config.spectrum.model_copy(update={"dof": None})
    return functools.partial(_measure, sensor=sensor, limits=config.samples, spectrum=spectrum)


def _measure(part: Bursts | Records, sensor: Sensor, limits: Samples, spectrum: Spectrum) -> Records:
    if isinstance(part, Bursts):
        return _from_samples(part, sensor, limits, spectrum)
    return _ready_made(part, spectrum)


def _from_samples(bursts: Bursts, sensor: Sensor, limits: Samples, spectrum: Spectrum) -> Records:
    """A record whose samples fail keeps its time, its counts and its reason, but has no results."""
    samples = clean_samples(bursts.surface, bursts.lengths, bursts.rate, limits)
    if bursts.correctable and sensor.response:
        correct_response(samples, sensor.response)
    wanted = bursts.pressure is None or sensor.surface != "pressure"
    passed = samples.passed & wanted
    estimate, columns = _spectra(samples, passed, spectrum)
    columns |= wave_statistics(samples.values, samples.lengths * passed, samples.rate)
    columns["wave_status"][~passed] = WaveStatus.BAD_SAMPLES
    columns["basis"] = np.full(len(passed), bursts.basis)
    if bursts.basis == Basis.SURFACE_TRACKING:
        columns["dpt"] = np.where(passed, samples.level + sensor.height, np.nan)

    records = Records(
        bursts.time.astype("datetime64[s]"), estimate.bands, estimate.density, columns, from_samples=True
    )
    if bursts.pressure is not None and sensor.surface != "ast" and not passed.all():
        _use_pressure(
            records, bursts, np.flatnonzero(~passed), samples.level[~passed], sensor, limits, spectrum
        )
    if bursts.planned is not None:
        columns["qc_tests"] |= bit(QcTest.CUT_SHORT, bursts.lengths < _CUT_SHORT * bursts.planned)
    columns |= bulk_parameters(estimate.density, estimate.bands)
    return records


def _spectra(samples: CleanSamples, passed: Array, spectrum: Spectrum) -> tuple[Estimate, Columns]:
    estimate = welch(samples.values, samples.lengths * passed, samples.rate, spectrum)
    found = np.isfinite(estimate.dof)
    return estimate, samples.columns | {
        "qc_tests": samples.columns["qc_tests"] | bit(QcTest.TOO_SHORT, passed & ~found),
        "dof": estimate.dof,
        "dof_source": np.where(found, DofSource.OWN_SPECTRUM, DofSource.UNKNOWN),
        "band_correlation": np.where(found, estimate.band_correlation, np.nan),
    }


def _use_pressure(
    records: Records,
    bursts: Bursts,
    rows: Array,
    tracked: Array,
    sensor: Sensor,
    limits: Samples,
    spectrum: Spectrum,
) -> None:
    """Give these rows the spectrum of their pressure."""
    assert bursts.pressure is not None
    assert records.bands is not None
    assert records.density is not None
    head = bursts.pressure[rows] * np.float32(METRES_PER_DBAR)
    samples = clean_samples(head, bursts.lengths[rows] // 2, bursts.rate / 2, limits)
    estimate, columns = _spectra(samples, samples.passed, spectrum)
    # Pressure carries an offset from the air, so the tracked level is the better one if it is believable.
    cover = np.where(np.abs(tracked - samples.level) < _MOST_OFFSET, tracked, samples.level)
    density, cutoff, depth = surface_spectra(estimate, cover, sensor.height, spectrum)
    columns |= {
        "qc_tests": columns["qc_tests"] | QcTest.FROM_PRESSURE,
        "basis": np.full(rows.size, Basis.PRESSURE),
        "wave_status": np.full(rows.size, WaveStatus.SURFACE_NOT_MEASURED),
        "dpt": depth,
    }
    usable = np.isfinite(cutoff)
    # Where pressure was only a second choice and fails too, the surface's reason stands.
    told = usable | (sensor.surface == "pressure")
    for name, values in columns.items():
        records.columns[name][rows[told]] = values[told]
    records.density[rows[usable]] = estimate.bands.rebin(density[usable], records.bands)
    records.columns["f_cutoff"] = scatter(cutoff, np.isin(np.arange(len(records.time)), rows))


def _ready_made(records: Records, settings: Spectrum) -> Records:
    """Crop to the configured band and add bulk parameters. Without a spectrum the provider's own stand."""
    time = (records.time + np.timedelta64(500, "ms")).astype("datetime64[s]")
    columns = {"qc_tests": np.zeros(len(time), np.int32)} | records.columns
    if records.bands is None or records.density is None:
        return Records(time, columns=columns)

    is_stored = "qc_flag" in columns
    if "hm0_provider" in columns and not is_stored:
        stated, ours = columns["hm0_provider"], bulk_parameters(records.density, records.bands)["hm0"]
        differs = np.abs(ours - stated) > _PROVIDER_METRES + _PROVIDER_SHARE * stated
        columns["qc_tests"] = columns["qc_tests"] | bit(QcTest.PROVIDER_DISAGREES, differs)

    part = records.bands.within(settings.fmin, settings.fmax)
    bands, density = require_bands(records.bands[part]), records.density[:, part]
    complete = is_complete(density)
    for name, values in bulk_parameters(density, bands).items():
        columns[name] = np.where(complete, values, columns.get(name, np.nan))
    return Records(time, bands, np.where(complete[:, None], density, np.nan), columns)
