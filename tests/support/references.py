"""`make docs`: write the reference pages from the code's own tables, and the small simulated samples."""

import ast
import inspect
from itertools import pairwise

import numpy as np
import pandas as pd
from pydantic import BaseModel

import twinsea
from tests.support.python_reference import reference
from tests.support.real import PROJECT
from twinsea import Config
from twinsea.config.input import Input, LongTerm
from twinsea.config.operations import Operation
from twinsea.core.provenance import SIMULATED_NOTICE
from twinsea.parsing.plan import words
from twinsea.schema import records
from twinsea.schema.monthly import MONTHLY_VARIABLES
from twinsea.simulate.climate import SHALLOW_SHELF, random_components, sea_states, true_spectra

MARK = "<!-- The rest is written by `make docs` from the code. -->\n"


def table(headings, rows):
    return (
        "\n".join("| " + " | ".join(row) + " |" for row in (headings, ["---"] * len(headings), *rows)) + "\n"
    )


def default_of(field):
    if field.default in (None, ()) or field.is_required() or field.default_factory:
        return ""
    if isinstance(field.default, bool):
        return f"`{str(field.default).lower()}`"
    if isinstance(field.default, tuple):
        return f"`{list(field.default)}`"
    if isinstance(field.default, float):
        return f"`{field.default:.4g}`"
    return f"`{field.default}`"


def settings(model=Config, prefix=""):
    meanings = {
        a.target.id: " ".join(b.value.value.split())
        for owner in reversed(model.__mro__[: model.__mro__.index(BaseModel)])
        for a, b in pairwise(ast.parse(inspect.getsource(owner)).body[0].body)
        if isinstance(a, ast.AnnAssign) and isinstance(b, ast.Expr)
    }
    rows, sections = [], []
    for name, field in model.model_fields.items():
        if model is LongTerm and name in Input.model_fields and name != "paths":
            continue
        if isinstance(field.default, BaseModel):
            sections.append(settings(type(field.default), f"{prefix}{name}."))
            continue
        choices = [
            part
            for option in (field.annotation, *getattr(field.annotation, "__args__", ()))
            for part in getattr(option, "__args__", ())
            if isinstance(part, str)
        ]
        meaning = meanings[name]
        if choices and name != "heading":
            meaning += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
        rows.append([f"`{name}`", default_of(field), meaning])
    if "operations" in model.model_fields:
        sections.append(settings(Operation, "An operation."))
    heading = (
        f"\n## {prefix[:-1]}\n\n{' '.join(model.__doc__.split())}\n\n" if prefix else "\n## At the top\n\n"
    )
    return heading + table(["Key", "Default", "Meaning"], rows) + "".join(sections)


def variables():
    groups = {
        "Spectra and axes (records.nc only)": records.SPECTRA | records.AXES,
        "Directional moments (records.nc only)": records.MOMENTS,
        "Heights and periods": records.BULK,
        "Directions": records.DIRECTIONS,
        "Wind and current": records.WEATHER | records.BORROWED,
        "Wind and current between the records (records.nc only)": records.WEATHER_BETWEEN,
        "Individual waves": records.WAVES,
        "Quality": records.QUALITY,
        "Origin": records.ORIGIN,
        "Two peaks": records.PEAKS,
        "Partition": records.PARTITION,
        "Grid fit": records.FIT,
        "Refined fit": records.REFINED,
        "Intervals (with fit.intervals)": records.INTERVALS,
        "Systems": records.SYSTEMS,
        "Each system (records.nc, and systems.csv without the prefix)": records.EACH_SYSTEM,
        "Best model": records.BEST_MODEL,
        "Each model's DI (records.nc only)": records.MODEL_DI,
        "Largest wave": records.LARGEST_WAVE,
        "Shape (records.nc and shape.csv)": records.SHAPE,
        "Months (monthly.nc and monthly.csv)": MONTHLY_VARIABLES,
    }

    def row(name, variable):
        codes = ", ".join(f"{int(code)} `{code.name.lower()}`" for code in variable.codes or ())
        meaning = f"{variable.meaning}: {codes}" if codes else variable.meaning
        return [f"`{name}`", variable.units.removeprefix("1"), meaning]

    return "".join(
        f"\n## {title}\n\n" + table(["Name", "Units", "Meaning"], [row(*item) for item in group.items()])
        for title, group in groups.items()
    )


def recognised_words():
    return "\n" + table(
        ["Meaning", "Words"], [[f"`{tags}`", ", ".join(known)] for tags, known in words.rows()]
    )


def pages():
    generated = {
        "configuration": settings(),
        "variables": variables(),
        "tables": recognised_words(),
        "reference": reference(twinsea, twinsea.studies),
        "reference-models": reference(twinsea.models),
    }
    for name, rest in generated.items():
        path = PROJECT / f"docs/{name}.md"
        yield path, path.read_text().partition(MARK)[0] + MARK + rest


def samples():
    time, rng = pd.date_range("2018-08-20", periods=72, freq="h"), np.random.default_rng(0)
    states, freq = sea_states(time.to_numpy(), SHALLOW_SHELF, 0), np.arange(4, 51) / 100
    density = true_spectra(freq, states) * rng.chisquare(32, (len(time), freq.size)) / 32
    spectra = pd.DataFrame(density, pd.Index(time, name="time"), [f"{f:.2f} Hz" for f in freq])
    first = true_spectra(np.arange(1801) / 1800, states)[0]
    surface = np.fft.irfft(random_components(first, 1 / 1800, rng), norm="forward")
    series = pd.DataFrame(
        {"elevation (m)": surface}, pd.date_range(time[0], periods=3600, freq="500ms", name="time")
    )
    for name, frame in (("spectra", spectra), ("elevation", series)):
        yield (
            PROJECT / f"data-samples/simulated-{name}.csv",
            f"# {SIMULATED_NOTICE}\n" + frame.to_csv(float_format="%.3f"),
        )


if __name__ == "__main__":
    for path, text in (*pages(), *samples()):
        path.write_text(text)
