"""All that a user's program can rely on, as a set of lines. Run it to write the new ones to surface.txt."""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import netCDF4
import typer
from pydantic import BaseModel

import twinsea
from twinsea.cli import app
from twinsea.config.operations import Operation


def python_names():
    for module in (twinsea, twinsea.models, twinsea.studies):
        for name in module.__all__:
            yield from _described(f"python {module.__name__}.{name}", getattr(module, name))


def _described(label, thing):
    yield label
    if inspect.isclass(thing):
        yield from (f"{label} is a {base.__name__}" for base in thing.__mro__[1:] if "Error" in base.__name__)
        for name, member in vars(thing).items():
            if not name.startswith(("_", "model_")) and (callable(member) or isinstance(member, property)):
                yield from _described(f"{label}.{name}", getattr(thing, name))
    if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            where = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {place}"
            yield f"{label}({parameter.name} {where})"
            if parameter.default is not parameter.empty:
                yield f"{label}({parameter.name} = {parameter.default!r})"


def command_options():
    main = typer.main.get_command(app)
    for name, command in {"twinsea": main, **main.commands}.items():
        for parameter in command.params:
            yield from (f"command {name} {option}" for option in parameter.opts)


def settings(model=twinsea.Config, prefix="setting "):
    for name, field in model.model_fields.items():
        yield prefix + name
        if isinstance(field.default, BaseModel):
            yield from settings(type(field.default), f"{prefix}{name}.")
        for option in (field.annotation, *getattr(field.annotation, "__args__", ())):
            choices = getattr(option, "__args__", ())
            yield from (f"{prefix}{name} = {choice}" for choice in choices if isinstance(choice, str))


def outputs(folder):
    """Those of a run with every option on, on bursts and on spectra with other bands, and of the commands."""
    files, out = folder / "data", folder / "out"
    sample = Path(__file__).parents[2] / "data-samples/simulated-spectra.csv"
    settings = (
        "fit.intervals=true",
        "fit.interval_trials=50",
        "station.latitude=33",
        "station.longitude=121",
        "workability.operations=[{name: a, hours: 3, rao: example-barge.csv, limits: {roll: 1}}]",
    )
    for words in (
        ("simulate", "--days", 12, "--set", "simulation.start=2018-07-26", "--out", files),
        ("run", "--input", files, "--input", sample, "--out", out, *(f"--set={s}" for s in settings)),
        ("design", out, "--hs1", 1, "--tp1", 12, "--hs2", 2, "--tp2", 6, "--duration", 600),
        ("models", "--hs", 2, "--tp", 7, "--hs2", 1, "--tp2", 4, "--out", out / "models"),
    ):
        assert not app(list(map(str, words)), standalone_mode=False)
    for path in (files / "truth.csv", *out.glob("[!.]*"), *out.glob("[!.]*/*")):
        label = f"output {path.relative_to(folder)}"
        yield label
        yield from (f"{label} {name}" for name in _contents(path))


def _contents(path):
    if path.suffix == ".csv":
        yield from path.read_text().partition("\n")[0].split(",")
    elif path.suffix == ".json":
        yield from _keys(json.loads(path.read_text()) | {"configuration": None})
    elif path.suffix == ".nc":
        with netCDF4.Dataset(path) as file:
            yield from (f":{name}" for name in file.ncattrs())
            for name, variable in file.variables.items():
                yield f"{name}({', '.join(variable.dimensions)}) in {getattr(variable, 'units', '-')}"
                codes = getattr(variable, "flag_values", getattr(variable, "flag_masks", ()))
                words = getattr(variable, "flag_meanings", "").split()
                yield from (f"{name} {code} = {word}" for code, word in zip(codes, words, strict=True))


def _keys(tree, prefix=""):
    for name, value in tree.items():
        yield prefix + name
        value = value[0] if value and isinstance(value, list) else value
        # Below `counts`, the keys are the codes that happen to occur.
        if isinstance(value, dict) and prefix != "counts.":
            yield from _keys(value, f"{prefix}{name}.")


def surface(folder):
    return {
        *python_names(),
        *command_options(),
        *settings(),
        *settings(Operation, "operation "),
        *outputs(folder),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lists = Path(__file__).parents[1].glob("stored/format-*/surface.txt")
        lines = sorted(surface(Path(scratch)).difference(*(path.read_text().splitlines() for path in lists)))
    Path("surface.txt").write_text("\n".join(lines) + "\n")
