"""`twinsea init`."""

from pathlib import Path
from typing import Annotated

import typer

from twinsea.cli.options import Overrides, Paths
from twinsea.cli.terminal import say
from twinsea.core.errors import ConfigError


def init(
    paths: Paths,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The configuration to write.")] = Path(
        "twinsea.yaml"
    ),
    overrides: Overrides = None,
) -> None:
    """Look at wave files, and write a short, commented configuration for them."""
    from twinsea.cli.starter import open_questions, starter_text
    from twinsea.config import load_config
    from twinsea.ingest.account import nothing_readable
    from twinsea.ingest.survey import survey
    from twinsea.outputs.files import drafted

    if out.exists():
        raise ConfigError(f"{out} exists already; remove it, or name another with --out")
    config = load_config(inputs=paths, overrides=overrides or ())
    files = survey(config)
    questions = open_questions(files)
    if not files["inputs"] and not questions:
        raise nothing_readable(files, paths)
    with drafted(out) as draft:
        draft.write_text(
            starter_text(files, config, out.resolve().parent), encoding="utf-8", errors="backslashreplace"
        )
    for file in files["left_out"]:
        say(f"Not readable as it stands: {file['path']}: {file['reason']}")
    first = f"Fill in {' or '.join(questions)} there, then" if questions else "Check it, then"
    say(f"Wrote {out}. {first}: twinsea run {out}")
