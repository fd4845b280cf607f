"""Kills, full disks, locks, and other people's files."""

import errno
import fcntl
import itertools
import os
import shutil
import signal
import socket
from pathlib import Path

import numba
import numpy as np
import pytest

import twinsea
import twinsea_kernels
from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import assert_same_results, command, process, run, tables
from twinsea.execution.publishing import claim
from twinsea_kernels.compiling import helper, kernel


@pytest.fixture(scope="module")
def versions(tmp_path_factory):
    """An input, and complete results from before and after it grew."""
    folder = tmp_path_factory.mktemp("versions")
    old = run(save(folder / "a.txt", inputs.ndbc(20)), folder / "old").out
    return folder / "a.txt", old, run(save(folder / "a.txt", inputs.ndbc(200)), folder / "new").out


@pytest.fixture
def out(versions, tmp_path):
    return shutil.copytree(versions[1], tmp_path / "out")


def visible(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and ".twinsea" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def publish(folder, files):
    with claim(folder) as claimed:
        for name, content in files.items():
            (claimed.staging / name).parent.mkdir(exist_ok=True)
            (claimed.staging / name).write_bytes(content)
        claimed.publish()


OLD = {"records.csv": b"old", "gone.csv": b"old", "figures/a.png": b"old", "summary.json": b"old"}
NEW = {"records.csv": b"new", "added.csv": b"new", "figures/a.png": b"new", "summary.json": b"new"}


@pytest.mark.parametrize("links", [True, False], ids=["with links", "without links"])
def test_death_at_any_step_of_publishing_leaves_no_mix(tmp_path, monkeypatch, links):
    """Each call that changes the folder is, in turn, the last before all such calls stop working."""

    class Death(BaseException):
        pass

    def mortal(call):
        def counted(*given, **options):
            if next(steps) >= last:
                raise Death
            return call(*given, **options)

        return counted

    def no_links(*given, **options):
        raise OSError(errno.EPERM, "no links here")

    if not links:
        monkeypatch.setattr(os, "symlink", no_links)
    seen = []
    for last in itertools.count():
        folder, steps = tmp_path / str(last), itertools.count()
        publish(folder, OLD)
        with monkeypatch.context() as patch:
            for name in ("replace", "symlink", "link", "unlink", "mkdir", "rmdir"):
                patch.setattr(os, name, mortal(getattr(os, name)))
            try:
                publish(folder, NEW)
                break
            except Death:
                seen.append(visible(folder))
        assert seen[-1] in (OLD, NEW) or (not links and "summary.json" not in seen[-1])
        publish(folder, NEW)
        assert visible(folder) == NEW
        assert not any(path.is_symlink() for path in folder.rglob("*"))
    assert OLD in seen
    assert NEW in seen


@pytest.mark.parametrize(
    ("number", "at", "survivor"),
    [
        (signal.SIGKILL, "twinsea.execution.cache.Cache.store", "old"),
        (signal.SIGKILL, "twinsea.outputs.tables.write_csv", "old"),
        (signal.SIGKILL, "twinsea.execution.publishing.OutputFolder._point", "old"),
        (signal.SIGTERM, "twinsea.stages.by_month._apply_stages", "old"),
        (signal.SIGTERM, "twinsea.execution.publishing.OutputFolder.publish", "new"),
    ],
)
def test_a_signal_leaves_whole_results_and_the_next_run_finishes(versions, out, number, at, survivor):
    trap = (
        f"import os, {'.'.join(at.split('.')[:3])}\noriginal = {at}\n"
        f"def trapped(*given, **options):\n    result = original(*given, **options)\n"
        f"    os.kill(os.getpid(), {number})\n    return result\n"
        f"{at} = trapped"
    )
    done = process(*command(versions[0], out), before=trap)
    assert done.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert "Traceback" not in done.stderr
    assert_same_results(out, versions[1].with_name(survivor))
    run(versions[0], out)
    assert_same_results(out, versions[2])


@pytest.mark.parametrize("limit", [1000, 150_000])
def test_a_disk_that_takes_no_more_leaves_the_old_results(versions, out, limit):
    before = visible(out)
    done = process(
        *command(versions[0], out),
        before=f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))",
    )
    assert done.returncode == 1
    assert "Any earlier results are as they were" in done.stderr
    assert "Traceback" not in done.stderr
    assert visible(out) == before
    assert tables(run(versions[0], out).out) == tables(versions[2])


def test_a_second_run_is_refused_and_disturbs_nothing(versions, out):
    with claim(out) as first:
        (first.staging / "half.csv").write_text("")
        with pytest.raises(twinsea.TwinseaError, match=rf"another run \(process {os.getpid()} on"):
            run(versions[0], out)
        assert first.staged_names() == ["half.csv"]


