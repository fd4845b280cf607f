"""Run the job, in this process or in another, and compare what runs leave behind."""

import json
import os
import subprocess
import sys
import time

import numpy as np

import twinsea


def run(paths, out, **sections):
    inputs = {"paths": paths} | sections.pop("input", {})
    return twinsea.run({"input": inputs, "out": out, "report": {"enabled": False}} | sections)


def command(paths, out, *settings):
    options = [word for setting in ("report.enabled=false", *settings) for word in ("--set", setting)]
    return ["run", "--input", str(paths), "--out", str(out), *options]


def process(*words, before="", **options):
    """The command in a process of its own, after the Python statements `before`."""
    script = f"import twinsea.cli\n{before}\ntwinsea.cli.main()"
    environment = os.environ | options.pop("env", {})
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, words)],
        capture_output=True,
        text=True,
        env=environment,
        timeout=240,
        **options,
    )


def tables(out):
    return {path.name: path.read_bytes() for path in sorted(out.glob("*.csv")) if path.exists()}


def summary(out):
    return json.loads((out / "summary.json").read_text())


def assert_same_results(out, expected):
    """Bit for bit."""
    assert tables(out) == tables(expected)
    ours, theirs = twinsea.open_records(out), twinsea.open_records(expected)
    assert set(ours.variables) == set(theirs.variables)
    for name in ours.data_vars:
        np.testing.assert_array_equal(ours[name].values, theirs[name].values, err_msg=name)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
