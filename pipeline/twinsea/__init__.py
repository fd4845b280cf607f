"""From wave records to quality-controlled spectra, two-peaked seas, double-JONSWAP fits and monthly tables.

The public interface is what this module, `twinsea.models` and `twinsea.studies` list in `__all__`.
Every other module is private, and may change.
"""

import importlib as _importlib
import sys as _sys
import types as _types
from typing import TYPE_CHECKING

from twinsea.core.errors import ConfigError, InputError, ParameterError, TwinseaError
from twinsea.version import __version__

if TYPE_CHECKING:
    from twinsea import models, studies
    from twinsea.config import Config, load_config
    from twinsea.engineering.api import site_tables, vessel_motions, workability
    from twinsea.engineering.long_term.api import LongTermResults, long_term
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

__all__ = [
    "Config",
    "ConfigError",
    "InputError",
    "LongTermResults",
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
    "long_term",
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

_SUBPACKAGES = ("models", "studies")
_MODULE_OF = {
    "Config": "config",
    "LongTermResults": "engineering.long_term.api",
    "Results": "run",
    "SiteFormula": "studies",
    "di_surface": "stages.fit",
    "fit_double_jonswap": "stages.fit",
    "fit_systems": "stages.systems",
    "flag_bimodal": "stages.bimodal",
    "load_config": "config",
    "long_term": "engineering.long_term.api",
    "monthly_statistics": "stages.monthly",
    "open_records": "outputs.netcdf",
    "partition": "stages.partition",
    "quality_control": "stages.qc",
    "read": "ingest",
    "read_rao": "readers.rao",
    "run": "run",
    "simulated_spectra": "simulate.spectra",
    "site_tables": "engineering.api",
    "vessel_motions": "engineering.api",
    "workability": "engineering.api",
}


class _LazyPackage(_types.ModuleType):
    """Loads each name on first use, so that a command pays only for what it needs."""

    def __getattr__(self, name: str) -> object:
        if name in _SUBPACKAGES:
            return _importlib.import_module(f"twinsea.{name}")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'twinsea' has no attribute {name!r}")
        value = getattr(_importlib.import_module(f"twinsea.{_MODULE_OF[name]}"), name)
        setattr(self, name, value)
        return value

    def __setattr__(self, name: str, value: object) -> None:
        # Python sets each submodule on its package. The module `run` would then hide the function `run`.
        if name == "run" and isinstance(value, _types.ModuleType):
            value = value.run
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return __all__


_sys.modules[__name__].__class__ = _LazyPackage
