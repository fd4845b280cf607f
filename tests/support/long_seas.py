"""Years of an invented sea, and hindcasts of it with known faults."""

import numpy as np
import pandas as pd

import twinsea
from tests.support.sea import SERIAL

YEARS = pd.date_range("2011-01-01", "2018-12-31 23:00", freq="h")
TRANSFER = {"name": "transfer", "hours": 12, "limits": {"hm0": 1.5}}


def wander(seed, hours, size=YEARS.size):
    """A smooth signal of unit variance that changes over so many hours."""
    noise = np.random.default_rng(seed).standard_normal(size + 8 * hours)
    kernel = np.hanning(4 * hours)
    return np.convolve(noise, kernel / np.linalg.norm(kernel), "valid")[:size]


def true_sea(seed=1):
    winter = np.cos(2 * np.pi * YEARS.day_of_year.to_numpy() / 365.25)
    hm0 = 1.4 * np.exp(0.2 * winter + 0.35 * wander(seed, 15))
    return pd.DataFrame({"hm0": hm0, "tp": 7 * hm0**0.25 * np.exp(0.12 * wander(seed + 1, 20))}, YEARS)


TRUTH = true_sea()


def measured(noise=0.05):
    """The true sea as a buoy sees it, with sampling error."""
    return TRUTH.assign(
        hm0=TRUTH["hm0"] * np.exp(noise * np.random.default_rng(5).standard_normal(len(TRUTH)))
    )


def hindcast(factor=0.8, error=0.08):
    return TRUTH.assign(hm0=factor * TRUTH["hm0"] * np.exp(error * wander(7, 10)), tp=1.1 * TRUTH["tp"])


def saved(table, path):
    table.round(3).rename_axis("time").to_csv(path)
    return path


def records_of(table, path):
    return twinsea.read(saved(table, path), SERIAL)


def long_term(folder, site, long, operations=(TRANSFER,), **settings):
    config = {"workability": {"operations": operations}, "long_term": settings}
    return twinsea.long_term(
        records_of(site, folder / "site.csv"), records_of(long, folder / "long.csv"), config
    )


def plain_shares(hm0, limit=1.5, hours=12):
    """The workable share and that of the starts, in an hourly series with no gap."""
    return (hm0 <= limit).mean(), (hm0.rolling(hours).max().dropna() <= limit).mean()


def whole(tables, name="transfer"):
    return tables["workability"].set_index(["operation", "month"]).loc[name, "all"]
