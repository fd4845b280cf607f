"""The words of the report and of tables.xlsx: English in the code, other languages in gettext catalogues."""

import contextlib
import functools
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from twinsea.core.messages import CODE_TEMPLATE, QUANTITY_TEMPLATE, Message, with_messages

FOLDER = Path(__file__).parent
FONT = FOLDER / "DroidSansFallback-GB2312.ttf"

_language = ContextVar("language", default="en")
_message_recipes = ContextVar[Mapping[str, Any] | None]("message recipes", default=None)


def language() -> str:
    """The code of the language that is being spoken, such as `zh`."""
    return _language.get()


@contextlib.contextmanager
def speaking(code: str, message_recipes: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Within this, texts are translated into that language. `message_recipes` are a summary's `messages`."""
    language_token = _language.set(code)
    recipes_token = _message_recipes.set(message_recipes)
    try:
        yield
    finally:
        _language.reset(language_token)
        _message_recipes.reset(recipes_token)


def speaking_as_run(summary: Mapping[str, Any]) -> contextlib.AbstractContextManager[None]:
    """Speak the language of a run's report, and know its messages. Early summaries state neither."""
    return speaking(summary["configuration"]["report"].get("language", "en"), summary.get("messages"))


@functools.cache
def catalogue(code: str) -> dict[str, str]:
    """Each English text with its translation."""
    if code == "en":
        return {}
    from babel.messages.pofile import read_po

    translations: dict[str, str] = {}
    for path in sorted(FOLDER.glob(f"{code}*.po")):
        with path.open("rb") as file:
            translations |= {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id}
    return translations


def _(text: str, /, **values: object) -> str:
    """The text in the current language, with its {fields} filled. An unknown text stays English."""
    translation = catalogue(language()).get(text, text)
    return translation.format(**values) if values else translation


def later(text: str) -> str:
    """Mark a text for the catalogue where it is defined. `_` translates it where it is shown."""
    return text


def sentences(texts: Iterable[str]) -> str:
    """Translated sentences as one paragraph. Chinese puts no space between them."""
    return (" " if language() == "en" else "").join(texts)


def listing(texts: Iterable[str]) -> str:
    """Translated words parted by the language's commas."""
    return (", " if language() == "en" else "，").join(texts)


def clauses(texts: Iterable[str]) -> str:
    """Translated clauses parted by the language's semicolons."""
    return ("; " if language() == "en" else "；").join(texts)


def word(code: object) -> str:
    """A code of ours, such as `too_steep`, as people read it."""
    return _(str(code).lower().replace("_", " "))


def translated(text: str) -> str:
    """A warning, defect or reason of an earlier stage, in the current language.

    It is a `Message`, or the stored text of one. Of its values, only those that are messages themselves are
    translated, so a user's names stay as they are.
    """
    text = with_messages(text, _message_recipes.get() or {})
    if not isinstance(text, Message):
        return _(text)
    if text.template == QUANTITY_TEMPLATE:
        from twinsea.wording.limits import quantity_and_unit  # It needs this module.

        return quantity_and_unit(text.values["name"])[0]
    if text.template == CODE_TEMPLATE:
        return str(text) if language() == "en" else word(text)
    values = {
        name: translated(value) if isinstance(value, Message) else value
        for name, value in text.values.items()
    }
    return _(text.template, **values)
