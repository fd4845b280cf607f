"""Bytes to text, whichever way the file was saved."""

import codecs
import re
from collections.abc import Iterable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 65536
_CHINESE = re.compile(r"[\x00-\x7f\u00b0-\u00b7\u2010-\u2103\u3000-\u303f\u4e00-\u9fff\uff00-\uffef]*")


def decode(raw: bytes, *, encoding: str | None = None, known_words: Iterable[str] = ()) -> str:
    """Text with LF line ends. A byte that fits no character becomes U+FFFD, and spoils its own line only."""
    text = raw.decode(encoding or guess_encoding(raw, known_words), errors="replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def guess_encoding(raw: bytes, known_words: Iterable[str] = ()) -> str:
    """Go by the byte-order mark, then by what decodes, then by which Chinese code page gives known words."""
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    sample = raw[:_SAMPLE_BYTES]
    for name, high_bytes, low_bytes in (
        ("utf-16-le", sample[1::2], sample[::2]),
        ("utf-16-be", sample[::2], sample[1::2]),
    ):
        if high_bytes.count(0) > len(high_bytes) / 2 > 4 * low_bytes.count(0):
            return name
    if _strictly(sample, "utf-8") is not None:
        return "utf-8"
    words = [word for word in known_words if not word.isascii()]
    for name in ("utf-8", "gb18030", "cp950"):
        text = sample.decode(name, errors="replace")
        if any(word in text for word in words):
            return name
    # Western accents stand alone among ASCII letters; Chinese text has runs of high bytes.
    if re.search(rb"[\x80-\xff]{2}", sample):
        for narrow, name in (("gb2312", "gb18030"), ("cp950", "cp950"), ("gbk", "gb18030")):
            if _CHINESE.fullmatch(_strictly(sample, narrow) or "\ufffd"):
                return name
    return "cp1252"


def _strictly(sample: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(sample, final=False)
    except UnicodeDecodeError:
        return None
