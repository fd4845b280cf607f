"""`twinsea compile`."""

from twinsea.cli.terminal import progress_display, say


def compile() -> None:
    """Compile every kernel now, for an image or before cluster jobs on this kind of processor."""
    from twinsea.config.settings import Engine
    from twinsea.core.errors import TwinseaError
    from twinsea.execution.runner import COMPILING, Job, Place, Runner
    from twinsea_kernels.ahead import PURPOSES, some_are_not_saved, still_to_compile

    jobs = [Job(call) for call in still_to_compile(PURPOSES, also_if_unsure=True)]
    with progress_display() as progress:
        Runner(Engine(), progress=progress).collect(COMPILING, jobs, Place.FORKS)
    if some_are_not_saved():
        raise TwinseaError(
            "the compiled kernels could not be saved; set NUMBA_CACHE_DIR to a folder with room"
        )
    say(f"Compiled {len(jobs)} kernels." if jobs else "Every kernel is compiled already.")
