"""`twinsea compile`."""

from twinsea.cli.terminal import progress_display, say


def compile() -> None:
    """Compile every kernel now, for an image or before cluster jobs on this kind of processor."""
    from twinsea.config.settings import Engine
    from twinsea.core.errors import TwinseaError
    from twinsea.execution.compiling import compile_ahead
    from twinsea.execution.runner import Runner
    from twinsea_kernels.ahead import PURPOSES, are_saved

    with progress_display() as progress:
        count = compile_ahead(PURPOSES, Runner(Engine(), progress=progress))
    if not are_saved():
        raise TwinseaError(
            "the compiled kernels could not be saved; set NUMBA_CACHE_DIR to a folder with room"
        )
    say(f"Compiled {count} kernels." if count else "Every kernel is compiled already.")
