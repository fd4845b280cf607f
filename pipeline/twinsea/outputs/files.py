"""Write one file that the user asked for, whole or not at all."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from twinsea.core.errors import TwinseaError


@contextlib.contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if all goes well."""
    draft = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise TwinseaError(f"{path}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
