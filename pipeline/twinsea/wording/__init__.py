"""The words of the report and of tables.xlsx: English in the code, other languages in gettext catalogues."""

import contextlib
import functools
import re
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

FOLDER = Path(__file__).parent
FONT = FOLDER / "DroidSansFallback-GB2312.ttf"

language = ContextVar("language", default="en")


@contextlib.contextmanager
def speaking(code: str) -> Iterator[None]:
    token = language.set(code)
    try:
        yield
    finally:
        language.reset(token)


@functools.cache
def catalogue(code: str) -> dict[str, str]:
    if code == "en":
        return {}
    from babel.messages.pofile import read_po

    with (FOLDER / f"{code}.po").open("rb") as file:
        return {str(message.id): str(message.string) for message in read_po(file) if message.id}


def _(text: str, /, **values: object) -> str:
    """The text in the current language, with its {fields} filled."""
    found = catalogue(language.get()).get(text, text)
    return found.format(**values) if values else found


def later(text: str) -> str:
    """Marks a text for the catalogue where it is defined, to be translated where it is shown."""
    return text


def word(code: object) -> str:
    """A code of ours, such as `too_steep`, as people read it."""
    return _(str(code).lower().replace("_", " "))


def retold(sentence: str) -> str:
    """An earlier stage's English message, by the entry that it fits. One that fits none stays."""
    if sentence in catalogue(language.get()):
        return _(sentence)
    for pattern, text in _patterns(language.get()):
        if found := pattern.fullmatch(sentence):
            return text.format(
                **{
                    name: retold(part) if name.startswith("said") else part
                    for name, part in found.groupdict().items()
                }
            )
    for separator in ("; ", ", "):  # A list of messages, or of months.
        first, found_one, rest = sentence.partition(separator)
        if found_one and retold(first) != first:
            return retold(first) + _(separator) + retold(rest)
    return sentence


@functools.cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    from twinsea.wording.messages import MESSAGES

    def pattern(message: str) -> re.Pattern[str]:
        fields = re.sub(r"\\\{(n\d?)\\\}", r"(?P<\1>[-\\d.,%]+)", re.escape(message))
        return re.compile(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", fields))

    return [
        (pattern(message), catalogue(code)[message])
        for message in MESSAGES
        if "{" in message and message in catalogue(code)
    ]
