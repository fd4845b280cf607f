"""What a command loads and compiles, and what an unchanged rerun leaves alone."""

import time
from pathlib import Path

import pytest

from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import command, process, summary
from twinsea.config.settings import Engine
from twinsea.execution import compiling
from twinsea.execution.forked import Helpers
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


def test_no_helper_is_forked_while_a_thread_may_hold_numbas_lock(monkeypatch):
    warmed = []
    monkeypatch.setattr("twinsea.execution.local.warm_up", lambda: warmed.append(time.sleep(0.2)))
    monkeypatch.setattr(compiling, "still_to_compile", lambda purposes: [list])
    monkeypatch.setattr(compiling, "Helpers", lambda jobs, count: Helpers(jobs, 0) if warmed else None)
    with Runner(Engine(workers=2)) as runner:
        runner.collect("reading", [Job(list)])
        assert compiling.compile_ahead({"always"}, runner) == 1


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


def test_figures_are_cached_like_any_stage(cli, monkeypatch):
    from twinsea.report.page import Report

    save(Path("a.wap"), inputs.wap())
    settings, drawn, draw = ("report.enabled=true", "engine.workers=1"), [], Report._draw
    assert cli(*command("a.wap", "out", *settings)).status == 0
    monkeypatch.setattr(Report, "_draw", lambda self, name: drawn.append(name) or draw(self, name))
    assert cli(*command("a.wap", "out", *settings, "climate.sectors=12")).status == 0
    assert drawn == ["roses"]
