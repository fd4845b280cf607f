"""A design sea: its spectrum, and a realisation of it as components and as an elevation series."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.clock import iso
from twinsea.core.errors import ConfigError
from twinsea.core.provenance import origin_of
from twinsea.engineering.selection import index_of_nearest
from twinsea.models._convention import require, require_at_least, require_positive
from twinsea.models.two_peak import jonswap_within
from twinsea.schema.codes import FitStatus, North
from twinsea.stages.mapping import own_spectrum

_JONSWAP_GAMMA = 3.3
_JONSWAP_TAIL = 5.0  # The density falls as the frequency to the minus this.
_SHORTEST_TP_SECONDS = 0.5
_LONGEST_TP_SECONDS = 100

# The ends of a sea's band, as multiples of the lowest and of the highest peak frequency.
_STATE_BAND_START = 0.5
_STATE_BAND_END = 5
_RECORD_BAND_START = 0.4

_STEPS_PER_PEAK = 50  # Rows of the spectrum's table between 0 Hz and the lowest peak frequency.
_NEGLIGIBLE_DENSITY = 1e-8  # As a share of the peak density.

_LEAST_SWELL_PERIODS = 30  # In a shorter series the components miss the swell's peak.
_MOST_SAMPLES = 20_000_000
_USUAL_TIME_STEP_SECONDS = 0.25
_TIME_DECIMALS = 6
_TIME_TOLERANCE_SECONDS = 1e-6
_GOLDEN_FRACTION = 0.6180339887498949  # The fractional parts of its multiples spread evenly over 0 to 1.
_OPENFAST_TOLERANCE_STEPS = 0.001

_SystemState = tuple[float, float, float | None]  # Height in m, peak period in s, and γ if it is given.


@dataclass(frozen=True)
class WaveSystem:
    """One peak of a spectrum: a JONSWAP, or a Gaussian if it has a `sigma`. `hs` is in m and `tp` in s."""

    hs: float
    tp: float
    gamma: float = 1.0
    tail: float = _JONSWAP_TAIL
    sigma: float | None = None
    """The width in Hz of a Gaussian swell."""
    direction: float | None = None
    """Where it comes from, in degrees."""

    def __post_init__(self) -> None:
        require_positive(hs=self.hs)
        is_in_range = _SHORTEST_TP_SECONDS <= self.tp <= _LONGEST_TP_SECONDS
        require("tp", self.tp, is_in_range, f"from {_SHORTEST_TP_SECONDS} to {_LONGEST_TP_SECONDS} s")
        require_at_least(1, gamma=self.gamma)

    def density(self, bands: Bands) -> Array:
        """The system's spectrum in m²/Hz, scaled so that `bands` hold its whole height."""
        if self.sigma is None:
            return np.asarray(
                jonswap_within(bands.freq, bands, hs=self.hs, tp=self.tp, gamma=self.gamma, tail=self.tail)
            )
        shape = np.exp(-0.5 * ((bands.freq - 1 / self.tp) / self.sigma) ** 2)
        return np.asarray(shape * (self.hs / bands.hm0(shape)) ** 2)


