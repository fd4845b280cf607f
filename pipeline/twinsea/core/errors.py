"""Faults that are the user's to mend. Each message names the file, the place and the cause."""

OUT_OF_MEMORY = "memory ran out. Ask for more, or lower engine.workers or engine.slice_megabytes"


class TwinseaError(Exception):
    """The run failed, or had nothing usable."""

    exit_status = 1


class InputError(TwinseaError):
    """An input file cannot be read as wave records."""


class ConfigError(TwinseaError):
    """The call or the configuration is wrong."""

    exit_status = 2


class ParameterError(ConfigError, ValueError):
    """A physical parameter lies outside the range of its model."""
