"""What a command loads and compiles, and what an unchanged rerun leaves alone."""

import shutil
import time
import weakref
from pathlib import Path

import numpy as np
import pytest

import twinsea
from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import command, process, summary
from twinsea.config.settings import Engine
from twinsea.execution.runner import Job, Runner

LOADED = (
    "import atexit, sys; atexit.register(lambda: print('loaded', "
    "*sorted({'numba', 'pandas', 'xarray'} & sys.modules.keys())))"
)
# Prints each kernel that was called with other types than it is compiled ahead for.
OTHER_TYPES = """
import atexit
from twinsea_kernels import ahead
def check():
    for name, (_, arguments) in ahead._KERNELS.items():
        ahead._compile(ahead._kernel(name), arguments)
    print("other types:", [name for name in ahead._KERNELS if len(ahead._kernel(name).signatures) > 1])
atexit.register(check)
"""


@pytest.mark.parametrize(
    "words", [["--help"], ["run", "--help"], ["run", "jiangsu2018", "--set", "fit.gama=1"]]
)
def test_help_and_a_wrong_setting_load_no_heavy_module(words):
    assert process(*words, before=LOADED).stdout.endswith("loaded\n")


def test_kernels_are_compiled_ahead_for_the_types_that_a_run_uses(simulated_files, tmp_path):
    assert process("compile").returncode == 0
    assert (
        "other types: []"
        in process(*command(simulated_files, tmp_path, "report.enabled=true"), before=OTHER_TYPES).stdout
    )


def test_tracebacks_that_a_warm_up_leaves_behind_keep_no_results_in_memory():
    left_behind = []

    def warm_up():
        try:
            raise ValueError
        except ValueError as error:
            left_behind.append(error)

    def stage():
        with Runner(Engine(), warm_ups=[warm_up]) as runner:
            results = runner.collect("stage", [Job(lambda: np.zeros(3))])
        return weakref.ref(results[0])

    assert stage()() is None
    assert len(left_behind) == 1


def test_an_unchanged_rerun_rewrites_only_the_summary_and_any_change_is_noticed(cli):
    def is_skipped(*settings):
        time.sleep(0.06)  # A file that has just changed is not trusted to be steady.
        outcome = cli(*command("41000w2018.txt", "out", *settings))
        assert outcome.status == 0
        return "nothing has changed" in outcome.text

    save(Path("41000w2018.txt"), inputs.ndbc())
    assert [is_skipped(), is_skipped(), is_skipped()] == [False, True, True]
    assert summary(Path("out"))["stages"]["fit"] == {"seconds": 0, "tasks": 1, "reused": 1}
    for change in (
        lambda: save(Path("41000w2018.txt"), inputs.ndbc(29)),
        lambda: save(Path("41000d2018.txt"), inputs.ndbc()),
        Path("out/scatter.csv").unlink,
    ):
        change()
        assert [is_skipped(), is_skipped()] == [False, True]
    assert not is_skipped("climate.sectors=12")


def test_figures_are_cached_like_any_stage(cli):
    save(Path("a.wap"), inputs.wap())
    assert cli(*command("a.wap", "out", "report.enabled=true")).status == 0
    roses = Path("out/figures/roses.png").read_bytes()
    assert cli(*command("a.wap", "out", "report.enabled=true", "climate.sectors=12")).status == 0
    figures = summary(Path("out"))["stages"]["report"]
    assert (figures["tasks"], figures["reused"]) == (2, 1)
    assert Path("out/figures/roses.png").read_bytes() != roses


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("report/templates/trust.html", "{{ show.figure(", "CHANGED{{ show.figure("),
        ("wording/zh.po", "有效波高", "CHANGED"),
    ],
    ids=["template", "catalogue"],
)
def test_a_changed_template_or_catalogue_leaves_no_stale_report(tmp_path, file, old, new):
    package = shutil.copytree(Path(twinsea.__file__).parent, tmp_path / "site/twinsea")
    words = command(save(tmp_path / "a.wap", inputs.wap()), tmp_path / "out", "report.enabled=true")
    time.sleep(0.06)  # So that the input counts as steady, and an unchanged run would be skipped.

    def page():
        done = process(*words, "--set=report.language=zh", env={"PYTHONPATH": str(package.parent)})
        assert done.returncode == 0, done.stderr
        return (tmp_path / "out/report.html").read_text()

    assert "CHANGED" not in page()
    save(package / file, (package / file).read_text().replace(old, new))
    assert "CHANGED" in page()
    assert summary(tmp_path / "out")["stages"]["report"]["reused"] == 0
