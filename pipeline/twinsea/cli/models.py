"""`twinsea models`."""

from pathlib import Path
from typing import Annotated

import typer

from twinsea.cli.terminal import say, say_table
from twinsea.core.errors import ConfigError

_HEADINGS = {
    "model": "model",
    "hm0": "Hm0 (m)",
    "tp": "Tp (s)",
    "tm02": "Tm02 (s)",
    "peak": "peak (m²/Hz)",
    "qp": "Qp",
    "nu": "ν",
}
_FORMATS = {"model": "", "hm0": ".3f", "tp": ".2f", "tm02": ".2f", "peak": ".3f", "qp": ".2f", "nu": ".2f"}


def models(
    hs: Annotated[float, typer.Option(help="Significant height in m.")],
    tp: Annotated[float, typer.Option(help="Peak period in s.")],
    gamma: Annotated[float, typer.Option(help="JONSWAP's peak enhancement.")] = 3.3,
    depth: Annotated[
        float | None, typer.Option(help="Depth in m, for Wen's spectrum. By default deep.")
    ] = None,
    hs2: Annotated[
        float | None, typer.Option(help="For a double JONSWAP: a second system's part of --hs,")
    ] = None,
    tp2: Annotated[float | None, typer.Option(help="and its peak period.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder of models.csv and models.png.")] = Path(
        "out/models"
    ),
) -> None:
    """Tabulate and plot every spectrum model for one sea state."""
    from twinsea.outputs.csv import write_csv
    from twinsea.outputs.files import drafted
    from twinsea.report.display import formatted
    from twinsea.report.figures import spectra, style
    from twinsea.studies.catalogue import catalogue

    if (hs2 is None) != (tp2 is None):
        raise ConfigError("--hs2 and --tp2 go together")
    second_system = None if hs2 is None or tp2 is None else (hs2, tp2)
    every_model = catalogue(hs, tp, gamma, depth, second_system)
    say_table(formatted(every_model.table(), _FORMATS, _HEADINGS))
    for name, reason in every_model.refused.items():
        say(f"{name} does not apply: {reason}")
    with drafted(out / "models.csv") as table, drafted(out / "models.png") as picture, style.applied():
        write_csv(table, {"freq": every_model.freq} | every_model.spectra, origin="")
        style.save(spectra.model_catalogue(every_model, hs, tp), picture)
    say(f"Wrote {out / 'models.csv'} and {out / 'models.png'}")