def test_without_file_locks_a_live_run_blocks_and_a_dead_one_does_not(versions, out, monkeypatch):
    def unsupported(*given):
        raise OSError(errno.ENOSYS, "not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with claim(out), pytest.raises(twinsea.TwinseaError, match="another run"):
        run(versions[0], out)
    (out / ".twinsea/heartbeat").write_text(f"process {2**22 + 1} on {socket.gethostname()}")
    run(versions[0], out)
    os.utime(save(out / ".twinsea/heartbeat", "process 7 on another-node"), (0, 0))
    assert tables(run(versions[0], out).out) == tables(versions[2])


def test_in_the_command_hdf5_takes_no_lock_of_its_own(versions, tmp_path):
    """Seen on a file that another holds locked, as such a lock fails on some cluster file systems."""
    with Path(shutil.copy(versions[2] / "records.nc", tmp_path)).open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        at_exit = f"""
import atexit, os
os.environ.pop("HDF5_USE_FILE_LOCKING", None)
atexit.register(lambda: print(__import__("netCDF4").Dataset({held.name!r}).Conventions))
"""
        assert "CF-1.11" in process("--version", before=at_exit).stdout


def test_a_kernel_that_cannot_be_saved_still_runs(monkeypatch):
    def over_quota(*given):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", over_quota)
    assert kernel(lambda value: value + 1)(1) == 2


def test_kernels_run_on_a_numba_without_the_private_names(monkeypatch):
    monkeypatch.setattr("numba.core.cpu.CPUTargetOptions", object)
    real_njit = numba.njit

    def strict_njit(**options):
        assert options.keys() <= {"cache", "nogil", "error_model", "fastmath"}
        return real_njit(**options)

    monkeypatch.setattr(numba, "njit", strict_njit)
    doubled = helper(lambda value: 2 * value)
    assert kernel(lambda value: doubled(value) + 1)(3) == 7


def test_a_run_and_compile_survive_a_numba_that_hides_its_cache(versions, tmp_path):
    hidden = """
from numba.core.caching import IndexDataCacheFile as File
import sys
load_index = File._load_index
def for_numba_alone(self):
    if "twinsea" in sys._getframe(1).f_code.co_filename:
        raise AttributeError("_load_index")
    return load_index(self)
File._load_index = for_numba_alone
"""
    assert process("compile", before=hidden).returncode == 0
    assert process(*command(versions[0], tmp_path), before=hidden).returncode == 0
    assert_same_results(tmp_path, versions[2])


@pytest.mark.parametrize(
    ("place", "named"),
    [
        ("twinsea.ingest.read_task._read_piece", r"a\.txt"),
        ("twinsea.stages.by_month._apply_stages", "analysis"),
    ],
)
def test_a_lack_of_memory_names_the_file_or_stage_and_what_to_change(
    versions, tmp_path, monkeypatch, place, named
):
    monkeypatch.setattr(place, lambda *given, **named: np.empty(2**58, np.uint8))
    with pytest.raises(twinsea.TwinseaError, match=rf"{named}.*memory ran out.*engine\.workers"):
        run(versions[0], tmp_path)


def test_other_files_in_out_are_left_alone(versions, out):
    (out / "figures").mkdir()
    mine = {"notes.txt": b"mine", "figures/mine.png": b"mine", "report.html": b"mine"}
    for name, content in mine.items():
        (out / name).write_bytes(content)
    run(versions[0], out)
    with pytest.raises(twinsea.ConfigError, match=r"report\.html was not written by twinsea"):
        publish(out, {"report.html": b"ours"})
    assert visible(out).items() >= mine.items()


def test_inputs_are_never_written_to(versions, out):
    before = visible(out)
    with pytest.raises(twinsea.ConfigError, match="is an input"):
        run(out / "records.nc", out)
    assert visible(out) == before


def test_results_beside_the_inputs_are_not_taken_for_input(versions, tmp_path):
    stamp = Path(shutil.copy(versions[0], tmp_path)).stat().st_mtime_ns
    run(tmp_path, tmp_path)
    assert [Path(file["path"]).name for file in run(tmp_path, tmp_path).summary["inputs"]] == ["a.txt"]
    assert (tmp_path / "a.txt").stat().st_mtime_ns == stamp


def test_a_run_needs_no_writable_install_or_home(tmp_path):
    """Files stand where the caches would go, which stops root too."""
    blocked = save(tmp_path / "a file", "")
    for package in (twinsea, twinsea_kernels):
        copy = shutil.copytree(
            Path(package.__file__).parent,
            tmp_path / "site" / package.__name__,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
        save(copy / "__pycache__", "")
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(blocked))
    check = f"assert twinsea.__file__.startswith({str(tmp_path)!r})"
    parameters = save(tmp_path / "a.wap", inputs.wap())  # They need the fewest kernels.
    done = process(
        *command(parameters, tmp_path / "out", "report.enabled=true"),
        before=check,
        env=places | {"PYTHONPATH": str(tmp_path / "site")},
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out/report.html").exists()
