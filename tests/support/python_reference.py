"""The reference of the public functions and classes, made from their docstrings."""

import inspect
import re
import textwrap

import twinsea

_TITLE = re.compile(r"(?m)^(\w[\w ]*)\n-+\n")
_WITH_ITEMS = ("Parameters", "Returns", "Raises", "Attributes")


def sections(docstring):
    """The text of a NumPy-style docstring by the titles of its sections, and its opening under ""."""
    opening, *rest = _TITLE.split(docstring)
    return {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))


def items(section):
    """Each unindented line of a section, with the indented text below it."""
    found = re.findall(r"(?m)^(\S.*)\n?((?:(?:    .*)?\n|    .*\Z)*)", section)
    return [(head, " ".join(text.split())) for head, text in found]


def public_methods(owner):
    """Those that the class itself defines, without the hooks of pydantic."""
    names = [name for name in vars(owner) if not name.startswith(("_", "model_"))]
    return {name: getattr(owner, name) for name in names if inspect.isroutine(getattr(owner, name))}


def reference(*modules):
    entries = []
    for module in modules:
        entries.append(f"## {module.__name__}\n")
        for name in sorted(module.__all__, key=str.lower):
            value = getattr(module, name)
            is_listed_elsewhere = module is twinsea and name in twinsea.studies.__all__
            if not callable(value) or is_listed_elsewhere:
                continue
            entries.append(_entry(name, value))
            if inspect.isclass(value):
                entries += [_entry(f"{name}.{own}", method) for own, method in public_methods(value).items()]
    return "\n" + "\n".join(entries)


def _entry(name, value):
    parts = [f"### {name}"]
    if not inspect.isclass(value):
        parts.append(f"`{name}{_signature(value)}`")
    for title, text in sections(inspect.getdoc(value)).items():
        if title in _WITH_ITEMS:
            parts.append(_list(title, text))
        elif title == "Examples":
            for paragraph in text.strip().split("\n\n"):
                parts.append(f"```pycon\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph)
        else:
            parts.append(textwrap.dedent(text).strip())
    one_list = re.sub(r"(?m)^(- .*\n)\n(?=- )", r"\1", "\n\n".join(parts))
    return one_list + "\n"


def _signature(function):
    """Without the annotations, whose private names would tell a reader nothing."""
    signature = inspect.signature(function)
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    return signature.replace(parameters=bare, return_annotation=signature.empty)


def _list(title, section):
    lead = f"{title} " if title in ("Returns", "Raises") else ""
    return "\n".join(f"- {lead}`{head}`: {text}" for head, text in items(section))
