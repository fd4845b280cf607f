"""Bytes to text, whichever way the file was saved."""

import codecs
import re
from collections.abc import Iterable

# UTF-32's marks begin as UTF-16's do, so they come first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 65536
_SIMPLIFIED_CHINESE = "gb18030"
_TRADITIONAL_CHINESE = "cp950"
_WESTERN = "cp1252"
# The code page to try, and the one to use if it fits. A narrow page fits fewer texts by chance.
_CHINESE_TRIALS = (
    ("gb2312", _SIMPLIFIED_CHINESE),
    (_TRADITIONAL_CHINESE, _TRADITIONAL_CHINESE),
    ("gbk", _SIMPLIFIED_CHINESE),
)
# ASCII, the signs of units, punctuation, the common Chinese characters and full-width forms.
_CHINESE_TEXT = re.compile(r"[\x00-\x7f\u00b0-\u00b7\u2010-\u2103\u3000-\u303f\u4e00-\u9fff\uff00-\uffef]*")
_TWO_HIGH_BYTES = re.compile(rb"[\x80-\xff]{2}")
# ASCII in UTF-16 has a zero for each high byte, and none among the low bytes.
_LEAST_ZERO_SHARE_OF_HIGH_BYTES = 1 / 2
_MOST_ZERO_SHARE_OF_LOW_BYTES = 1 / 8


def decode(raw: bytes, *, encoding: str | None = None, known_words: Iterable[str] = ()) -> str:
    """Text with LF line ends. A byte that fits no character becomes U+FFFD, and spoils its own line only."""
    text = raw.decode(encoding or guess_encoding(raw, known_words), errors="replace").lstrip("\ufeff")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def guess_encoding(raw: bytes, known_words: Iterable[str] = ()) -> str:
    """Go by the byte-order mark, then by what decodes, then by which code page gives one of `known_words`."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    sample = raw[:_SAMPLE_BYTES]
    if _looks_like_utf16(high_bytes=sample[1::2], low_bytes=sample[::2]):
        return "utf-16-le"
    if _looks_like_utf16(high_bytes=sample[::2], low_bytes=sample[1::2]):
        return "utf-16-be"
    if _decoded_strictly(sample, "utf-8") is not None:
        return "utf-8"
    return _encoding_with_a_word(sample, known_words) or _chinese_encoding(sample) or _WESTERN


def _looks_like_utf16(*, high_bytes: bytes, low_bytes: bytes) -> bool:
    size = len(high_bytes)
    return (
        high_bytes.count(0) > _LEAST_ZERO_SHARE_OF_HIGH_BYTES * size
        and low_bytes.count(0) < _MOST_ZERO_SHARE_OF_LOW_BYTES * size
    )


def _encoding_with_a_word(sample: bytes, known_words: Iterable[str]) -> str | None:
    """UTF-8 is tried too, since a damaged byte may have failed it."""
    telling_words = [word for word in known_words if not word.isascii()]
    for encoding in ("utf-8", _SIMPLIFIED_CHINESE, _TRADITIONAL_CHINESE):
        text = sample.decode(encoding, errors="replace")
        if any(word in text for word in telling_words):
            return encoding
    return None


def _chinese_encoding(sample: bytes) -> str | None:
    # Western accents stand alone among ASCII letters; Chinese text has runs of high bytes.
    if not _TWO_HIGH_BYTES.search(sample):
        return None
    for trial, encoding in _CHINESE_TRIALS:
        text = _decoded_strictly(sample, trial)
        if text and _CHINESE_TEXT.fullmatch(text):
            return encoding
    return None


def _decoded_strictly(sample: bytes, encoding: str) -> str | None:
    """None if a byte fits no character. The sample may end in the middle of one."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(sample, final=False)
    except UnicodeDecodeError:
        return None
