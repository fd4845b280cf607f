"""The commands, their messages and their exit status."""

import os
import pty
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import twinsea
from tests.support import inputs
from tests.support.inputs import save
from tests.support.real import PROJECT
from tests.support.runs import command, process, summary


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    save(tmp_path / "data/buoy.txt", inputs.ndbc())
    return tmp_path / "data"


def test_a_run_logs_plain_lines_then_gives_the_table_and_the_files(cli, folder):
    outcome = cli(*command(folder, "out"))
    assert outcome.status == 0
    assert all(
        words in outcome.text for words in ("quality control", "2018-01", "Results are in out", "monthly.csv")
    )
    assert "\x1b" not in outcome.text
    assert summary(Path("out"))["outputs"] == sorted(path.name for path in Path("out").glob("[!.]*"))


def test_a_terminal_gets_a_progress_bar(folder, tmp_path):
    ours, theirs = pty.openpty()
    words = [sys.executable, "-m", "twinsea", *command(folder, tmp_path / "out")]
    with subprocess.Popen(
        words, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as child:
        os.close(theirs)
        shown = b""
        while chunk := _read_or_end(ours):
            shown += chunk
    os.close(ours)
    assert child.returncode == 0
    assert "━".encode() in shown


def _read_or_end(descriptor):
    try:
        return os.read(descriptor, 4096)
    except OSError:
        return b""


def test_a_file_left_out_gives_status_3_and_its_reason(cli, folder):
    save(folder / "notes.txt", "The mooring was moved in March.\n")
    assert cli(*command(folder, "out")).status == 3
    assert [Path(file["path"]).name for file in summary(Path("out"))["left_out"]] == ["notes.txt"]
    assert cli(*command(folder, "out", "input.exclude=notes*")).status == 0


def test_names_that_are_not_utf_8_do_no_harm(cli):
    name = os.fsdecode("波浪".encode("gbk"))
    assert cli("run", "--input", save(Path(f"{name}.txt"), inputs.ndbc(3))).status == 0
    assert twinsea.open_records(Path("out", name)).sizes["time"] == 3


def test_errors_come_without_a_traceback(tmp_path):
    done = process(*command(tmp_path / "absent.txt", tmp_path / "out"))
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"twinsea: error: {tmp_path}/absent.txt: no such file")
    assert not (tmp_path / "out").exists()


def test_one_stations_failure_does_not_stop_the_others(cli, folder):
    save(folder / "broken.txt", "no waves here\n")
    for name, text in {
        "a": "input: {paths: data/broken.txt}",
        "b": "fitt: {}",
        "c": "input: {paths: data/buoy.txt}",
    }.items():
        save(Path(f"{name}.yaml"), text)
    outcome = cli("run", "a.yaml", "b.yaml", "c.yaml", "--out", "all", "--set", "report.enabled=false")
    assert outcome.status == 1
    assert [path.parent.name for path in Path("all").glob("*/records.nc")] == ["c"]


def test_inspect_tells_format_span_and_defects_and_writes_nothing(cli, folder, tmp_path):
    save(folder / "site.wpr", inputs.wpr()[:-10])
    outcome = cli("inspect", folder)
    assert outcome.status == 0
    for words in (
        "NDBC historical",
        "records: 30, 2018-01-13T00:00:00Z to 2018-01-14T05:00:00Z",
        "AWAC .wpr",
        "bytes skipped: 14",
    ):
        assert words in outcome.text
    assert list(tmp_path.iterdir()) == [folder]


def test_init_writes_a_configuration_that_runs(cli, folder):
    odd = folder.rename(folder.with_name("江苏: #1 'a' [b]"))
    assert cli("init", odd.name, "--out", "conf/site.yaml").status == 0
    assert "# NDBC historical" in Path("conf/site.yaml").read_text()
    assert cli("run", "conf/site.yaml", "--set", "report.enabled=false").status == 0
    assert summary(Path("out/site"))["station"] == odd.name
    assert cli("init", odd, "--out", "conf/site.yaml").status == 2


def test_init_leaves_open_what_the_files_do_not_say(cli):
    save(Path("a.csv"), inputs.series_frame(30).assign(time=lambda frame: frame.index / 2))
    assert "Fill in input.start" in cli("init", "a.csv").text
    save(Path("twinsea.yaml"), Path("twinsea.yaml").read_text().replace("# start", "start"))
    assert cli("run", "twinsea.yaml", "--set", "report.enabled=false").status == 0


def test_models_tabulates_plots_and_says_what_does_not_apply(cli):
    outcome = cli("models", "--hs", 2, "--tp", 14, "--hs2", 1, "--tp2", 5)
    assert "wen does not apply" in outcome.text
    table = pd.read_csv("out/models/models.csv")
    assert twinsea.models.significant_height(
        table["double_jonswap"].to_numpy(), table["freq"]
    ) == pytest.approx(2, rel=1e-3)
    assert Path("out/models/models.png").read_bytes().startswith(b"\x89PNG")
    assert cli("models", "--hs", -2, "--tp", 14).status == 2


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_names_given_to_make_stay_text(tmp_path):
    shutil.copy(PROJECT / "Makefile", tmp_path)
    for name in ("requirements/run.txt", "pyproject.toml", ".venv/bin/twinsea", ".venv/run.installed"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    (tmp_path / ".venv/bin/twinsea").chmod(0o755)
    name = "a b'\"; touch x; $(shell touch y) `touch z` $HOME 江苏*"
    words = ["make", "--no-print-directory", "year", *(f"{key}={name}" for key in ("CONFIG", "INPUT", "OUT"))]
    done = subprocess.run(
        words, cwd=tmp_path, capture_output=True, text=True, check=True, env={"PATH": os.environ["PATH"]}
    )
    assert done.stdout.splitlines() == ["run", f"--input={name}", f"--out={name}", "--", name]
    assert not list(tmp_path.glob("[xyz]"))
