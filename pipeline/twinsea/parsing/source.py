"""A file to read, and the one place where its bytes become text."""

import functools
import re
import unicodedata
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from twinsea.core.decoding import decode
from twinsea.core.errors import InputError
from twinsea.parsing import limits

# Words that tell one Chinese encoding from another.
KNOWN_WORDS = tuple(
    re.findall(
        r"\w+",
        "时间 時間 时刻 時刻 日期 波面 水面 水位 高程 升沉 压力 壓力 "
        "波高 频率 頻率 单位 單位 周期 週期 小时 分钟 风速 風速",
    )
)
_ROW_WITH_A_REMARK = re.compile(r"(?m)^[^\n,，]*\d[^\n,，]*,[^\n，]*\d,[^\n]*")
_GZIP = b"\x1f\x8b"
_HEAD_BYTES = 256 * 1024
_BLOCK_BYTES = 1024**2


class Member(Protocol):
    """A file within another."""

    @property
    def container(self) -> "Source": ...
    @property
    def is_sheet(self) -> bool: ...
    @property
    def is_cut(self) -> bool: ...
    def read(self, start: int, stop: int) -> bytes: ...


@dataclass(frozen=True)
class Source:
    """A file as it was when the run began: what a logger appends after that waits for the next run."""

    path: Path
    """For a member of an archive, or a workbook's sheet, that file's path and then its own name."""
    size: int
    encoding: str | None = None
    companions: dict[str, "Source"] = field(default_factory=dict, hash=False)
    """Files that are read with this one, by role."""
    member: Member | None = None

    @property
    def stored(self) -> "Source":
        """The file on the disk."""
        return self.member.container.stored if self.member else self

    @property
    def full_name(self) -> str:
        """A sheet is named by its workbook too."""
        return (
            f"{self.path.parent.name} {self.path.name}"
            if self.member and self.member.is_sheet
            else self.path.name
        )

    def read_bytes(self, start: int = 0, stop: int | None = None) -> bytes:
        """Bytes as stored."""
        stop = max(start, min(self.size if stop is None else stop, self.size))
        if self.member:
            return self.member.read(start, stop)
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(stop - start)

    def is_packed(self) -> bool:
        return self.read_bytes(0, 2) == _GZIP

    def unpacked(self, most: int | None = None) -> tuple[bytes, bool]:
        """The content, or its first `most` bytes, and whether its packing was whole."""
        whole = not (self.member and self.member.is_cut)
        if not self.is_packed():
            return self.read_bytes(0, most), whole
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
    if not text.lstrip().startswith("{"):  # JSON may be one line.
        _refuse_long_lines(text)
    return (text, False) if whole else (text[: text.rfind("\n") + 1], True)


def read_decoded(source: Source) -> str:
    """For markup, whose lines may be of any length."""
    return _decode(source.unpacked()[0], source)


def read_lines(source: Source, start: int, stop: int, encoding: str) -> str:
    """The lines that begin from byte `start` to before `stop`, so that slices tile the file."""

    def line_start(at: int) -> int:
        for first in range(at - 1, source.size if at else -1, limits.LINE_CHARACTERS):
            if (end := source.read_bytes(first, first + limits.LINE_CHARACTERS).find(b"\n")) >= 0:
                return first + end + 1
        return source.size if at else 0

    text = _decode(source.read_bytes(line_start(start), line_start(stop)), replace(source, encoding=encoding))
    _refuse_long_lines(text)
    return text


def _decode(raw: bytes, source: Source) -> str:
    text = decode(raw, encoding=source.encoding, known_words=KNOWN_WORDS)
    if not text.isascii():  # Fold full-width forms, typographic minus signs and no-break spaces into ASCII.
        if "，" in text:  # In a row that plain commas part, this one is a remark's own.
            text = _ROW_WITH_A_REMARK.sub(lambda row: re.sub(r"(?<!\d)，(?!\d)", "、", row[0]), text)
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
        if text.lstrip().startswith("{"):
            return text
        _refuse_long_lines(text)
        return text[: text.rfind("\n") + 1] if len(self.raw) == _HEAD_BYTES else text

    @functools.cached_property
    def lines(self) -> list[str]:
        """The first lines that are not blank."""
        return [line.strip() for line in self.text.split("\n", 400)[:400] if line.strip()][:200]

    @functools.cached_property
    def spaced_lines(self) -> list[str]:
        return [line.strip() for line in spaced("\n".join(self.lines[:40])).split("\n")]

    @functools.cached_property
    def numbers(self) -> list[list[float]]:
        """Those lines as numbers, if most are so; only the commonest width is kept."""
        rows = [row for row in map(floats, self.spaced_lines) if row]
        widths = [len(row) for row in rows]
        width = max(widths, key=widths.count, default=0)
        return (
            [row for row in rows if len(row) == width]
            if 2 * widths.count(width) >= len(self.lines[:40])
            else []
        )


_QUOTED_CELL = re.compile(r'(?<![^\s,;|])"((?:[^"\n]|"")+)"(?![^\s,;|])')
_STRAY_QUOTE = re.compile(r'(?<=[\d.])"|"(?=[\d.])')


def spaced(text: str) -> str:
    """Rows of numbers with spaces between them and decimal points, however a spreadsheet saved them."""
    if not re.search(r'[,;"|]', sample := text[:8192]):
        return text
    plain = sample.replace('"', " ")
    has_decimal_commas = (
        re.search(r"\d,\d", plain)
        and re.search(r"[;|\t]|\d +-?\d+,\d", plain)
        and not re.search(r"\d\.\d+,\d|,\d+\.\d", plain)
    )
    if '"' in text:  # A quote that touches a number and closes no cell is damage, and must stay so.
        text = _STRAY_QUOTE.sub("\ufffd", _QUOTED_CELL.sub(r" \1 ", text))
    return text.translate(str.maketrans(',;"|', (".   " if has_decimal_commas else "    ")))


def floats(line: str) -> list[float]:
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        return []


def stem_of(name: str) -> str:
    return name.removesuffix(".gz").rpartition(".")[0] or name
