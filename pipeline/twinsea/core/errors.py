"""Faults that are the user's to mend. Each message names the file, the place and the cause."""

from collections.abc import Mapping

OUT_OF_MEMORY = "memory ran out. Ask for more, or lower engine.workers or engine.slice_megabytes"


class TwinseaError(Exception):
    """The run failed, or had nothing usable. Every error of twinsea's own is one of these."""

    exit_status = 1


class InputError(TwinseaError):
    """An input file cannot be read as wave records."""


class Question(InputError):  # noqa: N818 - it is one, before it is an error
    """What a file leaves open, and the settings that would settle it."""

    def __init__(self, cause: str, settings: Mapping[str, object]) -> None:
        """`settings` are keys below `input`, each with a value that might be the right one."""
        super().__init__(cause)
        self.settings = dict(settings)
        self.read_as: dict[str, object] = {}
        """How far the file was understood."""

    def __reduce__(self) -> tuple[object, ...]:
        return Question, (message_of(self), self.settings)

    def shown(self) -> dict[str, object]:
        """The question as a dict, for summary.json and `twinsea inspect`."""
        return {"cause": message_of(self), "settings": self.settings}


class ConfigError(TwinseaError):
    """The call or the configuration is wrong."""

    exit_status = 2


class ParameterError(ConfigError, ValueError):
    """A physical parameter lies outside the range of its model."""


def message_of(error: BaseException) -> str:
    """The error's text. A `Message` stays a `Message`, so that it can still be translated."""
    if len(error.args) == 1 and isinstance(error.args[0], str):
        return error.args[0]
    return str(error)
