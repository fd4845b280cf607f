"""A design sea: its spectrum, and a realisation of it as components and as an elevation series."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.clock import iso
from twinsea.core.errors import ConfigError
from twinsea.core.provenance import origin_of
from twinsea.engineering.selection import nearest
from twinsea.models._convention import require, require_at_least, require_positive
from twinsea.models.two_peak import jonswap_within
from twinsea.schema.codes import FitStatus, North
from twinsea.stages.mapping import own_spectrum

_STEPS_PER_PEAK = 50  # Table rows in a span of the lower peak's frequency.
_NEGLIGIBLE = 1e-8  # Share of the peak density.
_MIN_PERIODS = 30  # Of the swell; in a shorter series the components miss its peak.
_GOLDEN = 0.6180339887498949
_MAX_SAMPLES = 20_000_000
_State = tuple[float, float, float | None]  # Height, peak period and γ.


@dataclass(frozen=True)
class WaveSystem:
    hs: float
    tp: float
    gamma: float = 1.0
    tail: float = 5.0
    sigma: float | None = None
    """In Hz, for a Gaussian swell."""
    direction: float | None = None
    """Where it comes from."""

    def __post_init__(self) -> None:
        require_positive(hs=self.hs)
        require("tp", self.tp, 0.5 <= self.tp <= 100, "from 0.5 to 100 s")
        require_at_least(1, gamma=self.gamma)

    def on(self, bands: Bands) -> Array:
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
    """Each system returns its own height within these frequencies."""
    origin: str = ""
    """As tables have it, where the sea comes from records that are no measurements."""
    north: str = ""

    @classmethod
    def of_state(cls, first: _State, second: _State, records: xr.Dataset | None) -> Self:
        """A γ that is not given is the mean of the run's fits, or JONSWAP's 3.3."""
        systems, origin = [], ""
        for number, (hs, tp, gamma) in enumerate((first, second), 1):
            if gamma is None and records is not None and records["di"].notnull().any():
                gamma = float(records.get(f"gamma{number}_refined", records[f"gamma{number}"]).mean())
                origin = origin_of(records)
            systems.append(WaveSystem(hs, tp, 3.3 if gamma is None else gamma))
        swell, wind_sea = systems
        if swell.tp <= wind_sea.tp:
            raise ConfigError("--tp1 is the swell's period, so it must be longer than --tp2")
        return cls((swell, wind_sea), (0.5 / swell.tp, 5 / wind_sea.tp), origin)

    @classmethod
    def of_record(cls, record: xr.Dataset, records: xr.Dataset, *, from_systems: bool) -> Self:
        """Its two-peak fit, or else its systems. Either way Hm0 is the measured one."""
        has_systems = "system_count" in record and bool(record["system_count"] > 0)
        is_fitted = record["fit_status"] == FitStatus.FITTED
        if has_systems and (from_systems or not is_fitted):
            systems, bands = _own_systems(record), own_spectrum(record.drop_vars("f_cutoff"))[1]
        elif is_fitted and not from_systems:
            systems, bands = _two_peaks(record), own_spectrum(record)[1]
        else:
            raise _no_curve(record, records, from_systems)
        band = (0.4 / systems[0].tp, float(bands.freq[-1] + bands.width[-1] / 2))
        north = North(int(record.get("north", 0))).name.lower().replace("_", " ")
        return cls(systems, band, origin_of(record), north)

    @property
    def hm0(self) -> float:
        return math.hypot(*(system.hs for system in self.systems))

    def table(self) -> tuple[Array, Array]:
        freq, densities = self.sampled(float(f"{1 / self.systems[0].tp / _STEPS_PER_PEAK:.1g}"))
        return freq, densities.sum(0)

    def sampled(self, step: float) -> tuple[Array, Array]:
        """The multiples of `step` in the band, and each system's densities, whose sum is nowhere zero."""
        freq = step * np.arange(math.ceil(self.band[0] / step), math.floor(self.band[1] / step) + 1)
        densities = np.array([system.on(Bands(freq, np.full(freq.size, step))) for system in self.systems])
        total = densities.sum(0)
        floor = _NEGLIGIBLE * total.max()
        densities[-1] += np.maximum(floor - total, 0)
        first = int((total > floor).argmax())
        return freq[first:], densities[:, first:]


