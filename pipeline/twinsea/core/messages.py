"""Messages that the report repeats in its own language."""

from collections.abc import Iterable, Mapping
from typing import Any, Self


class Message(str):
    """An English text that also keeps the template and the values that it was made from.

    It serves wherever a `str` does, and `wording.translated` fills another language's template with the
    same values. Any operation on text gives a plain `str`, so a longer message takes this one as a value.
    Numbers are formatted by the caller: `Message("{hours} h are unknown", hours=f"{hours:g}")`.
    """

    template: str
    values: dict[str, str]

    def __new__(cls, template: str, /, **values: object) -> Self:
        texts = {name: value if isinstance(value, str) else str(value) for name, value in values.items()}
        message = super().__new__(cls, template.format(**texts))
        message.template = template
        message.values = texts
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, str]]:  # For pickle and copy.
        return (self.template,), self.values


def about(subject: str, text: str) -> Message:
    """The text after the name of the file, operation or line that it is about."""
    return Message("{subject}: {text}", subject=subject, text=text)


def joined_by_commas(texts: Iterable[str]) -> str:
    """As `", ".join`, but each message stays one."""
    first, *others = list(texts) or [""]
    for text in others:
        first = Message("{first}, {second}", first=first, second=text)
    return first


def joined_by_semicolons(texts: Iterable[str]) -> str:
    """As `"; ".join`, but each message stays one."""
    first, *others = list(texts) or [""]
    for text in others:
        first = Message("{first}; {second}", first=first, second=text)
    return first


def sources_of_messages(tree: Any) -> dict[str, Any]:
    """The template and values of each message within lists and dicts, by its text.

    JSON keeps a message's text alone, so this is stored beside it, for `with_messages`.
    """
    sources = {}
    to_visit = [tree]
    while to_visit:
        branch = to_visit.pop()
        if isinstance(branch, Message):
            sources[str(branch)] = _source(branch)
        elif isinstance(branch, dict):
            to_visit += [*branch, *branch.values()]
        elif isinstance(branch, list | tuple):
            to_visit += branch
    return sources


def with_messages(tree: Any, sources: Mapping[str, Any]) -> Any:
    """The lists and dicts again, with a message in place of each text that has a source."""
    if not sources:
        return tree
    if isinstance(tree, str) and tree in sources:
        return _from_source(sources[tree])
    if isinstance(tree, list):
        return [with_messages(branch, sources) for branch in tree]
    if isinstance(tree, dict):
        return {with_messages(key, sources): with_messages(value, sources) for key, value in tree.items()}
    return tree


def without_messages(tree: Any) -> Any:
    """The lists and dicts again, with a plain `str` in place of each message."""
    if isinstance(tree, Message):
        return str(tree)
    if isinstance(tree, list):
        return [without_messages(branch) for branch in tree]
    if isinstance(tree, dict):
        return {without_messages(key): without_messages(value) for key, value in tree.items()}
    return tree


def _source(text: str) -> Any:
    if not isinstance(text, Message):
        return text
    return {
        "template": text.template,
        "values": {name: _source(value) for name, value in text.values.items()},
    }


def _from_source(source: Any) -> str:
    if isinstance(source, str):
        return source
    values = {name: _from_source(value) for name, value in source["values"].items()}
    return Message(source["template"], **values)
