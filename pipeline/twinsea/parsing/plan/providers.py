"""A known provider's habits, from providers.yaml."""

import functools
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import yaml


@dataclass(frozen=True)
class Provider:
    """providers.yaml says what each field means."""

    name: str = ""
    columns: list[str] = field(default_factory=list)
    one_of: list[str] = field(default_factory=list)
    says: str = ""
    names: dict[str, str] = field(default_factory=dict)
    repeats: bool = False
    modelled: bool = False
    zone: str | None = None
    date_order: str | None = None
    speed_unit: str | None = None
    flags: dict[str, list[int]] | None = None


def provider_of(headings: Collection[str], notes: str) -> Provider:
    """The first provider that the headings and notes fit, or one with no name and no habits."""
    for provider in _providers():
        has_columns = all(name in headings for name in provider.columns)
        has_one = not provider.one_of or any(name in headings for name in provider.one_of)
        if has_columns and has_one and re.search(provider.says, notes):
            return provider
    return Provider()


@functools.cache
def _providers() -> list[Provider]:
    text = Path(__file__).with_name("providers.yaml").read_text(encoding="utf-8")
    return [Provider(**row) for row in yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))]
