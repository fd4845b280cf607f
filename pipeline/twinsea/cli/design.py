"""`twinsea design`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from twinsea.cli.terminal import say
from twinsea.core.errors import ConfigError
from twinsea.core.results_folder import DESIGN_FOLDER

if TYPE_CHECKING:
    import xarray as xr

    from twinsea.engineering.design import DesignSea, Realisation

_DOUBLE_JONSWAP_LABELS = ("Swell", "Wind sea")


def design(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="The output folder of a run.")
    ] = None,
    by: Annotated[
        Literal["month", "season"], typer.Option(help="Periods of the occurrence table.")
    ] = "month",
    height_step: Annotated[float, typer.Option(min=0.01, help="Its classes of height, in m.")] = 0.5,
    period_step: Annotated[float, typer.Option(min=0.1, help="Its classes of period, in s.")] = 2,
    time: Annotated[
        str | None, typer.Option(help="Export the record at this time: UTC, unless it names a zone.")
    ] = None,
    hs1: Annotated[float | None, typer.Option(help="Or export a sea state: the swell's height in m,")] = None,
    tp1: Annotated[float | None, typer.Option(help="its peak period in s,")] = None,
    hs2: Annotated[float | None, typer.Option(help="the wind sea's height")] = None,
    tp2: Annotated[float | None, typer.Option(help="and its peak period.")] = None,
    gamma1: Annotated[
        float | None, typer.Option(help="The swell's γ. By default the run's mean, or 3.3.")
    ] = None,
    gamma2: Annotated[float | None, typer.Option(help="The wind sea's γ, likewise.")] = None,
    duration: Annotated[float, typer.Option(help="Seconds of the series, and OpenFAST's WaveTMax.")] = 3600,
    time_step: Annotated[
        float | None, typer.Option(help="Its step: 0.25 s, or less if the band needs it.")
    ] = None,
    heading: Annotated[float, typer.Option(help="Heading of components with no direction of their own.")] = 0,
    systems: Annotated[
        bool,
        typer.Option(
            "--systems",
            help="Export the record's systems with their directions, even if it has a two-peak fit.",
        ),
    ] = False,
    x_axis: Annotated[
        float,
        typer.Option(min=-360, max=360, help="For systems: the compass direction of the model's x axis."),
    ] = 90,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the phases.")] = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default `design` in the run's folder.")
    ] = None,
) -> None:
    """Write a run's occurrence table and, for a record or a sea state, its spectrum in three forms."""
    from twinsea.engineering.design import DesignSea, Realisation
    from twinsea.engineering.selection import file_stamp, record_at
    from twinsea.models._convention import require_positive
    from twinsea.outputs.netcdf import open_records

    require_positive(height_step=height_step, period_step=period_step)
    has_sea_state = any(value is not None for value in (hs1, tp1, hs2, tp2, gamma1, gamma2))
    if time and has_sea_state:
        raise ConfigError("give --time, or a sea state, not both")
    if systems and not time:
        raise ConfigError("--systems goes with --time")
    if folder is None and not has_sea_state:
        raise ConfigError(
            "give the output folder of a run, or a sea state with --hs1, --tp1, --hs2 and --tp2"
        )
    records = open_records(folder) if folder else None
    out = out or _default_folder(folder)
    realisation = Realisation(duration, time_step, heading, seed, x_axis)

    written = []
    if time and records is not None:
        record = record_at(records, time)
        sea = DesignSea.of_record(record, records, from_systems=systems)
        written += _export(sea, realisation, out, file_stamp(record))
    elif has_sea_state:
        if hs1 is None or tp1 is None or hs2 is None or tp2 is None:
            raise ConfigError("a sea state needs all of --hs1, --tp1, --hs2 and --tp2")
        sea = DesignSea.of_state((hs1, tp1, gamma1), (hs2, tp2, gamma2), records)
        written += _export(sea, realisation, out, f"swell-{hs1:g}m-{tp1:g}s-sea-{hs2:g}m-{tp2:g}s")
    if records is not None:
        written.append(_write_occurrence(records, by, height_step, period_step, out))
    for path in written:
        say(f"Wrote {path}")


def _default_folder(run: Path | None) -> Path:
    """`run` is a run's folder, or its records.nc."""
    if run is None:
        return Path(DESIGN_FOLDER)
    return (run if run.is_dir() else run.parent) / DESIGN_FOLDER


def _write_occurrence(
    records: "xr.Dataset", by: Literal["month", "season"], height_step: float, period_step: float, out: Path
) -> Path:
    from twinsea.core.provenance import NOTICES, origin_of
    from twinsea.engineering.occurrence import occurrence_table
    from twinsea.outputs.csv import write_csv
    from twinsea.outputs.files import drafted

    path = out / f"occurrence-by-{by}.csv"
    table = occurrence_table(records, by, height_step, period_step)
    origin = origin_of(records)
    with drafted(path) as draft:
        write_csv(draft, table, origin=origin)
    if origin:
        say(NOTICES[origin])
    if table.empty:
        say("The run has no fitted two-peaked record, so its occurrence table is empty.")
    return path


def _export(sea: "DesignSea", realisation: "Realisation", out: Path, name: str) -> list[Path]:
    """Write the sea's files, and say what its systems are."""
    from twinsea.outputs.design import export

    paths = export(sea, realisation, out, name)
    for index, system in enumerate(sea.systems):
        is_of_double_jonswap = len(sea.systems) == 2 and system.direction is None
        label = _DOUBLE_JONSWAP_LABELS[index] if is_of_double_jonswap else f"System {index + 1}"
        shape = f"γ {system.gamma:.2f}" if system.sigma is None else f"Gaussian of σ {system.sigma:.3f} Hz"
        direction = "" if system.direction is None else f", from {system.direction:.0f}°"
        say(f"{label}: Hs {system.hs:.2f} m, Tp {system.tp:.1f} s, {shape}{direction}")
    say(f"Hm0: {sea.hm0:.2f} m")
    return paths
