"""Quality flags, in QARTOD's terms."""

import re

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.parsing.plan.columns import Context
from twinsea.schema.codes import QcFlag

_WORDS = {
    QcFlag.PASS: "(?:probably_)?good(?:_data)?|not_evaluated|no_qc_performed|ok|pass(?:ed)?|valid|g|"
    "正常|合格|正确|",
    QcFlag.SUSPECT: "suspect|questionable|doubtful|可疑",
    QcFlag.FAIL: "(?:probably_)?bad(?:_data)?|missing(?:_value|_data)?|fail(?:ed)?|invalid|error|rejected|"
    "异常|错误|不合格|缺测",
}
_QARTOD = {"1", "2", "3", "4", "9"}
_NEVER_GOOD = {"3", "4", "9", "false"}


def is_a_verdict(words: set[str]) -> bool:
    """Whether a column's words say that some rows are bad and the others are not."""
    flags = [_flag_named(word.lower()) for word in words]
    return (
        all(flags)
        and QcFlag.FAIL in flags
        and bool({word.lower() for word in words} - {"", "missing", "缺测"})
    )


def _flag_named(word: str) -> int:
    return next((flag for flag, known in _WORDS.items() if re.fullmatch(known, word)), 0)


def flags_of(cells: "pd.Series[str]", label: str, context: Context) -> Array:
    """Providers differ on 0, 1 and 2, so a mix of those is asked about."""
    which, words = pd.factorize(cells.str.lower().str.replace(r"^(\d+)\.0$", r"\1", regex=True))
    if context.hints.good_flags:
        good = [flag.lower() for flag in context.hints.good_flags]
        return np.where(words.isin([*good, ""]), QcFlag.PASS, QcFlag.FAIL)[which]
    if habits := context.provider.flags:
        are = [words.isin(["", *map(str, habits["good"])]), words.isin([*map(str, habits["suspect"])])]
        return np.select(are, [QcFlag.PASS, QcFlag.SUSPECT], QcFlag.FAIL)[which]

    found = set(words) - {""}
    by_word = [*map(_flag_named, words)]
    if all(by_word):
        return np.array(by_word)[which]
    if len(found) == 1 and not found & _NEVER_GOOD:
        return np.full(len(which), QcFlag.PASS)
    if found <= _QARTOD:
        return np.array([int(word or 1) for word in words])[which]
    raise Question(
        f"column {label!r} holds the flags {', '.join(sorted(found)[:8])}; set "
        "input.good_flags to those that mean good, or name it in input.columns.ignore",
        {"good_flags": [words[int(np.bincount(which).argmax())]]},
    )
