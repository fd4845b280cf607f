"""Write a simulated deployment: a file for each month, and the true parameters beside them."""

import json
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from twinsea.config import Config
from twinsea.core import clock
from twinsea.core.bands import Bands
from twinsea.core.errors import ConfigError, TwinseaError
from twinsea.execution.cores import allocated_cores
from twinsea.simulate import awac, sbwr
from twinsea.simulate.climate import OPEN_OCEAN, SHALLOW_SHELF, sea_states, true_spectra
from twinsea.simulate.faults import choose_faults

_STAMP, _WIND = ".simulation.json", "simulated-wind.csv"
_KINDS = {
    "awac": (awac, SHALLOW_SHELF, "2018-01-01", 365),
    "sbwr": (sbwr, OPEN_OCEAN, "2004-08-17", 45),
}
_AWAC_YEARS = np.array(["1990", "2090"], "datetime64[s]")  # Its clock has two digits for the year.


def recipe(config: Config) -> str:
    """All that the files depend on."""
    return json.dumps(
        config.simulation.model_dump(mode="json")
        | {"utc_offset": float(config.station.utc_offset), "edition": 2}
    )


def holds(folder: Path, config: Config) -> bool:
    return (folder / _STAMP).is_file() and (folder / _STAMP).read_text() == recipe(config)


def simulate(folder: Path, config: Config) -> None:
    """The files appear only when all are written. They replace an earlier simulation, and nothing else."""
    if config.simulation.kind == "none":
        raise ConfigError("simulation.kind is none; set it to awac or sbwr")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [*folder.glob("simulated-????-??.*"), *folder.glob("truth.csv"), *folder.glob(_WIND)]
        if earlier and not (folder / _STAMP).exists():
            raise ConfigError(f"{earlier[0]} was not written by twinsea, so it stays; choose another --out")
        draft = Path(tempfile.mkdtemp(prefix=".draft-", dir=folder))
        try:
            _write(draft, config)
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


def _write(folder: Path, config: Config) -> None:
    settings, offset = config.simulation, clock.offset(config.station.utc_offset)
    instrument, climate, first_day, days = _KINDS[settings.kind]
    start = (
        clock.instant(settings.start, config.station.utc_offset) + offset
        if settings.start
        else np.datetime64(first_day)
    )
    time = instrument.schedule(start.astype("datetime64[s]"), settings.days or days)
    if instrument is awac and not (_AWAC_YEARS[0] <= time[0] and time[-1] < _AWAC_YEARS[1]):
        raise ConfigError("simulation.start and simulation.days: an AWAC's clock runs from 1990 to 2089")
    states, faults = sea_states(time, climate, settings.seed), choose_faults(len(time), settings.seed)
    months, hm0 = time.astype("datetime64[M]"), np.empty(len(time))
    # The cells of a run's default 0.01 Hz bands, which reach half a band past the outer centres.
    bands = Bands.even(instrument.BAND[0] - 0.004, instrument.BAND[1] + 0.004, 0.002)

    def write_month(month: np.datetime64) -> None:
        rows = months == month
        own = {name: values[rows] for name, values in states.items()}
        rng = np.random.default_rng([settings.seed, 2, int(month.astype(np.int64)) % 2**32])
        instrument.write_month(folder / f"simulated-{month}", time[rows], own, faults[rows], rng)
        hm0[rows] = bands.hm0(true_spectra(bands.freq, own))

    with ThreadPoolExecutor(allocated_cores()) as pool:
        list(pool.map(write_month, np.unique(months)))
    if instrument is awac:
        wind = {"wind speed (m/s)": states["wind_speed"], "wind direction (deg)": states["direction2"]}
        pd.DataFrame({"time": clock.iso(time - offset), **wind, "origin": "simulated"}).to_csv(
            folder / _WIND, index=False, float_format="%.1f"
        )
    truth = {"time": clock.iso(time - offset), "instrument_clock": time.astype(str), "hm0": hm0, **states}
    pd.DataFrame(truth | {"fault": faults, "origin": "simulated"}).to_csv(
        folder / "truth.csv", index=False, float_format="%.6g"
    )
