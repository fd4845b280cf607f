"""`twinsea report` and `twinsea plot`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from twinsea.cli.options import FinishedRun
from twinsea.cli.terminal import say
from twinsea.core.errors import ConfigError
from twinsea.core.results_folder import PLOT_FOLDER, SUMMARY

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
    from twinsea.engineering.site import describe_site
    from twinsea.execution.publishing import claim
    from twinsea.outputs.netcdf import open_records
    from twinsea.outputs.summary import read_summary
    from twinsea.outputs.tables import read_tables
    from twinsea.outputs.workbook import WORKBOOK, write_workbook
    from twinsea.report.page import REPORT, Report
    from twinsea.stages.qc import on_calendar

    read_summary(folder / SUMMARY)  # Before the lock, which would create the folder.
    with claim(folder) as claimed:
        summary, records = read_summary(folder / SUMMARY), on_calendar(open_records(folder))
        if language:
            summary["configuration"]["report"]["language"] = language
        tables, config = read_tables(folder, summary), as_config(summary["configuration"])
        if summary["format_version"] < _FORMAT_WITH_DOUBTS:
            site = describe_site(records, config.climate, config.extremes)
            tables |= site.tables
            summary["climate"] = site.variables
            summary["warnings"] = [*summary.get("warnings", ()), *site.warnings]
        with Report(records, tables, summary, also=also) as page:
            write_workbook(claimed.staging / WORKBOOK, tables, origin_of(records), config.report.language)
            page.write(claimed.staging)
        claimed.publish(keep_others=True)
    say(f"Wrote {folder / REPORT}")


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
    from twinsea.wording import speaking

    if out and out.suffix.lower() not in {".png", ".pdf", ".svg"}:
        raise ConfigError(f"--out {out}: the name must end in .png, .pdf or .svg")
    summary, record = read_summary(folder / SUMMARY), record_at(open_records(folder), time)
    out = out or folder / PLOT_FOLDER / f"{file_stamp(record)}{'-surface' * surface}.png"
    with (
        drafted(out) as draft,
        speaking(summary["configuration"]["report"].get("language", "en")),
        style.applied(),
    ):
        figure = (
            spectra.deviation_surface(record, summary["configuration"])
            if surface
            else spectra.record_spectrum(record, summary)
        )
        style.save(figure, draft, origin=origin_of(record))
    say(f"Wrote {out}, for the record at {iso(record['time'].values)}")
