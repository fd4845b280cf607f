"""Quality flags, in QARTOD's terms."""

import re

import numpy as np
import pandas as pd

from twinsea.core.arrays import Array
from twinsea.core.errors import Question
from twinsea.core.messages import Message
from twinsea.parsing.plan.columns import Context
from twinsea.schema.codes import QcFlag

# The words for each flag, as patterns. An empty cell passes.
_WORDS = {
    QcFlag.PASS: "(?:probably_)?good(?:_data)?|not_evaluated|no_qc_performed|ok|pass(?:ed)?|valid|g|"
    "正常|合格|正确|",
    QcFlag.SUSPECT: "suspect|questionable|doubtful|可疑",
    QcFlag.FAIL: "(?:probably_)?bad(?:_data)?|missing(?:_value|_data)?|fail(?:ed)?|invalid|error|rejected|"
    "异常|错误|不合格|缺测",
}
_QARTOD = {"1", "2", "3", "4", "9"}
_NEVER_GOOD = {"3", "4", "9", "false"}
_MOST_LISTED = 8


def is_a_verdict(words: set[str]) -> bool:
    """Whether a column's words say that some rows are bad and the others are not."""
    lower = {word.lower() for word in words}
    flags = [_flag_named(word) for word in lower]
    says_only_missing = lower <= {"", "missing", "缺测"}
    return all(flags) and QcFlag.FAIL in flags and not says_only_missing


def _flag_named(word: str) -> int:
    """The flag that a word in lower case stands for, or 0."""
    return next((flag for flag, known in _WORDS.items() if re.fullmatch(known, word)), 0)


def flags_of(cells: "pd.Series[str]", label: str, context: Context) -> Array:
    """A column of flags as QARTOD's codes: by the setting, else the provider, else the flags themselves.

    Providers differ on 0, 1 and 2, so a mix of those raises a `Question`.
    """
    without_decimals = cells.str.lower().str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    word_of_cell, words = pd.factorize(without_decimals)
    if context.hints.good_flags:
        good = [flag.lower() for flag in context.hints.good_flags]
        return np.where(words.isin([*good, ""]), QcFlag.PASS, QcFlag.FAIL)[word_of_cell]
    if provider_flags := context.provider.flags:
        is_good = words.isin(["", *map(str, provider_flags["good"])])
        is_suspect = words.isin(list(map(str, provider_flags["suspect"])))
        return np.select([is_good, is_suspect], [QcFlag.PASS, QcFlag.SUSPECT], QcFlag.FAIL)[word_of_cell]

    flag_of_word = [_flag_named(word) for word in words]
    if all(flag_of_word):
        return np.array(flag_of_word)[word_of_cell]
    codes = set(words) - {""}
    if len(codes) == 1 and not codes & _NEVER_GOOD:
        return np.full(len(word_of_cell), QcFlag.PASS)
    if codes <= _QARTOD:
        return np.array([int(word or QcFlag.PASS) for word in words])[word_of_cell]
    commonest = words[int(np.bincount(word_of_cell).argmax())]
    cause = Message(
        "column {column} holds the flags {flags}; "
        "set input.good_flags to those that mean good, or name it in input.columns.ignore",
        column=repr(label),
        flags=", ".join(sorted(codes)[:_MOST_LISTED]),
    )
    raise Question(cause, {"good_flags": [commonest]})
