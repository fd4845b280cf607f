"""The data files of a run."""

from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from twinsea.core.provenance import origin_of
from twinsea.core.results_folder import RECORDS
from twinsea.outputs.csv import read_csv, record_table, system_table, write_csv
from twinsea.outputs.netcdf import write_netcdf
from twinsea.outputs.summary import heading, write_json
from twinsea.schema.records import IN_RECORDS_CSV, SHAPE

BY_RECORD = {"records", "shape", "systems", "motions"}


def write_tables(
    folder: Path,
    records: xr.Dataset,
    monthly: xr.Dataset,
    tables: dict[str, pd.DataFrame],
    findings: dict[str, Any],
) -> None:
    write_netcdf(folder / RECORDS, records, "Wave spectra, quality control and double-JONSWAP fits")
    write_netcdf(folder / "monthly.nc", monthly, "Monthly statistics of two-peaked seas")
    files: dict[str, Any] = tables | {"records": record_table(records, IN_RECORDS_CSV)}
    if "system_count" in records:
        files["systems"] = system_table(records)
    if findings:
        files["shape"] = record_table(records, ("qc_flag", "peak_status", *SHAPE))
        write_json(folder / "site_formula.json", heading(records) | findings["site_formula"])
    for name, table in files.items():
        write_csv(folder / f"{name}.csv", table, origin=origin_of(records))


def read_tables(folder: Path, summary: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """The tables that a run stored, but for those with a row for each record."""
    paths = (folder / name for name in summary["outputs"] if name.endswith(".csv"))
    return {path.stem: read_csv(path) for path in paths if path.stem not in BY_RECORD}
