"""Sort a run's warnings by the answer that they bear on."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from twinsea.core.messages import Message, about, with_messages
from twinsea.wording import translated
from twinsea.wording.clock import with_local_times

GENERAL = None
"""In place of an operation's name, for the warnings that are about none."""

_ABOUT = about("", "").template

_ByOperation = defaultdict[str | None, list[str]]


def sorted_warnings(
    summary: dict[str, Any], operations: Collection[str]
) -> tuple[_ByOperation, _ByOperation]:
    """The warnings on the site's records, and those on the long term, each by operation and in words."""
    of_long_term = summary.get("long_term", {}).get("warnings", [])
    of_records = summary.get("warnings", [])[len(of_long_term) :]  # Those of the long term come first there.
    return _by_operation(of_records, summary, operations), _by_operation(of_long_term, summary, operations)


def in_words(warning: str, summary: dict[str, Any]) -> str:
    """In the report's language, and with times on the station's clock."""
    return with_local_times(translated(warning), summary["configuration"]["station"]["utc_offset"])


def _by_operation(
    warnings: Iterable[str], summary: dict[str, Any], operations: Collection[str]
) -> _ByOperation:
    by_operation: _ByOperation = defaultdict(list)
    for warning in warnings:
        message = with_messages(warning, summary.get("messages", {}))
        operation: str | None = GENERAL
        if (
            isinstance(message, Message)
            and message.template == _ABOUT
            and message.values["subject"] in operations
        ):
            operation = message.values["subject"]
            message = message.values["text"]
        by_operation[operation].append(in_words(message, summary))
    return by_operation
