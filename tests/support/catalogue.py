"""Every text that a language's catalogue must hold."""

from pathlib import Path

from babel.messages.extract import extract_from_file

from twinsea import wording
from twinsea.config.operations import MOTIONS
from twinsea.engineering.groups import MONTHS, SEASONS
from twinsea.schema import codes
from twinsea.schema.read_as import SOURCES
from twinsea.wording.columns import LABELS
from twinsea.wording.messages import MESSAGES

_CODES = (codes.QcFlag, codes.QcTest, codes.FitStatus, codes.SystemKind, codes.North, codes.SeaKind)
_CELLS = "good bad long short peaks annual measured simulated wind current depth shift daylight width"


def wanted():
    package, found = Path(wording.__file__).parents[1], []
    for pattern, method in (("*.py", "python"), ("*.html", "jinja2.ext:babel_extract")):
        for path in sorted(package.rglob(pattern)):
            found += [
                entry[1]
                for entry in extract_from_file(
                    method, path, {"_": None, "later": None}, options={"silent": "false"}
                )
            ]
    found += [code.name.lower().replace("_", " ") for kind in _CODES for code in kind]
    found += [
        label
        for label, _ in LABELS.values()
        if any(len(word) > 3 and word.islower() for word in label.replace(",", "").split())
    ]
    found += [
        *MESSAGES,
        *SOURCES.values(),
        *MONTHS,
        *SEASONS,
        *MOTIONS,
        *_CELLS.split(),
        "model output",
        "simulated site",
    ]
    return [*dict.fromkeys(text for text in found if isinstance(text, str) and text)]
