"""Lists of names within a reader's message, joined so that the joining word can be translated."""

from collections.abc import Iterable

from twinsea.core.messages import Message


def joined_by_and(names: Iterable[str]) -> str:
    """Join the names with `and`."""
    first, *others = list(names) or [""]
    for name in others:
        first = Message("{first} and {second}", first=first, second=name)
    return first
