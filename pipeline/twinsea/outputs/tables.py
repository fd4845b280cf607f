"""The data files of a run."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from twinsea.core.provenance import origin_of
from twinsea.core.results_folder import LONG_TERM, RECORDS
from twinsea.execution.runner import Job, Place, Runner
from twinsea.outputs.csv import read_csv, write_csv
from twinsea.outputs.netcdf import write_netcdf
from twinsea.outputs.record_tables import record_table, system_table
from twinsea.outputs.summary import heading, origin_of_table, write_json
from twinsea.outputs.workbook import WORKBOOK, write_workbook
from twinsea.schema.records import IN_RECORDS_CSV, SHAPE

_WITH_A_ROW_FOR_EACH_RECORD = {
    "records",
    "shape",
    "systems",
    "motions",
    *(LONG_TERM + name for name in ("series", "motions", "workable_hours")),
}


def write_data_files(
    folder: Path,
    records: xr.Dataset,
    monthly: xr.Dataset,
    tables: dict[str, pd.DataFrame],
    summary: dict[str, Any],
    runner: Runner,
) -> None:
    """Write the NetCDF files, the CSV files, the workbook and site_formula.json, side by side."""
    origin = origin_of(records)
    csv_tables: dict[str, Any] = {"records": record_table(records, IN_RECORDS_CSV)}
    if "system_count" in records:
        csv_tables["systems"] = system_table(records)
    if summary["studies"]:
        csv_tables["shape"] = record_table(records, ("qc_flag", "peak_status", *SHAPE))
        write_json(folder / "site_formula.json", heading(records) | summary["studies"]["site_formula"])
    csv_tables |= tables

    writers = [
        partial(
            write_netcdf, folder / RECORDS, records, "Wave spectra, quality control and double-JONSWAP fits"
        ),
        *(
            partial(write_csv, folder / f"{name}.csv", table, origin=origin_of_table(name, origin, summary))
            for name, table in csv_tables.items()
        ),
        partial(write_netcdf, folder / "monthly.nc", monthly, "Monthly statistics of two-peaked seas"),
    ]
    if summary["configuration"]["report"]["workbook"]:
        writers.insert(0, partial(write_workbook, folder / WORKBOOK, tables, origin, summary))  # It is slow.
    runner.collect("writing", [Job(writer) for writer in writers], Place.THREADS)


def read_tables(folder: Path, summary: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """The tables that a run stored, but for those with a row for each record."""
    names = [name.removesuffix(".csv") for name in summary["outputs"] if name.endswith(".csv")]
    return {
        name: read_csv(folder / f"{name}.csv") for name in names if name not in _WITH_A_ROW_FOR_EACH_RECORD
    }
