"""Write a simulated deployment: a file for each month, and the true parameters beside them."""

import json
import shutil
import tempfile
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np
import pandas as pd

from twinsea.config import Config
from twinsea.core import clock
from twinsea.core.arrays import Array, Columns
from twinsea.core.bands import Bands
from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.execution.cores import allocated_cores
from twinsea.execution.pools import in_threads
from twinsea.simulate import awac, sbwr
from twinsea.simulate.climate import OPEN_OCEAN, SHALLOW_SHELF, Climate, sea_states, true_spectra
from twinsea.simulate.faults import choose_faults
from twinsea.simulate.hindcast import hindcast_file, write_hindcast


class _Deployment(NamedTuple):
    """A kind of simulation, with its default start and length."""

    instrument: ModuleType
    """Has `BAND`, `schedule` and `write_month`."""
    climate: Climate
    first_day: str
    days: int


_KINDS = {
    "awac": _Deployment(awac, SHALLOW_SHELF, first_day="2018-01-01", days=365),
    "sbwr": _Deployment(sbwr, OPEN_OCEAN, first_day="2004-08-17", days=45),
}
_STAMP = ".simulation.json"  # Holds the recipe, and marks the folder's files as simulated by twinsea.
_WIND = "simulated-wind.csv"
_AWAC_YEARS = np.array(["1990", "2090"], "datetime64[s]")  # Its clock has two digits for the year.


def recipe(config: Config) -> str:
    """All the settings that the simulated files depend on, as JSON."""
    return json.dumps(
        config.simulation.model_dump(mode="json", exclude={"hindcast_years"})
        | {"utc_offset": float(config.station.utc_offset), "edition": 2}
    )


def holds_simulation(folder: Path, config: Config) -> bool:
    """Whether the folder's simulation was finished, and made with this configuration's recipe."""
    return (folder / _STAMP).is_file() and (folder / _STAMP).read_text() == recipe(config)


def simulate(folder: Path, config: Config) -> None:
    """Write the configuration's simulated deployment to `folder`.

    The files appear only when all are written. They replace an earlier simulation, and nothing else.
    """
    if config.simulation.kind == "none":
        raise ConfigError("simulation.kind is none; set it to awac or sbwr")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [*folder.glob("simulated-????-??.*"), *folder.glob("truth.csv"), *folder.glob(_WIND)]
        if earlier and not (folder / _STAMP).exists():
            raise ConfigError(f"{earlier[0]} was not written by twinsea, so it stays; choose another --out")
        draft = Path(tempfile.mkdtemp(prefix=".draft-", dir=folder))
        try:
            _write_deployment(draft, config)
            # While files are being replaced, the stamp matches no recipe.
            (folder / _STAMP).write_text("")
            for path in earlier:
                path.unlink(missing_ok=True)
            for path in draft.iterdir():
                path.replace(folder / path.name)
            (folder / _STAMP).write_text(recipe(config))
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise TwinseaError(f"{error.filename or folder}: {error.strerror}") from None


def simulate_hindcast(folder: Path, config: Config) -> Path:
    """Write the hindcast of the deployment in `folder`, unless it is there already. Return its file."""
    settings = config.simulation
    deployment = _KINDS[settings.kind]
    last_day = _record_times(deployment, config)[-1].astype("datetime64[D]")
    end = pd.Timestamp(last_day) + pd.Timedelta(days=1)
    time = pd.date_range(end - pd.DateOffset(years=settings.hindcast_years), end, freq="h", inclusive="left")
    path = hindcast_file(folder)
    full_recipe = f"{recipe(config)} {settings.hindcast_years}"
    write_hindcast(
        path, time.to_numpy(), deployment.climate, settings.seed, config.station.utc_offset, full_recipe
    )
    return path


def _write_deployment(folder: Path, config: Config) -> None:
    """Write the instrument's files, the true parameters and, for an AWAC, the wind."""
    seed = config.simulation.seed
    deployment = _KINDS[config.simulation.kind]
    time = _record_times(deployment, config)
    states = sea_states(time, deployment.climate, seed)
    faults = choose_faults(len(time), seed)
    hm0 = _write_months(folder, deployment.instrument, time, states, faults, seed)

    utc = clock.iso(time - clock.offset(config.station.utc_offset))
    if deployment.instrument is awac:
        wind = {
            "time": utc,
            "wind speed (m/s)": states["wind_speed"],
            "wind direction (deg)": states["direction2"],
            "origin": "simulated",
        }
        pd.DataFrame(wind).to_csv(folder / _WIND, index=False, float_format="%.1f")
    truth = {
        "time": utc,
        "instrument_clock": time.astype(str),
        "hm0": hm0,
        **states,
        "fault": faults,
        "origin": "simulated",
    }
    pd.DataFrame(truth).to_csv(folder / "truth.csv", index=False, float_format="%.6g")


def _record_times(deployment: _Deployment, config: Config) -> Array:
    """The start of each record on the instrument's clock, which keeps the station's time."""
    settings = config.simulation
    utc_offset = config.station.utc_offset
    if settings.start:
        start = clock.instant(settings.start, utc_offset) + clock.offset(utc_offset)
    else:
        start = np.datetime64(deployment.first_day)
    days = settings.days or deployment.days
    time: Array = deployment.instrument.schedule(start.astype("datetime64[s]"), days)
    if deployment.instrument is awac and not (_AWAC_YEARS[0] <= time[0] and time[-1] < _AWAC_YEARS[1]):
        raise ConfigError("simulation.start and simulation.days: an AWAC's clock runs from 1990 to 2089")
    return time


def _write_months(
    folder: Path, instrument: ModuleType, time: Array, states: Columns, faults: Array, seed: int
) -> Array:
    """Write a file for each month, several at once. Return each record's true Hm0 in m."""
    months = time.astype("datetime64[M]")
    hm0 = np.empty(len(time))
    # The cells of a run's default 0.01 Hz bands, which reach half a band past the outer centres.
    lowest, highest = instrument.BAND
    bands = Bands.even(lowest - 0.004, highest + 0.004, 0.002)

    def write_month(month: np.datetime64) -> None:
        rows = months == month
        month_states = {name: values[rows] for name, values in states.items()}
        # Each month has its own random stream, so the order of the threads does not matter.
        rng = np.random.default_rng([seed, 2, int(month.astype(np.int64)) % 2**32])
        instrument.write_month(folder / f"simulated-{month}", time[rows], month_states, faults[rows], rng)
        hm0[rows] = bands.hm0(true_spectra(bands.freq, month_states))

    list(in_threads(write_month, list(np.unique(months)), allocated_cores()))
    return hm0
