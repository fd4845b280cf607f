"""The settings that records were made with, kept in an attribute of their Dataset.

A function that is later given those records with other settings can then refuse, and not ignore them.
"""

import json
from typing import Any

import xarray as xr

from twinsea.config.settings import Config
from twinsea.core.errors import ConfigError

# The sections that each step applies.
READING = ("station", "input", "samples", "spectrum", "directions")
QUALITY = ("qc",)

_ATTRIBUTE = "applied_settings"
# By section, the settings that need not match those that the records were made with.
_NOT_RECORDED = {
    "station": {"name", "utc_offset", "latitude", "longitude", "instrument", "wind_height"},
    "input": {"paths", "exclude"},
    "spectrum": {"dof"},
}
# These can still be applied to finished records.
_CAN_APPLY_LATER = {"station.depth", "station.magnetic_declination"}


def applied_settings(records: xr.Dataset) -> dict[str, dict[str, Any]]:
    """By section, the recorded settings that differ from the defaults. An unrecorded section is absent."""
    applied: dict[str, dict[str, Any]] = json.loads(records.attrs.get(_ATTRIBUTE, "{}"))
    return applied


def with_applied_settings(records: xr.Dataset, config: Config, sections: tuple[str, ...]) -> xr.Dataset:
    """The records, with the named `sections` of the configuration recorded as applied to them."""
    applied = applied_settings(records) | {
        name: _section_values(config, name, exclude_defaults=True) for name in sections
    }
    return records.assign_attrs({_ATTRIBUTE: json.dumps(applied, sort_keys=True)})


def require_applied(records: xr.Dataset, config: Config) -> None:
    """Raise a ConfigError if `config` sets a value that differs from what the records were made with."""
    for section, applied in applied_settings(records).items():
        made_with = _section_values(Config(), section) | applied
        for key, value in _section_values(config, section, exclude_unset=True).items():
            name = f"{section}.{key}"
            if name not in _CAN_APPLY_LATER and not _agrees(value, made_with[key]):
                raise ConfigError(
                    f"{name} cannot apply to records that are already made: they have {made_with[key]}, and "
                    f"not {value}. Run again with it, or leave it out"
                )


def _section_values(config: Config, section: str, **dump_options: bool) -> dict[str, Any]:
    left_out = _NOT_RECORDED.get(section)
    values: dict[str, Any] = getattr(config, section).model_dump(
        mode="json", exclude=left_out, **dump_options
    )
    return values


def _agrees(requested: Any, applied: Any) -> bool:
    """Whether the values are equal. In a group of settings, only those that are requested must be."""
    if isinstance(requested, dict) and isinstance(applied, dict):
        return all(_agrees(value, applied.get(key)) for key, value in requested.items() if value)
    return bool(requested == applied)
