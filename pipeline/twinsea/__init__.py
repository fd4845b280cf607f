"""From wave records to quality-controlled spectra, two-peaked seas, double-JONSWAP fits and monthly tables.

The public interface is what this module, `twinsea.models` and `twinsea.studies` list in `__all__`.
Every other module is private, and may change.
"""

from twinsea.core import start_up as _start_up

with _start_up.collector_paused():
    from twinsea import models, studies
    from twinsea.config import Config, load_config
    from twinsea.core.errors import ConfigError, InputError, ParameterError, TwinseaError
    from twinsea.ingest import read
    from twinsea.outputs.netcdf import open_records
    from twinsea.run import Results, run
    from twinsea.stages.bimodal import flag_bimodal
    from twinsea.stages.fit import di_surface, fit_double_jonswap
    from twinsea.stages.monthly import monthly_statistics
    from twinsea.stages.partition import partition
    from twinsea.stages.qc import quality_control
    from twinsea.studies import SiteFormula
    from twinsea.version import __version__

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
    "flag_bimodal",
    "load_config",
    "models",
    "monthly_statistics",
    "open_records",
    "partition",
    "quality_control",
    "read",
    "run",
    "studies",
]
