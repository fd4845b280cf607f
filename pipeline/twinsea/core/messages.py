"""Messages that the report repeats in its own language."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

QUANTITY_TEMPLATE = "{name}"
CODE_TEMPLATE = "{code}"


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


def quantity_named(name: str) -> Message:
    """A quantity, or a limit on one, by its name in the settings. The report gives it in words."""
    return Message(QUANTITY_TEMPLATE, name=name)


def code_named(code: str) -> Message:
    """A code of ours, such as `too_steep`. English keeps it, and another language gives it in words."""
    return Message(CODE_TEMPLATE, code=code)


def joined_by_commas(texts: Iterable[str]) -> str:
    return _joined(texts, lambda first, second: Message("{first}, {second}", first=first, second=second))


def joined_by_semicolons(texts: Iterable[str]) -> str:
    return _joined(texts, lambda first, second: Message("{first}; {second}", first=first, second=second))


def joined_as_lines(texts: Iterable[str]) -> str:
    return _joined(texts, lambda first, second: Message("{first}\n{second}", first=first, second=second))


def _joined(texts: Iterable[str], join_two: Callable[[str, str], Message]) -> str:
    """Unlike `str.join`, it leaves each part translatable."""
    joined, *others = list(texts) or [""]
    for text in others:
        joined = join_two(joined, text)
    return joined


def recipes_of_messages(tree: Any) -> dict[str, Any]:
    """The recipe of each message within nested lists and dicts, by the message's text.

    A recipe is the template and the values, as plain JSON. JSON keeps only a message's text, so the recipes
    are stored beside it, and `with_messages` makes the messages again from them.
    """
    recipes = {}
    to_visit = [tree]
    while to_visit:
        branch = to_visit.pop()
        if isinstance(branch, Message):
            recipes[str(branch)] = _recipe(branch)
        elif isinstance(branch, dict):
            to_visit += [*branch, *branch.values()]
        elif isinstance(branch, list | tuple):
            to_visit += branch
    return recipes


def with_messages(tree: Any, recipes: Mapping[str, Any]) -> Any:
    """The lists and dicts again, with a message in place of each text that has a recipe."""
    if not recipes:
        return tree
    if isinstance(tree, str) and tree in recipes:
        return _from_recipe(recipes[tree])
    if isinstance(tree, list):
        return [with_messages(branch, recipes) for branch in tree]
    if isinstance(tree, dict):
        return {with_messages(key, recipes): with_messages(value, recipes) for key, value in tree.items()}
    return tree


def without_messages(tree: Any) -> Any:
    """The lists and dicts again, with a plain `str` in place of each message.

    What a user's program gets must be plain, since writers such as YAML's refuse a subclass of `str`.
    """
    if isinstance(tree, Message):
        return str(tree)
    if isinstance(tree, list | tuple):
        return [without_messages(branch) for branch in tree]
    if isinstance(tree, dict):
        return {without_messages(key): without_messages(value) for key, value in tree.items()}
    return tree


def _recipe(text: str) -> Any:
    if not isinstance(text, Message):
        return text
    return {
        "template": text.template,
        "values": {name: _recipe(value) for name, value in text.values.items()},
    }


def _from_recipe(recipe: Any) -> str:
    if isinstance(recipe, str):
        return recipe
    values = {name: _from_recipe(value) for name, value in recipe["values"].items()}
    return Message(recipe["template"], **values)
