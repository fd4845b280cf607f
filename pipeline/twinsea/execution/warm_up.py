"""Work that a run will need anyway, and that can be done while it waits for the workers.

It is all imports. They hold the GIL, so they go best beside reading and fitting, which mostly do not.
"""

import importlib
from collections.abc import Callable

from twinsea_kernels.ahead import load_numba


def warm_ups(modules: list[str]) -> list[Callable[[], None]]:
    """In the order of need: numba's own modules, and then `modules`."""

    def import_modules() -> None:
        for module in modules:
            importlib.import_module(module)

    return [load_numba, import_modules]
