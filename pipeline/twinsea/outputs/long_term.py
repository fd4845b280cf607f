"""The files of the long term that are no tables."""

from pathlib import Path
from typing import Any

import xarray as xr

from twinsea.core.provenance import FORMAT_VERSION, NOTICES
from twinsea.core.results_folder import CORRECTION, LONG_SERIES, LONG_TERM_FOLDER
from twinsea.outputs.netcdf import write_netcdf
from twinsea.outputs.summary import write_json
from twinsea.version import __version__


def write_long_term(folder: Path, long_records: xr.Dataset | None, summary: dict[str, Any]) -> None:
    """Write correction.json, and the long series as it was read, from which new questions are answered."""
    (folder / LONG_TERM_FOLDER).mkdir()
    correction = summary["long_term"]
    heading = {"format_version": FORMAT_VERSION, "twinsea_version": __version__}
    if not correction["refused"]:
        assert long_records is not None
        heading["notice"] = NOTICES[correction["origin"]]
        write_netcdf(folder / LONG_SERIES, long_records, "A long series as it was read, not corrected")
    write_json(folder / CORRECTION, heading | correction)
