"""`twinsea report` and `twinsea plot`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from twinsea.cli.options import FinishedRun
from twinsea.cli.terminal import say
from twinsea.core.errors import ConfigError
from twinsea.core.results_folder import PLOT_FOLDER, SUMMARY

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_FORMAT_WITH_DOUBTS = 3  # Older runs have no site tables, or tables that do not say what is doubtful.


def report(
    folder: FinishedRun,
    also: Annotated[
        Literal["pdf", "svg"] | None, typer.Option(help="Save the figures in this format beside PNG.")
    ] = None,
    language: Annotated[Literal["en", "zh"] | None, typer.Option(help="By default that of the run.")] = None,
) -> None:
    """Rebuild report.html, its figures and tables.xlsx from a finished run."""
    from twinsea.config import as_config
    from twinsea.core.provenance import origin_of
    from twinsea.engineering.persistence import persistence_table
    from twinsea.execution.publishing import claim
    from twinsea.execution.runner import Runner
    from twinsea.outputs.netcdf import open_records
    from twinsea.outputs.summary import read_summary
    from twinsea.outputs.tables import read_tables
    from twinsea.outputs.workbook import WORKBOOK, write_workbook
    from twinsea.report.page import REPORT, writing_report
    from twinsea.stages.counts import place_of
    from twinsea.stages.qc import without_stray_dates

    read_summary(folder / SUMMARY)  # Before the lock, which would create the folder.
    with claim(folder) as claimed:
        summary = read_summary(folder / SUMMARY)
        if language:
            summary["configuration"]["report"]["language"] = language
        records = without_stray_dates(open_records(folder))
        tables = read_tables(folder, summary)
        if summary["format_version"] < _FORMAT_WITH_DOUBTS or "scatter" not in tables:
            tables, summary = _with_site_tables(records, tables, summary)
        config = as_config(summary["configuration"])
        # Earlier releases stored neither of these.
        summary.setdefault("place", place_of(records))
        if "persistence" not in tables:
            tables["persistence"] = persistence_table(
                records, config.climate, config.workability.bridge_hours
            )
        runner = Runner(config.engine)
        with writing_report(claimed.staging, records, tables, summary, runner, also=also):
            write_workbook(claimed.staging / WORKBOOK, tables, origin_of(records), summary)
        claimed.publish(keep_others=True)
    say(f"Wrote {folder / REPORT}")


def _with_site_tables(
    records: "xr.Dataset", tables: "dict[str, pd.DataFrame]", summary: dict[str, Any]
) -> "tuple[dict[str, pd.DataFrame], dict[str, Any]]":
    """The tables and the summary of a run, with the site described anew from its records."""
    from twinsea.config import as_config
    from twinsea.engineering.site import describe_site
    from twinsea.outputs.summary import with_message_recipes

    config = as_config(summary["configuration"])
    site = describe_site(records, config)
    summary = summary | {
        "climate": site.variables,
        "warnings": [*summary.get("warnings", ()), *site.warnings],
    }
    return tables | site.tables, with_message_recipes(summary, site.reasons)


def plot(
    folder: FinishedRun,
    time: Annotated[str, typer.Option(help="The record's time: UTC, unless it names a zone.")],
    surface: Annotated[bool, typer.Option("--surface", help="Draw its DI over all γ pairs instead.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .png, .pdf or .svg file. By default in DIR/plots.")
    ] = None,
) -> None:
    """Draw one record's spectrum with its systems, its fits and the rival models."""
    from twinsea.core.clock import iso
    from twinsea.core.provenance import origin_of
    from twinsea.engineering.selection import file_stamp, record_at
    from twinsea.outputs.files import drafted
    from twinsea.outputs.netcdf import open_records
    from twinsea.outputs.summary import read_summary
    from twinsea.report.figures import spectra, style
    from twinsea.wording import speaking_as_run

    if out and out.suffix.lower() not in {".png", ".pdf", ".svg"}:
        raise ConfigError(f"--out {out}: the name must end in .png, .pdf or .svg")
    summary = read_summary(folder / SUMMARY)
    record = record_at(open_records(folder), time)
    if out is None:
        ending = "-surface.png" if surface else ".png"
        out = folder / PLOT_FOLDER / f"{file_stamp(record)}{ending}"
    with drafted(out) as draft, speaking_as_run(summary), style.applied():
        if surface:
            figure = spectra.deviation_surface(record, summary["configuration"])
        else:
            figure = spectra.record_spectrum(record, summary)
        style.save(figure, draft, origin=origin_of(record))
    say(f"Wrote {out}, for the record at {iso(record['time'].values)}")
