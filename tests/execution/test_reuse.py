"""Incremental runs: little is done again, and the result is that of a run from scratch."""

import os
import shutil
import time

import pytest

from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import assert_same_results, run
from twinsea.readers.source import Source


@pytest.fixture
def files(simulated_files, tmp_path):
    return shutil.copytree(simulated_files, tmp_path / "data")


@pytest.fixture
def rerun(tmp_path):
    """Run into the same folder, check against a run from scratch, and return how many tasks were new."""

    def again(paths, **settings):
        stages = run(paths, tmp_path / "out", **settings).summary["stages"]
        run(paths, tmp_path / "scratch", cache={"enabled": False}, **settings)
        assert_same_results(tmp_path / "out", tmp_path / "scratch")
        return [
            stages[name]["tasks"] - stages[name]["reused"]
            for name in ("ingest", "two peaks", "fit", "studies")
        ]

    return again


def test_an_unchanged_run_does_nothing_again_even_after_a_touch(files, rerun):
    assert rerun(files) == [2, 2, 2, 2]
    for path in files.iterdir():
        path.touch()
    assert rerun(files) == [0, 0, 0, 0]


def test_a_new_month_costs_that_month(files, rerun, tmp_path):
    february = (files / "simulated-2018-02.wpr").rename(tmp_path / "later.wpr")
    rerun(files)
    february.rename(files / february.name)
    assert rerun(files) == [1, 1, 1, 1]


def test_a_new_file_changes_the_verdict_on_the_last_record_before_it(tmp_path, rerun):
    density = inputs.densities(40)
    density[18:20] *= 5
    save(tmp_path / "a.txt", inputs.ndbc(density=density[:20], start="2018-01-31 04:00"))
    rerun(tmp_path / "*.txt")
    assert (tmp_path / "out/records.csv").read_text().count("beyond_observation_error") == 0
    save(tmp_path / "b.txt", inputs.ndbc(density=density[20:], start="2018-02-01"))
    assert rerun(tmp_path / "*.txt")[0] == 1
    assert (tmp_path / "out/records.csv").read_text().count("beyond_observation_error") == 2


@pytest.mark.parametrize(
    ("settings", "new"),
    [
        ({"fit": {"gamma_step": 0.5}}, [0, 0, 2, 2]),
        ({"fit": {"seed": 1}}, [0, 2, 2, 2]),
        ({"bimodal": {"swell_share": 0.9}}, [0, 2, 2, 2]),
        ({"partition": {"method": "trough"}}, [0, 0, 2, 2]),
        ({"studies": {"sb_share": 0.5}}, [0, 0, 0, 2]),
        ({"station": {"name": "another"}}, [0, 0, 0, 0]),
        ({"station": {"utc_offset": 8}}, [2, 2, 2, 2]),
        ({"station": {"sensor_height": 2}}, [2, 2, 2, 2]),
        ({"spectrum": {"overlap": 0}}, [2, 2, 2, 2]),
        ({"input": {"surface": "pressure"}}, [2, 2, 2, 2]),
    ],
    ids=str,
)
def test_a_changed_setting_redoes_only_what_depends_on_it(
    simulated_files, simulated_run, tmp_path, rerun, settings, new
):
    shutil.copytree(simulated_run.out, tmp_path / "out")
    assert rerun(simulated_files, **settings) == new


def test_a_changed_fit_reads_no_more_of_a_file_than_tells_its_format(files, tmp_path, monkeypatch):
    time.sleep(0.1)  # A file changed this instant is not yet trusted to be unchanged.
    run(files, tmp_path / "out")
    sizes, read = [], Source.read_bytes
    monkeypatch.setattr(
        Source, "read_bytes", lambda *given: sizes.append(len(content := read(*given))) or content
    )
    run(files, tmp_path / "out", fit={"refine": False})
    assert 0 < sum(sizes) < 0.05 * sum(path.stat().st_size for path in files.iterdir())


def test_a_growing_file_is_picked_up_again(files, rerun):
    path = files / "simulated-2018-02.wpr"
    content = path.read_bytes()
    path.write_bytes(content[:2_000_001])
    rerun(files)
    path.write_bytes(content)
    assert rerun(files) == [1, 1, 1, 1]


def test_a_change_that_keeps_size_and_modification_time_is_noticed(tmp_path, rerun):
    path = save(tmp_path / "a.txt", inputs.ndbc())
    time.sleep(0.1)
    rerun(path)
    before = path.stat()
    save(path, inputs.ndbc(density=inputs.densities()[::-1]))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert rerun(path)[0] == 1


def test_another_version_reuses_nothing(files, rerun, monkeypatch):
    rerun(files)
    monkeypatch.setattr("twinsea.execution.cache.source_digest", lambda: "another")
    assert rerun(files) == [2, 2, 2, 2]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-9], lambda b: b[:-9] + bytes([b[-9] ^ 1]) + b[-8:]],
    ids=["empty", "cut", "bit"],
)
def test_a_damaged_cache_is_rebuilt(files, rerun, tmp_path, damage):
    rerun(files)
    for entry in (tmp_path / "out/.twinsea/cache").iterdir():
        assert entry.read_bytes()[12:13] == b"{"  # JSON, never a pickle.
        entry.write_bytes(damage(entry.read_bytes()))
    assert rerun(files) == [2, 2, 2, 2]
    assert rerun(files) == [0, 0, 0, 0]
