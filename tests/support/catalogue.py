"""Every text that a language's catalogue must hold."""

import ast
from pathlib import Path

from babel.messages.extract import extract_from_file

from twinsea import wording
from twinsea.config.operations import MOTIONS
from twinsea.engineering.groups import MONTHS, SEASONS
from twinsea.schema import codes
from twinsea.schema.read_as import SOURCES
from twinsea.wording.columns import LABELS

_PACKAGE = Path(wording.__file__).parents[1]
_MARKERS = ("_", "later", "Message")
_CODES = (codes.QcFlag, codes.QcTest, codes.FitStatus, codes.SystemKind, codes.North, codes.SeaKind)
_WORDS_IN_CELLS = (
    *("good", "bad", "long", "short", "peaks", "annual", "measured", "simulated", "model output"),
    *("wind", "current", "depth", "shift", "daylight", "width", "simulated site"),
)


def wanted():
    texts = [
        *_marked_in_code(),
        *_marked_in_templates(),
        *(code.name.lower().replace("_", " ") for kind in _CODES for code in kind),
        *(label for label, _ in LABELS.values() if _has_a_word(label)),
        *SOURCES.values(),
        *MONTHS,
        *SEASONS,
        *MOTIONS,
        *_WORDS_IN_CELLS,
    ]
    return list(dict.fromkeys(text for text in texts if isinstance(text, str) and text))


def _marked_in_code():
    for path in sorted(_PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in _MARKERS:
                yield getattr(node.args[0], "value", None)


def _marked_in_templates():
    for path in sorted(_PACKAGE.rglob("*.html")):
        for entry in extract_from_file(
            "jinja2.ext:babel_extract", path, {"_": None}, options={"silent": "false"}
        ):
            yield entry[1]


def _has_a_word(label):
    """Symbols such as Hm0 need no translation."""
    return any(len(word) > 3 and word.islower() for word in label.replace(",", "").split())
