"""Incremental runs: little is done again, and the result is that of a run from scratch."""

import itertools
import os
import shutil
import time
import zipfile

import numpy as np
import pandas as pd
import pytest

import twinsea
from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import assert_same_results, command, process, run, summary
from tests.support.surface import settings as all_settings
from twinsea.config.input import TableColumns
from twinsea.parsing.source import Source
from twinsea.simulate.deployment import simulate


@pytest.fixture
def files(simulated_files, tmp_path):
    return shutil.copytree(simulated_files, tmp_path / "data")


def new_tasks(results):
    stages = results.summary["stages"]
    return [
        stages[name]["tasks"] - stages[name]["reused"] for name in ("ingest", "two peaks", "fit", "studies")
    ]


@pytest.fixture
def rerun(tmp_path):
    """Run into the same folder, check against a run from scratch, and return how many tasks were new."""

    def again(paths, **settings):
        results = run(paths, tmp_path / "out", **settings)
        run(paths, tmp_path / "scratch", cache={"enabled": False}, **settings)
        assert_same_results(tmp_path / "out", tmp_path / "scratch")
        return new_tasks(results)

    return again


def test_an_unchanged_run_does_nothing_again_even_after_a_touch(files, rerun):
    assert rerun(files) == [3, 2, 2, 2]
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
        ({"station": {"utc_offset": 8}}, [3, 2, 2, 2]),
        ({"station": {"sensor_height": 2}}, [3, 2, 2, 2]),
        ({"spectrum": {"overlap": 0}}, [3, 2, 2, 2]),
        ({"input": {"surface": "pressure"}}, [3, 2, 2, 2]),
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
    assert rerun(files) == [3, 2, 2, 2]


def test_a_damaged_cache_is_rebuilt(files, rerun, tmp_path):
    run(files, tmp_path / "out")
    damages = (lambda b: b"", lambda b: b[:-9], lambda b: b[:-9] + bytes([b[-9] ^ 1]) + b[-8:])
    for entry, damage in zip((tmp_path / "out/.twinsea/cache").iterdir(), itertools.cycle(damages)):
        assert entry.read_bytes()[12:13] == b"{"  # JSON, never a pickle.
        entry.write_bytes(damage(entry.read_bytes()))
    assert rerun(files) == [3, 2, 2, 2]
    assert rerun(files) == [0, 0, 0, 0]


# Another value for each setting. The other sections settle where and whether work is done,
# except for long_term, which has its own such test.
OTHER_VALUES = {
    "station": "name=b utc_offset=8 latitude=30 longitude=120 depth=14 sensor_height=2"
    " magnetic_declination=-6 instrument=buoy wind_height=4",
    "input": "exclude=*.txt start=2018-01-01T00:10 record_seconds=600 sample_interval=0.5"
    " columns.time=1"
    " units=dm date_order=dmy decimal=point encoding=latin-1 response=[[0.1,2]]"
    " surface=pressure time_unit=h time_zone=+3 station=1 speed_unit=kn frequency_unit=rad/s"
    " pressure_unit=Pa pressure_kind=gauge air_pressure=990 good_flags=0 model_output=true"
    " missing=[0.5] files={series.csv:~{units:~cm}} columns.ignore=elevation "
    + " ".join(
        f"columns.{name}=other" for name in TableColumns.model_fields if name not in {"time", "ignore"}
    ),
    "systems": "enabled=false most=1 threshold=200",
    "directions": "enabled=false",
    "workability": "bridge_hours=0 operations=[{name:~a,hours:~3,limits:~{hm0:~1}}]",
    "climate": "height=hmax period=tz height_step=1 period_step=2 sectors=8 long_period=12 storms=1"
    " enabled=false persistence_hm0=[2.45] persistence_hours=[3]",
    "extremes": "years=[3] quantile=0.5 threshold=1 separation_hours=1 confidence=0.5",
    "samples": "spike_threshold=2 range_threshold=3 stuck_seconds=1 bridge_seconds=0 suspect_share=0"
    " max_bad_share=0 min_seconds=1100",
    "spectrum": "resolution=0.02 window=boxcar overlap=0 fmin=0.06 fmax=0.3 dof=8"
    " min_pressure_response=0.3 max_tail_share=0",
    "qc": "enabled=false physics=false max_hm0=2.45 grubbs_hours=9 grubbs_alpha=0.9"
    " grubbs_min_count=30 local_hours=9 local_factor=1.01 local_min_count=6 error_share=1"
    " error_metres=5",
    "bimodal": "min_hm0=2.4 fmin=0.1 fmax=0.15 separation=0.12 peak_ratio=0.9 trough_ratio=0.1"
    " swell_share=0.41 wind_share=0.1 significance=0.0021 trials=99",
    "partition": "method=trough",
    "fit": "gamma_min=3 gamma_max=3 gamma_step=0.5 overlap_level=0.3 significant_only=true"
    " refine=false free_tails=true intervals=true interval_trials=50 seed=1",
    "monthly": "min_coverage=0.01",
    "studies": "enabled=false width=width_midpoint sb_share=0.5",
}
CHANGES = [f"{section}.{change}" for section, changes in OTHER_VALUES.items() for change in changes.split()]


