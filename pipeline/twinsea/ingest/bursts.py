"""From bursts of samples to records: clean, estimate the spectrum, count the waves."""

import numpy as np

from twinsea.config import Config
from twinsea.core.arrays import Array, Columns, scatter
from twinsea.models.linear_theory import METRES_PER_DBAR, pressure_response
from twinsea.readers.reading import Bursts, Records
from twinsea.schema.codes import Basis, DofSource, QcTest, WaveStatus, bit
from twinsea.stages.samples import CleanSamples, clean_samples, correct_response
from twinsea.stages.spectra import MIN_BANDS, Estimate, bulk_parameters, welch
from twinsea.stages.wave_statistics import wave_statistics

_CUT_SHORT = 0.9  # Share of the planned length.
_MOST_OFFSET = 1.0  # Metres.
_LEAST_COVER = 0.5  # Metres of water over the head, below which it counts as out of the water.


def measure_bursts(bursts: Bursts, config: Config) -> Records:
    """A record whose samples fail keeps its time, its counts and its reason, but has no results."""
    samples = clean_samples(bursts.surface, bursts.lengths, bursts.rate, config.samples)
    if bursts.correctable and config.input.response:
        correct_response(samples, config.input.response)
    wanted = bursts.pressure is None or config.input.surface != "pressure"
    passed = samples.passed & wanted
    estimate, columns = _spectra(samples, passed, config)
    columns |= wave_statistics(samples.values, samples.lengths * passed, samples.rate)
    columns["wave_status"][~passed] = WaveStatus.BAD_SAMPLES
    columns["basis"] = np.full(len(passed), bursts.basis)
    if bursts.basis == Basis.SURFACE_TRACKING:
        columns["dpt"] = np.where(passed, samples.level + config.station.sensor_height, np.nan)

    records = Records(
        bursts.time.astype("datetime64[s]"), estimate.bands, estimate.density, columns, from_samples=True
    )
    if bursts.pressure is not None and config.input.surface != "ast" and not passed.all():
        _use_pressure(records, bursts, np.flatnonzero(~passed), samples.level[~passed], config)
    if bursts.planned is not None:
        columns["qc_tests"] |= bit(QcTest.CUT_SHORT, bursts.lengths < _CUT_SHORT * bursts.planned)
    columns |= bulk_parameters(estimate.density, estimate.bands)
    return records


def _spectra(samples: CleanSamples, passed: Array, config: Config) -> tuple[Estimate, Columns]:
    estimate = welch(samples.values, samples.lengths * passed, samples.rate, config.spectrum)
    found = np.isfinite(estimate.dof)
    return estimate, samples.columns | {
        "qc_tests": samples.columns["qc_tests"] | bit(QcTest.TOO_SHORT, passed & ~found),
        "dof": estimate.dof,
        "dof_source": np.where(found, DofSource.OWN_SPECTRUM, DofSource.UNKNOWN),
        "band_correlation": np.where(found, estimate.band_correlation, np.nan),
    }


def _use_pressure(records: Records, bursts: Bursts, rows: Array, tracked: Array, config: Config) -> None:
    """Give these rows the spectrum of their pressure, by linear theory, as far up as the sensor feels."""
    assert bursts.pressure is not None
    assert records.bands is not None
    assert records.density is not None
    head = bursts.pressure[rows] * np.float32(METRES_PER_DBAR)
    samples = clean_samples(head, bursts.lengths[rows] // 2, bursts.rate / 2, config.samples)
    estimate, columns = _spectra(samples, samples.passed, config)
    height = config.station.sensor_height
    # Pressure carries an offset from the air, so the tracked level is the better one if it is believable.
    cover = np.where(np.abs(tracked - samples.level) < _MOST_OFFSET, tracked, samples.level)
    depth = np.where(cover > _LEAST_COVER, cover + height, np.nan)
    response = pressure_response(estimate.bands.freq, depth[:, None], height)
    felt = response >= config.spectrum.min_pressure_response
    density = np.where(felt, estimate.density / np.where(felt, response, 1) ** 2, 0)
    columns |= {
        "qc_tests": columns["qc_tests"] | QcTest.FROM_PRESSURE,
        "basis": np.full(rows.size, Basis.PRESSURE),
        "wave_status": np.full(rows.size, WaveStatus.SURFACE_NOT_MEASURED),
        "dpt": depth,
    }

    usable = np.isfinite(estimate.dof) & felt[:, MIN_BANDS - 1]
    # Where pressure was only a second choice and fails too, the surface's reason stands.
    told = usable | (config.input.surface == "pressure")
    for name, values in columns.items():
        records.columns[name][rows[told]] = values[told]
    records.density[rows[usable]] = estimate.bands.rebin(density[usable], records.bands)
    cutoff = estimate.bands.freq[felt[usable].sum(-1) - 1]
    records.columns["f_cutoff"] = scatter(cutoff, np.isin(np.arange(len(records.time)), rows[usable]))
