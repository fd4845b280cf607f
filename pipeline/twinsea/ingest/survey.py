"""Look at files without a run, for `twinsea inspect` and `twinsea init`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from twinsea.config import Config
from twinsea.config.settings import Engine
from twinsea.core.clock import epoch_seconds
from twinsea.execution.runner import Runner
from twinsea.ingest.account import account_of
from twinsea.ingest.find import discover
from twinsea.ingest.read import read_files
from twinsea.parsing.hints import Hints
from twinsea.schema.codes import count_tests, flag_from_tests, is_usable, with_no_data
from twinsea.schema.parts import Records, stacked
from twinsea.schema.read_as import SOURCES
from twinsea.stages.measure import make_measure

_STORED_UNITS = {"m", "s", "m/s", "deg"}


def survey(config: Config) -> dict[str, Any]:
    """The account of the files that a run would give, with more about each.

    Each input also has its `site` and some `facts`. Each input and each file left out has its `plan`, which
    is all of its `read_as`.
    """
    inventory = discover(config.input)
    hints = Hints.of(config.input, config.station)
    with Runner(Engine()) as runner:
        results = read_files(inventory.files, hints, make_measure(config), runner, with_column_table=True)
    account = account_of(inventory, results)

    readable = [result for result in results.values() if not result.error]
    for file, result in zip(account["inputs"], readable, strict=True):
        file["site"] = result.site
        file["facts"] = []
        if result.parts:
            file["facts"] += _facts(result.parts)
            file["defects"] += _defects_of_records(result.parts)
    plans = {str(file.source.path): result.read_as for file, result in results.items()}
    for file in (*account["inputs"], *account["left_out"]):
        file["plan"] = plans.get(file["path"], {})
    return account


def how_read(read_as: dict[str, Any]) -> Iterator[str]:
    """Lines that say where a file's times, zone and units were taken from."""
    if read_as.get("time"):
        line = f"time from {', '.join(read_as['time'])}"
        if "date_order" in read_as:
            line += f", dates as {read_as['date_order']}"
        yield line
    if "start" in read_as:
        yield f"start {SOURCES[read_as['start']]}"
    yield f"zone {read_as['zone']['value']}, {SOURCES[read_as['zone']['from']]}"

    # The table of columns shows these units already, and they need no conversion.
    in_table = {row["heading"] for row in read_as.get("columns", ()) if row.get("unit") in _STORED_UNITS}
    for unit in read_as.get("units", ()):
        if unit["of"] not in in_table:
            yield f"{unit['of']} in {unit['value']}, {SOURCES[unit['from']]}"
    if "station" in read_as:
        yield f"station {read_as['station']}"
    yield from read_as.get("notes", ())
    if read_as.get("ignored"):
        yield f"ignored: {', '.join(read_as['ignored'])}"


def _facts(parts: list[Records]) -> Iterator[str]:
    """The records' step, bands and range of heights, by which a user can tell a misreading."""
    seconds = np.unique(np.concatenate([epoch_seconds(part.time) for part in parts]))
    steps = np.diff(seconds)
    if steps.size:
        yield f"usually {np.median(steps) / 60:g} minutes apart, and at most {steps.max() / 60:g}"
    grids = {part.bands.key: part.bands for part in parts if part.bands}
    for bands in grids.values():
        yield f"{bands.freq.size} bands from {bands.freq[0]:g} to {bands.freq[-1]:g} Hz"
    if not grids:
        yield "no spectra, so these records get statistics but no fit"
    flags = flag_from_tests(stacked(parts, "qc_tests").astype(np.int32))
    hm0 = stacked(parts, "hm0")[is_usable(flags)]
    if np.isfinite(hm0).any():
        yield f"Hm0 from {np.nanmin(hm0):.2f} to {np.nanmax(hm0):.2f} m"


def _defects_of_records(parts: list[Records]) -> Iterator[str]:
    tests = with_no_data(stacked(parts, "qc_tests").astype(np.int32), stacked(parts, "hm0"))
    for name, count in count_tests(tests).items():
        yield f"records marked {name}: {count}"
    for kind in ("missing", "stuck", "spiky"):
        samples = np.nansum(stacked(parts, f"samples_{kind}"))
        if samples:
            yield f"{kind} samples: {samples:.0f}"
