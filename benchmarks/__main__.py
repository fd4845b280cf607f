"""Run the benchmarks named on the command line, or all but `decade`. Exit with 1 if a target is missed."""

import os
import platform
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # So that "one thread" holds for the baselines too.

from benchmarks import accuracy, job, kernels, large_inputs, long_term, motions, pairs, systems
from benchmarks.support import AbsentError

BENCHMARKS = {
    "grid": kernels.grid_search,
    "welch": kernels.spectrum_estimation,
    "refine": kernels.refined_fit,
    "significance": accuracy.significance,
    "truth": accuracy.distance_from_truth,
    "intervals": accuracy.interval_coverage,
    "exports": accuracy.exports,
    "cores": kernels.fit_in_memory,
    "systems": systems.accuracy,
    "systems-kernel": systems.speed,
    "motions": motions.speed,
    "year": job.raw_year,
    "baseline": job.same_work,
    "text": large_inputs.long_text,
    "parameters": large_inputs.parameters,
    "eighty-years": large_inputs.eighty_years,
    "campaign": large_inputs.campaign,
    "daily-files": large_inputs.daily_files,
    "spt-files": large_inputs.spectrum_files,
    "long-term-reference": pairs.reference_values,
    "long-term-pairs": pairs.each_year,
    "long-term-motions": long_term.analogues,
    "long-term-speed": long_term.speed,
    "ndbc": job.ndbc_year,
    "decade": job.decade,
}


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
    print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = 0
    for name in names or [name for name in BENCHMARKS if name != "decade"]:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}")
        try:
            for figure in BENCHMARKS[name]():
                print(f"  {figure}", flush=True)
                missed += not figure.met
        except AbsentError as reason:
            print(f"  skipped: {reason}")
    sys.exit(f"\nTargets missed: {missed}" if missed else 0)


def _processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.partition(": ")[2] for line in lines if "model name" in line), platform.machine())


main(sys.argv[1:])
