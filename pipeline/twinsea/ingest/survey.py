"""Look at files without running the job."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from twinsea.config import Config
from twinsea.config.settings import Engine
from twinsea.core.clock import epoch_seconds
from twinsea.execution.runner import Runner
from twinsea.ingest.collection import describe_file, left_out_files
from twinsea.ingest.duplicates import stacked
from twinsea.ingest.files import read_files
from twinsea.readers.discovery import discover
from twinsea.readers.reading import Records
from twinsea.schema.codes import aggregate, count_tests, is_usable, with_no_data


@dataclass(frozen=True)
class Survey:
    files: list[dict[str, Any]]
    """As the inputs of summary.json, with the `site` that each states and further `facts`."""
    left_out: dict[Path, str]
    passed_over: dict[Path, str]


def survey(config: Config) -> Survey:
    inventory = discover(config.input)
    with Runner(Engine()) as runner:
        harvests = read_files(inventory.files, config, runner)
    files = []
    for found, harvest in harvests.items():
        if not harvest.error:
            file: dict[str, Any] = describe_file(found, harvest) | {"site": harvest.site, "facts": []}
            if harvest.parts:
                file["facts"] += _facts(harvest.parts)
                file["defects"] += _record_defects(harvest.parts)
            files.append(file)
    return Survey(files, left_out_files(inventory, harvests), inventory.passed_over)


def _facts(parts: list[Records]) -> Iterator[str]:
    steps = np.diff(np.unique(np.concatenate([epoch_seconds(part.time) for part in parts])))
    if steps.size:
        yield f"usually {np.median(steps) / 60:g} minutes apart, and at most {steps.max() / 60:g}"
    for bands in {part.bands.key: part.bands for part in parts if part.bands}.values():
        yield f"{bands.freq.size} bands from {bands.freq[0]:g} to {bands.freq[-1]:g} Hz"
    if not any(part.bands for part in parts):
        yield "no spectra, so these records get statistics but no fit"
    hm0 = stacked(parts, "hm0")[is_usable(aggregate(stacked(parts, "qc_tests").astype(np.int32)))]
    if np.isfinite(hm0).any():
        yield f"Hm0 from {np.nanmin(hm0):.2f} to {np.nanmax(hm0):.2f} m"


def _record_defects(parts: list[Records]) -> Iterator[str]:
    tests = with_no_data(stacked(parts, "qc_tests").astype(np.int32), stacked(parts, "hm0"))
    for name, count in count_tests(tests).items():
        yield f"records marked {name}: {count}"
    for kind in ("missing", "stuck", "spiky"):
        if count := np.nansum(stacked(parts, f"samples_{kind}")):
            yield f"{kind} samples: {count:.0f}"