def test_every_setting_has_another_value_here():
    names = {line.split()[1] for line in all_settings()}
    leaves = {name for name in names if "." in name and not any(n.startswith(f"{name}.") for n in names)}
    without = leaves - {change.partition("=")[0] for change in CHANGES} - {"input.paths"}
    elsewhere = {"engine", "cache", "report", "simulation", "long_term"}
    assert {name.partition(".")[0] for name in without} == elsewhere


@pytest.fixture(scope="module")
def cached(tmp_path_factory):
    """Bursts with faults, a table of samples and ready-made spectra, and a finished run on them."""
    folder = tmp_path_factory.mktemp("settings")
    files, frame = folder / "data", inputs.series_frame(30, start=inputs.START + pd.Timedelta(days=2))
    simulate(files, twinsea.Config(simulation={"kind": "awac", "start": "2018-01-10", "days": 2}))
    save(files / "spectra.txt", inputs.ndbc())
    save(files / "series.csv", frame.assign(other=frame["elevation"] / 2))
    return files, run(files, folder / "out").out


def quick_or_thorough(change):
    """The first change of each section is quick."""
    section, _, rest = change.partition(".")
    return pytest.param(change, marks=() if OTHER_VALUES[section].startswith(rest) else pytest.mark.thorough)


@pytest.mark.parametrize("change", [*map(quick_or_thorough, CHANGES)])
def test_after_a_change_of_any_setting_a_cached_run_equals_a_fresh_one(cached, tmp_path, change):
    files, finished = cached
    shutil.copytree(finished, tmp_path / "reused")
    overrides = ["report.enabled=false", change.replace("~", " ")]
    reused, fresh = (
        twinsea.run(twinsea.load_config(inputs=[files], out=tmp_path / name, overrides=overrides))
        for name in ("reused", "fresh")
    )
    assert_same_results(reused.out, fresh.out)
    may_differ = {"stages": None, "configuration": None}
    assert summary(reused.out) | may_differ == summary(fresh.out) | may_differ


@pytest.fixture
def hourly_files(tmp_path):
    """600 files of one record each, whose heights are known."""
    time = pd.date_range("2020-01-01", periods=600, freq="h")
    heights = (2 + np.sin(np.arange(600) / 9)).round(3)
    (tmp_path / "data").mkdir()
    for when, height in zip(time, heights, strict=True):
        save(tmp_path / f"data/{when:%Y%m%d%H}.csv", f"time,Hs (m)\n{when:%Y-%m-%dT%H:%MZ},{height}\n")
    return tmp_path / "data", heights


def test_small_files_share_tasks_and_one_less_costs_at_most_one(hourly_files, rerun, tmp_path):
    folder, heights = hourly_files
    assert 1 < rerun(folder)[0] < 20
    np.testing.assert_array_equal(pd.read_csv(tmp_path / "out/records.csv")["hm0"], heights)
    min(folder.iterdir()).unlink()
    assert rerun(folder)[0] == 1


def test_in_a_shared_task_each_file_keeps_its_own_units_and_faults(hourly_files, tmp_path):
    """Through the command, which reads them in other processes."""
    folder, heights = hourly_files
    save(folder / "2020010105.csv", f"time,Hs (cm)\n2020-01-01T05:00Z,{100 * heights[5]:.1f}\n")
    save(folder / "2020010106.csv", "")
    with zipfile.ZipFile(folder / "last.zip", "w") as archive:
        last = max(folder.glob("*.csv"))
        archive.write(last, last.name)
        last.unlink()
    assert process(*command(folder, tmp_path / "out")).returncode == 3
    np.testing.assert_allclose(pd.read_csv(tmp_path / "out/records.csv")["hm0"], np.delete(heights, 6))
    found = summary(tmp_path / "out")
    assert found["left_out"] == [{"path": str(folder / "2020010106.csv"), "reason": "it is empty"}]
    assert [file["records"] for file in found["inputs"]] == [1] * 599
