"""The data files of a run."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from twinsea.config import Config
from twinsea.core.results_folder import RECORDS
from twinsea.outputs.csv import record_table, write_csv
from twinsea.outputs.netcdf import write_netcdf
from twinsea.outputs.summary import heading, is_simulated, write_json
from twinsea.schema.records import IN_RECORDS_CSV, SHAPE
from twinsea.stages.monthly import monthly_statistics, period_statistics
from twinsea.studies.findings import study_tables


def monthly_table(records: xr.Dataset, config: Config, monthly: xr.Dataset | None = None) -> pd.DataFrame:
    """The months, and a last row for the whole period."""
    parts = (monthly or monthly_statistics(records, config), period_statistics(records, config))
    return pd.DataFrame(
        {name: np.concatenate([part[name].values for part in parts]) for name in ("month", *parts[0])}
    )


def write_tables(
    folder: Path, records: xr.Dataset, monthly: xr.Dataset, findings: dict[str, Any], config: Config
) -> None:
    write_netcdf(folder / RECORDS, records, "Wave spectra, quality control and double-JONSWAP fits")
    write_netcdf(folder / "monthly.nc", monthly, "Monthly statistics of two-peaked seas")
    tables: dict[str, Any] = {
        "records": record_table(records, IN_RECORDS_CSV),
        "monthly": monthly_table(records, config, monthly),
    }
    if findings:
        tables |= study_tables(records, config) | {
            "shape": record_table(records, ("qc_flag", "peak_status", *SHAPE))
        }
        write_json(folder / "site_formula.json", heading(records) | findings["site_formula"])
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table, simulated=is_simulated(records))