def _two_peaks(record: xr.Dataset) -> tuple[WaveSystem, ...]:
    """The refined fit, or else the grid's heights, peaks and γ."""
    end = "_refined" if "hs1_refined" in record else ""
    return tuple(
        WaveSystem(
            float(record[f"hs{n}{end}"]),
            1 / float(record[f"fp{n}{end}"]),
            float(record[f"gamma{n}{end}"]),
            float(record.get(f"tail{n}_refined", 5.0)),
        )
        for n in (1, 2)
    )


def _own_systems(record: xr.Dataset) -> tuple[WaveSystem, ...]:
    names = {"hs": "hm0"} | {name: name for name in ("tp", "gamma", "tail", "sigma", "direction")}
    found = (
        {ours: float(record[f"system_{name}"][n]) for ours, name in names.items()}
        for n in range(int(record["system_count"]))
    )
    return tuple(
        WaveSystem(**{name: value for name, value in system.items() if math.isfinite(value)})
        for system in found
    )


def _no_curve(record: xr.Dataset, records: xr.Dataset, from_systems: bool) -> ConfigError:
    if from_systems and "system_count" not in record:
        return ConfigError("--systems: the run has none; run it again with systems.enabled")
    fitted = (
        records["system_count"] > 0 if "system_count" in record else records["fit_status"] == FitStatus.FITTED
    )
    others, time = records["time"].values[fitted.values], record["time"].values
    hint = f"; the nearest with one is at {iso(others[nearest(others, time)])}" if others.size else ""
    reason = FitStatus(int(record["fit_status"])).name.lower()
    return ConfigError(f"the record at {iso(time)} has no two-peak fit ({reason}){hint}")


@dataclass(frozen=True)
class Realisation:
    duration: float
    time_step: float | None
    heading: float
    seed: int
    x_axis: float = 90
    """The compass direction of the model's x axis, for systems that have a direction."""

    def of(self, sea: DesignSea) -> tuple[Array, Array, Array]:
        """Rows of rad/s, height, heading and phase; and the times and elevations of their very sum."""
        duration, samples = self.duration, _sample_count(sea, self)
        freq, densities = sea.sampled(1 / duration)
        rng, multiple = np.random.default_rng(self.seed), np.round(freq * duration).astype(int)
        amplitude, phase = np.sqrt(2 * densities.sum(0) / duration), rng.uniform(0, 2 * np.pi, freq.size)
        # OpenFAST takes one heading for each frequency, so the systems take turns by their shares.
        turn = (multiple * _GOLDEN % 1 > np.cumsum(densities, 0)[:-1] / densities.sum(0)).sum(0)
        headings = [
            self.heading if s.direction is None else (self.x_axis - s.direction) % 360 - 180
            for s in sea.systems
        ]
        # It also wants each frequency within 0.001 steps of a multiple, in single precision.
        step = np.float32(2 * np.pi / duration)
        omega = multiple * float(step)
        kept = np.abs(omega.astype(np.float32) / step - multiple) <= 0.001
        coefficients = np.zeros(samples // 2 + 1, complex)
        coefficients[multiple] = kept * amplitude / 2 * np.exp(1j * phase)
        return (
            np.c_[omega, 2 * amplitude, np.array(headings)[turn], np.degrees(phase)][kept],
            np.round(np.arange(samples) * duration / samples, 6),
            np.fft.irfft(coefficients, samples, norm="forward"),
        )


def _sample_count(sea: DesignSea, realisation: Realisation) -> int:
    duration, longest = realisation.duration, 0.5 / sea.band[1]
    least = _MIN_PERIODS * sea.systems[0].tp
    require(
        "--duration",
        duration,
        duration >= least,
        f"at least {least:.0f} s, {_MIN_PERIODS} periods of the swell",
    )
    require("--heading", realisation.heading, abs(realisation.heading) <= 360, "from -360 to 360")
    step = (
        min(0.25, 2 ** (math.ceil(math.log2(longest)) - 1))
        if realisation.time_step is None
        else realisation.time_step
    )
    require(
        "--time-step",
        step,
        0 < step < longest,
        f"positive and under {longest:.3g} s, to hold the highest frequency",
    )
    samples = round(duration / step)
    if samples > _MAX_SAMPLES or abs(samples * step - duration) > 1e-6:
        raise ConfigError(
            f"--duration must be a whole number of steps of {step:g} s, and at most {_MAX_SAMPLES:,}"
        )
    return samples
