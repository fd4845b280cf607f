"""From wave records to quality-controlled spectra, two-peaked seas, double-JONSWAP fits and monthly tables.

The public interface is what this module, `twinsea.models` and `twinsea.studies` list in `__all__`.
Every other module is private, and may change.
"""

import importlib as _importlib
import os as _os
import sys as _sys
import types as _types
from typing import TYPE_CHECKING

from twinsea.core import start_up as _start_up
from twinsea.core.errors import ConfigError, InputError, ParameterError, TwinseaError
from twinsea.version import __version__

if TYPE_CHECKING:
    from twinsea import models, studies
    from twinsea.config import Config, load_config
    from twinsea.engineering.answers import site_tables, vessel_motions, workability
    from twinsea.ingest import read
    from twinsea.outputs.netcdf import open_records
    from twinsea.readers.rao import read_rao
    from twinsea.run import Results, run
    from twinsea.simulate.spectra import simulated_spectra
    from twinsea.stages.bimodal import flag_bimodal
    from twinsea.stages.fit import di_surface, fit_double_jonswap
    from twinsea.stages.monthly import monthly_statistics
    from twinsea.stages.partition import partition
    from twinsea.stages.qc import quality_control
    from twinsea.stages.systems import fit_systems
    from twinsea.studies import SiteFormula

# HDF5 reads this as it loads. Its locks fail on some NFS and Lustre mounts, and a run has a lock of its own.
_os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

__all__ = [
    "Config",
    "ConfigError",
    "InputError",
    "ParameterError",
    "Results",
    "SiteFormula",
    "TwinseaError",
    "__version__",
    "di_surface",
    "fit_double_jonswap",
    "fit_systems",
    "flag_bimodal",
    "load_config",
    "models",
    "monthly_statistics",
    "open_records",
    "partition",
    "quality_control",
    "read",
    "read_rao",
    "run",
    "simulated_spectra",
    "site_tables",
    "studies",
    "vessel_motions",
    "workability",
]


_HOMES = {
    "config": ("Config", "load_config"),
    "engineering.answers": ("site_tables", "vessel_motions", "workability"),
    "ingest": ("read",),
    "readers.rao": ("read_rao",),
    "models": ("models",),
    "outputs.netcdf": ("open_records",),
    "run": ("Results", "run"),
    "simulate.spectra": ("simulated_spectra",),
    "stages.bimodal": ("flag_bimodal",),
    "stages.fit": ("di_surface", "fit_double_jonswap"),
    "stages.monthly": ("monthly_statistics",),
    "stages.partition": ("partition",),
    "stages.qc": ("quality_control",),
    "stages.systems": ("fit_systems",),
    "studies": ("SiteFormula", "studies"),
}


class _Package(_types.ModuleType):
    """Loads each name on first use, so that a command pays only for what it needs."""

    def __getattr__(self, name: str) -> object:
        home = next((home for home, names in _HOMES.items() if name in names), None)
        if home is None:
            raise AttributeError(f"module 'twinsea' has no attribute {name!r}")
        with _start_up.collector_paused():
            module = _importlib.import_module(f"twinsea.{home}")
        setattr(self, name, getattr(module, name, module))
        return vars(self)[name]

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the module `run` would hide the function.
        super().__setattr__(
            name, value.run if name == "run" and isinstance(value, _types.ModuleType) else value
        )

    def __dir__(self) -> list[str]:
        return __all__


_sys.modules[__name__].__class__ = _Package
