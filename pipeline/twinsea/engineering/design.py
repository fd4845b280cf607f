"""A design sea: its spectrum, and a realisation of it as components and as an elevation series."""

import math
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np
import xarray as xr

from twinsea.core.arrays import Array
from twinsea.core.bands import Bands
from twinsea.core.clock import iso
from twinsea.core.errors import ConfigError
from twinsea.core.provenance import is_simulated
from twinsea.engineering.selection import nearest
from twinsea.models._convention import require, require_at_least, require_positive
from twinsea.models.two_peak import jonswap_within
from twinsea.schema.codes import FitStatus
from twinsea.stages.mapping import own_spectrum

_STEPS_PER_PEAK = 50  # Table rows in a span of the lower peak's frequency.
_NEGLIGIBLE = 1e-8  # Share of the peak density.
_MIN_PERIODS = 30  # Of the swell; in a shorter series the components miss its peak.
_MAX_SAMPLES = 20_000_000
_State = tuple[float, float, float | None]  # Height, peak period and γ.


@dataclass(frozen=True)
class WaveSystem:
    hs: float
    tp: float
    gamma: float
    tail: float = 5.0

    def __post_init__(self) -> None:
        require_positive(hs=self.hs)
        require("tp", self.tp, 0.5 <= self.tp <= 100, "from 0.5 to 100 s")
        require_at_least(1, gamma=self.gamma)


@dataclass(frozen=True)
class DesignSea:
    swell: WaveSystem
    wind_sea: WaveSystem
    band: tuple[float, float]
    """Each system returns its own height within these frequencies."""
    simulated: bool = False

    @classmethod
    def of_state(cls, first: _State, second: _State, records: xr.Dataset | None) -> Self:
        """A γ that is not given is the mean of the run's fits, or JONSWAP's 3.3."""
        systems, simulated = [], False
        for number, (hs, tp, gamma) in enumerate((first, second), 1):
            if gamma is None and records is not None and records["di"].notnull().any():
                gamma = float(records.get(f"gamma{number}_refined", records[f"gamma{number}"]).mean())
                simulated = is_simulated(records)
            systems.append(WaveSystem(hs, tp, 3.3 if gamma is None else gamma))
        swell, wind_sea = systems
        if swell.tp <= wind_sea.tp:
            raise ConfigError("--tp1 is the swell's period, so it must be longer than --tp2")
        return cls(swell, wind_sea, (0.5 / swell.tp, 5 / wind_sea.tp), simulated)

    @classmethod
    def of_record(cls, record: xr.Dataset, records: xr.Dataset) -> Self:
        """The refined fit, or else the grid's heights, peaks and γ. Either way Hm0 is the measured one."""
        if record["fit_status"] != FitStatus.FITTED:
            reason, others = (
                FitStatus(int(record["fit_status"])).name.lower(),
                records["time"].values[records["fit_status"].values == FitStatus.FITTED],
            )
            hint = (
                f"; the nearest with one is at {iso(others[nearest(others, record['time'].values)])}"
                if others.size
                else ""
            )
            raise ConfigError(
                f"the record at {iso(record['time'].values)} has no two-peak fit ({reason}){hint}"
            )
        end, bands = "_refined" if "hs1_refined" in record else "", own_spectrum(record)[1]
        swell, wind_sea = (
            WaveSystem(
                float(record[f"hs{n}{end}"]),
                1 / float(record[f"fp{n}{end}"]),
                float(record[f"gamma{n}{end}"]),
                float(record.get(f"tail{n}_refined", 5.0)),
            )
            for n in (1, 2)
        )
        band = (0.4 / swell.tp, float(bands.freq[-1] + bands.width[-1] / 2))
        return cls(swell, wind_sea, band, bool(record["simulated"]))

    @property
    def hm0(self) -> float:
        return math.hypot(self.swell.hs, self.wind_sea.hs)

    def table(self) -> tuple[Array, Array]:
        return self.sampled(float(f"{1 / self.swell.tp / _STEPS_PER_PEAK:.1g}"))

    def sampled(self, step: float) -> tuple[Array, Array]:
        """The multiples of `step` in the band, and their densities, none of which is zero."""
        freq = step * np.arange(math.ceil(self.band[0] / step), math.floor(self.band[1] / step) + 1)
        bands, density = Bands(freq, np.full(freq.size, step)), np.zeros(freq.size)
        for system in (self.swell, self.wind_sea):
            density += jonswap_within(freq, bands, **asdict(system))
        floor = _NEGLIGIBLE * density.max()
        first = int((density > floor).argmax())
        return freq[first:], np.maximum(density[first:], floor)


@dataclass(frozen=True)
class Realisation:
    duration: float
    time_step: float | None
    heading: float
    seed: int

    def of(self, sea: DesignSea) -> tuple[Array, Array, Array]:
        """Rows of rad/s, height, heading and phase; and the times and elevations of their very sum."""
        duration, samples = self.duration, _sample_count(sea, self)
        freq, density = sea.sampled(1 / duration)
        amplitude = np.sqrt(2 * density / duration)
        phase = np.random.default_rng(self.seed).uniform(0, 2 * np.pi, freq.size)
        coefficients = np.zeros(samples // 2 + 1, complex)
        coefficients[np.round(freq * duration).astype(int)] = amplitude / 2 * np.exp(1j * phase)
        return (
            np.c_[2 * np.pi * freq, 2 * amplitude, np.full(freq.size, self.heading), np.degrees(phase)],
            np.round(np.arange(samples) * duration / samples, 6),
            np.fft.irfft(coefficients, samples, norm="forward"),
        )


def _sample_count(sea: DesignSea, realisation: Realisation) -> int:
    duration, longest = realisation.duration, 0.5 / sea.band[1]
    least = _MIN_PERIODS * sea.swell.tp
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