@dataclass(frozen=True)
class DesignSea:
    systems: tuple[WaveSystem, ...]
    """The longest period first."""
    band: tuple[float, float]
    """The lowest and the highest frequency in Hz. Each system has its whole height between them."""
    origin: str = ""
    """What `origin_of` says of the records that the sea comes from, if those are not measurements."""
    north: str = ""
    """Which north the systems' directions are from."""

    @classmethod
    def of_state(cls, first: _SystemState, second: _SystemState, records: xr.Dataset | None) -> Self:
        """The sea of a swell and a wind sea, in that order.

        A γ that is not given is the mean of the run's fits, or JONSWAP's 3.3 if there are none.
        """
        systems = []
        origin = ""
        for number, (hs, tp, gamma) in enumerate((first, second), 1):
            if gamma is None and records is not None and records["di"].notnull().any():
                fitted_gammas = records.get(f"gamma{number}_refined", records[f"gamma{number}"])
                gamma = float(fitted_gammas.mean())
                origin = origin_of(records)
            elif gamma is None:
                gamma = _JONSWAP_GAMMA
            systems.append(WaveSystem(hs, tp, gamma))
        swell, wind_sea = systems
        if swell.tp <= wind_sea.tp:
            raise ConfigError("--tp1 is the swell's period, so it must be longer than --tp2")
        band = (_STATE_BAND_START / swell.tp, _STATE_BAND_END / wind_sea.tp)
        return cls((swell, wind_sea), band, origin)

    @classmethod
    def of_record(cls, record: xr.Dataset, records: xr.Dataset, *, from_systems: bool) -> Self:
        """The sea of one of the run's `records`, with its measured Hm0.

        That is its two-peak fit, or its wave systems if it has no fit or `from_systems` asks for them.
        """
        has_systems = "system_count" in record and bool(record["system_count"] > 0)
        is_fitted = record["fit_status"] == FitStatus.FITTED
        if is_fitted and not from_systems:
            systems = _systems_of_two_peak_fit(record)
            _, bands = own_spectrum(record)
        elif has_systems:
            systems = _stored_systems(record)
            _, bands = own_spectrum(record.drop_vars("f_cutoff"))
        elif from_systems and "system_count" not in record:
            raise ConfigError("--systems: the run has none; run it again with systems.enabled")
        else:
            raise _no_fit_error(record, records)
        band = (_RECORD_BAND_START / systems[0].tp, float(bands.freq[-1] + bands.width[-1] / 2))
        north = North(int(record.get("north", 0)))
        return cls(systems, band, origin_of(record), north.name.lower().replace("_", " "))

    @property
    def hm0(self) -> float:
        return math.hypot(*(system.hs for system in self.systems))

    def table(self) -> tuple[Array, Array]:
        """Frequencies in Hz at a step of one significant digit, and the sea's density there in m²/Hz."""
        step = 1 / self.systems[0].tp / _STEPS_PER_PEAK
        round_step = float(f"{step:.1g}")
        freq, densities = self.sampled(round_step)
        return freq, densities.sum(0)

    def sampled(self, step: float) -> tuple[Array, Array]:
        """The multiples of `step` Hz in the band, and the densities by system and frequency.

        Their sum is nowhere zero: negligible densities are left out below the first peak, and raised to a
        floor elsewhere.
        """
        lowest, highest = self.band
        freq = step * np.arange(math.ceil(lowest / step), math.floor(highest / step) + 1)
        bands = Bands(freq, np.full(freq.size, step))
        densities = np.array([system.density(bands) for system in self.systems])
        total = densities.sum(0)
        floor = _NEGLIGIBLE_DENSITY * total.max()
        densities[-1] += np.maximum(floor - total, 0)
        first = int((total > floor).argmax())
        return freq[first:], densities[:, first:]


def _systems_of_two_peak_fit(record: xr.Dataset) -> tuple[WaveSystem, ...]:
    """The swell and the wind sea of the refined fit, or of the grid's fit if the run has no refined one."""
    suffix = "_refined" if "hs1_refined" in record else ""
    return tuple(
        WaveSystem(
            hs=float(record[f"hs{number}{suffix}"]),
            tp=1 / float(record[f"fp{number}{suffix}"]),
            gamma=float(record[f"gamma{number}{suffix}"]),
            tail=float(record.get(f"tail{number}_refined", _JONSWAP_TAIL)),
        )
        for number in (1, 2)
    )


def _stored_systems(record: xr.Dataset) -> tuple[WaveSystem, ...]:
    """The record's wave systems. A parameter that a system lacks (NaN) keeps its default."""
    systems = []
    for index in range(int(record["system_count"])):
        parameters = {"hs": float(record["system_hm0"][index])}
        for name in ("tp", "gamma", "tail", "sigma", "direction"):
            parameters[name] = float(record[f"system_{name}"][index])
        known = {name: value for name, value in parameters.items() if math.isfinite(value)}
        systems.append(WaveSystem(**known))
    return tuple(systems)


def _no_fit_error(record: xr.Dataset, records: xr.Dataset) -> ConfigError:
    """The error for a record that gives no design sea. It names the nearest record that does."""
    if "system_count" in record:
        gives_a_sea = records["system_count"].values > 0
    else:
        gives_a_sea = records["fit_status"].values == FitStatus.FITTED
    time = record["time"].values
    other_times = records["time"].values[gives_a_sea]
    reason = FitStatus(int(record["fit_status"])).name.lower()
    message = f"the record at {iso(time)} has no two-peak fit ({reason})"
    if other_times.size:
        nearest = other_times[index_of_nearest(other_times, time)]
        message += f"; the nearest with one is at {iso(nearest)}"
    return ConfigError(message)


