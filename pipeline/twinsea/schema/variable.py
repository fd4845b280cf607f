"""What describes one stored variable."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Variable:
    """A stored variable's description. `units` and `standard_name` follow the CF conventions."""

    meaning: str
    units: str = "1"
    standard_name: str | None = None
    dtype: str = "f8"
    codes: type[IntEnum] | type[IntFlag] | None = None
    axis: str | None = None
    """A second dimension, beside time."""

    @property
    def fill(self) -> float:
        """The value of a record that lacks this variable."""
        return np.nan if self.dtype.startswith("f") else 0

    @property
    def attrs(self) -> dict[str, Any]:
        """The variable's NetCDF attributes."""
        attrs: dict[str, Any] = {"long_name": self.meaning, "units": self.units}
        if self.standard_name:
            attrs["standard_name"] = self.standard_name
        if self.codes:
            kind = "flag_masks" if issubclass(self.codes, IntFlag) else "flag_values"
            attrs[kind] = np.array([int(code) for code in self.codes], self.dtype)
            attrs["flag_meanings"] = " ".join(str(code.name).lower() for code in self.codes)
        return attrs


def coded(meaning: str, codes: type[IntEnum], standard_name: str | None = None) -> Variable:
    """A one-byte variable that holds one of the `codes`."""
    return Variable(meaning, standard_name=standard_name, dtype="i1", codes=codes)


def counted(meaning: str, standard_name: str | None = None) -> Variable:
    """A variable that holds a whole number."""
    return Variable(meaning, standard_name=standard_name, dtype="i4")
