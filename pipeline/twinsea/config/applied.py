"""Records remember the settings that made them, so that a later question cannot silently ignore others."""

import json
from typing import Any

import xarray as xr

from twinsea.config.settings import Config
from twinsea.core.errors import ConfigError

READING = ("station", "input", "samples", "spectrum", "directions")
QUALITY = ("qc",)

_ATTRIBUTE = "applied_settings"
_CHANGE_NO_VALUE = {
    "station": {"name", "utc_offset", "latitude", "longitude"},
    "input": {"paths", "exclude"},
    "spectrum": {"dof"},
}
_APPLY_LATER_TOO = {"station.depth", "station.magnetic_declination"}


def applied_settings(records: xr.Dataset) -> dict[str, dict[str, Any]]:
    """By section, those that differ from the defaults. A section is absent if it is not known."""
    applied: dict[str, dict[str, Any]] = json.loads(records.attrs.get(_ATTRIBUTE, "{}"))
    return applied


def noting_settings(records: xr.Dataset, config: Config, sections: tuple[str, ...]) -> xr.Dataset:
    applied = applied_settings(records) | {
        name: _values(config, name, exclude_defaults=True) for name in sections
    }
    return records.assign_attrs({_ATTRIBUTE: json.dumps(applied, sort_keys=True)})


def require_applied(records: xr.Dataset, config: Config) -> None:
    """Refuse a setting that only reading or quality control can apply, unless they did apply it."""
    for section, applied in applied_settings(records).items():
        made_with = _values(Config(), section) | applied
        for key, value in _values(config, section, exclude_unset=True).items():
            name = f"{section}.{key}"
            if name not in _APPLY_LATER_TOO and not _is_within(value, made_with[key]):
                raise ConfigError(
                    f"{name} cannot apply to records that are already made: they have {made_with[key]}, and "
                    f"not {value}. Run again with it, or leave it out"
                )


def _values(config: Config, section: str, **which: bool) -> dict[str, Any]:
    left_out = _CHANGE_NO_VALUE.get(section)
    values: dict[str, Any] = getattr(config, section).model_dump(mode="json", exclude=left_out, **which)
    return values


def _is_within(given: Any, applied: Any) -> bool:
    """Equal; or for a group of settings, equal in each that is given."""
    if isinstance(given, dict) and isinstance(applied, dict):
        return all(_is_within(value, applied.get(key)) for key, value in given.items() if value)
    return bool(given == applied)