class RealisedSea(NamedTuple):
    components: Array
    """A row for each: angular frequency in rad/s, height in m, heading and phase in degrees."""
    seconds: Array
    elevation: Array
    """In m: the sum of exactly those components, at those times."""


@dataclass(frozen=True)
class Realisation:
    """How to turn a design sea into wave components with random phases."""

    duration: float
    """In s."""
    time_step: float | None
    """In s; None to choose one that holds the highest frequency."""
    heading: float
    """In degrees, for systems that have no direction."""
    seed: int
    x_axis: float = 90
    """The compass direction of the model's x axis, for systems that have a direction."""

    def of(self, sea: DesignSea) -> RealisedSea:
        """A component at each multiple of 1 / duration in the sea's band, and the series of their sum."""
        sample_count = self._sample_count(sea)
        freq, densities = sea.sampled(1 / self.duration)
        harmonic = np.round(freq * self.duration).astype(int)
        amplitude = np.sqrt(2 * densities.sum(0) / self.duration)
        phase = np.random.default_rng(self.seed).uniform(0, 2 * np.pi, freq.size)
        system_headings = np.array([self._heading_of(system) for system in sea.systems])
        heading = system_headings[_system_of_each_component(harmonic, densities)]

        # OpenFAST checks, in single precision, that each frequency is a multiple of its step.
        omega_step = np.float32(2 * np.pi / self.duration)
        omega = harmonic * float(omega_step)
        is_kept = np.abs(omega.astype(np.float32) / omega_step - harmonic) <= _OPENFAST_TOLERANCE_STEPS

        coefficients = np.zeros(sample_count // 2 + 1, complex)
        coefficients[harmonic] = np.where(is_kept, amplitude, 0) / 2 * np.exp(1j * phase)
        return RealisedSea(
            components=np.column_stack([omega, 2 * amplitude, heading, np.degrees(phase)])[is_kept],
            seconds=np.round(np.arange(sample_count) * self.duration / sample_count, _TIME_DECIMALS),
            elevation=np.fft.irfft(coefficients, sample_count, norm="forward"),
        )

    def _heading_of(self, system: WaveSystem) -> float:
        """Where the system's waves go to, in degrees anticlockwise from the model's x axis."""
        if system.direction is None:
            return self.heading
        return (self.x_axis - system.direction) % 360 - 180

    def _sample_count(self, sea: DesignSea) -> int:
        """The length of the elevation series. Raises an error if the settings do not suit this sea."""
        least_duration = _LEAST_SWELL_PERIODS * sea.systems[0].tp
        require(
            "--duration",
            self.duration,
            self.duration >= least_duration,
            f"at least {least_duration:.0f} s, {_LEAST_SWELL_PERIODS} periods of the swell",
        )
        require("--heading", self.heading, abs(self.heading) <= 360, "from -360 to 360")

        nyquist_step = 0.5 / sea.band[1]
        step = self.time_step
        if step is None:
            power_of_two_below = 2 ** (math.ceil(math.log2(nyquist_step)) - 1)
            step = min(_USUAL_TIME_STEP_SECONDS, power_of_two_below)
        require(
            "--time-step",
            step,
            0 < step < nyquist_step,
            f"positive and under {nyquist_step:.3g} s, to hold the highest frequency",
        )
        count = round(self.duration / step)
        if count > _MOST_SAMPLES or abs(count * step - self.duration) > _TIME_TOLERANCE_SECONDS:
            raise ConfigError(
                f"--duration must be a whole number of steps of {step:g} s, and at most {_MOST_SAMPLES:,}"
            )
        return count


def _system_of_each_component(harmonic: Array, densities: Array) -> Array:
    """The index of the system whose heading each component takes.

    OpenFAST takes one heading for each frequency, so the systems take turns, each as often as its share of
    the density. `densities` is by system and component.
    """
    draw = harmonic * _GOLDEN_FRACTION % 1
    cumulative_shares = np.cumsum(densities, 0)[:-1] / densities.sum(0)
    return np.asarray((draw > cumulative_shares).sum(0))
