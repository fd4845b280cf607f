"""A file to read, and the one place where its bytes become text."""

import functools
import re
import unicodedata
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from twinsea.core.decoding import decode
from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.vocabulary import KNOWN_WORDS

_GZIP = b"\x1f\x8b"
_HEAD_BYTES = 256 * 1024
_BLOCK_BYTES = 1024**2


@dataclass(frozen=True)
class Source:
    """A file as it was when the run began: what a logger appends after that waits for the next run."""

    path: Path
    size: int
    encoding: str | None = None
    companions: dict[str, "Source"] = field(default_factory=dict, hash=False)
    """Files that are read with this one, by role."""

    def read_bytes(self, start: int = 0, stop: int | None = None) -> bytes:
        """Bytes as stored."""
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(max(0, min(self.size if stop is None else stop, self.size) - start))

    def is_packed(self) -> bool:
        return self.read_bytes(0, 2) == _GZIP

    def unpacked(self, most: int | None = None) -> tuple[bytes, bool]:
        """The content, or its first `most` bytes, and whether a gzip stream was whole."""
        if not self.is_packed():
            limits.require_at_most(most or self.size, limits.UNPACKED_BYTES, "bytes")
            return self.read_bytes(0, most), True
        limit = limits.unpacked_limit(self.size)
        content, whole = _gunzip(self.read_bytes(0, most), most or limit + 1)
        if len(content) > limit:
            raise InputError(
                f"it unpacks to more than the limit of {limit:,} bytes. If it is sound, gunzip it first"
            )
        return content, whole


def _gunzip(packed: bytes, most: int) -> tuple[bytes, bool]:
    """Unlike the gzip module, keep what came before a cut."""
    blocks: list[bytes] = []
    stream, size = zlib.decompressobj(wbits=31), 0
    for start in range(0, len(packed), _BLOCK_BYTES):
        pending = packed[start : start + _BLOCK_BYTES]
        while pending and size < most:
            if stream.eof:
                if not pending.strip(b"\0"):
                    break
                stream = zlib.decompressobj(wbits=31)
            try:
                blocks.append(stream.decompress(pending, most - size))
            except zlib.error as error:
                # Damage can alter numbers long before it shows, so nothing unpacked so far is safe.
                raise InputError(f"its gzip stream is damaged ({error}); fetch the file again") from None
            size, pending = size + len(blocks[-1]), stream.unused_data
    return b"".join(blocks), stream.eof


def read_text(source: Source) -> tuple[str, bool]:
    """The whole text, and whether the file's packing shows it to be cut."""
    raw, whole = source.unpacked()
    text = _decode(raw, source)
    _refuse_long_lines(text)
    return (text, False) if whole else (text[: text.rfind("\n") + 1], True)


def _decode(raw: bytes, source: Source) -> str:
    text = decode(raw, encoding=source.encoding, known_words=KNOWN_WORDS)
    if not text.isascii():  # Fold full-width forms, typographic minus signs and no-break spaces into ASCII.
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
        text = text.replace("\ufeff", "").replace("\u200b", "")
    return text.replace("\0", "\ufffd").removesuffix("\n").removesuffix("\x1a") + "\n" * text.endswith("\n")


def _refuse_long_lines(text: str) -> None:
    position = 0
    while position + limits.LINE_CHARACTERS < len(text):
        end = text.rfind("\n", position, position + limits.LINE_CHARACTERS + 1)
        if (
            end < 0
            and text.count("\ufffd", position, position + limits.LINE_CHARACTERS) < limits.LINE_CHARACTERS / 2
        ):
            line = text.count("\n", 0, position) + 1
            raise InputError(f"line {line} is longer than the limit of {limits.LINE_CHARACTERS:,} characters")
        # A long run of NUL bytes is what a power cut leaves; it counts as one damaged line.
        position = end + 1 if end >= 0 else position + limits.LINE_CHARACTERS


class Head:
    """The start of a file, by which its format is told."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.raw = source.unpacked(_HEAD_BYTES)[0]

    @functools.cached_property
    def text(self) -> str:
        text = _decode(self.raw, self.source)
        if len(re.findall("[\x01-\x08\x0e-\x19]", text[:4096])) > 0.05 * len(text[:4096]) + 4:
            return ""
        _refuse_long_lines(text)
        return text[: text.rfind("\n") + 1] if len(self.raw) == _HEAD_BYTES else text

    @functools.cached_property
    def lines(self) -> list[str]:
        """The first lines that are not blank."""
        return [line.strip() for line in self.text.split("\n", 400)[:400] if line.strip()][:200]

    @functools.cached_property
    def numbers(self) -> list[list[float]]:
        """Those lines as numbers parted by spaces, if most are so; only the commonest width is kept."""
        rows = [row for row in map(floats, self.lines[:40]) if row]
        widths = [len(row) for row in rows]
        width = max(widths, key=widths.count, default=0)
        return (
            [row for row in rows if len(row) == width]
            if 2 * widths.count(width) >= len(self.lines[:40])
            else []
        )


def floats(line: str) -> list[float]:
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        return []


def stem_of(name: str) -> str:
    return name.removesuffix(".gz").rpartition(".")[0] or name
