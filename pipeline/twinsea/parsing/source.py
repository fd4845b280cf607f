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
from twinsea.core.messages import Message
from twinsea.parsing import limits

# Words that tell one Chinese encoding from another.
KNOWN_WORDS = tuple(
    re.findall(
        r"\w+",
        "时间 時間 时刻 時刻 日期 波面 水面 水位 高程 升沉 压力 壓力 "
        "波高 频率 頻率 单位 單位 周期 週期 小时 分钟 风速 風速",
    )
)
# A row of numbers that plain commas part, such as "06:30,1.25,a remark".
_ROW_WITH_A_REMARK = re.compile(r"(?m)^[^\n,，]*\d[^\n,，]*,[^\n，]*\d,[^\n]*")
_WIDE_COMMA_IN_WORDS = re.compile(r"(?<!\d)，(?!\d)")
_CONTROL_CHARACTER = re.compile("[\x01-\x08\x0e-\x19]")
_QUOTED_CELL = re.compile(r'(?<![^\s,;|])"((?:[^"\n]|"")+)"(?![^\s,;|])')  # "1.25" between separators.
_STRAY_QUOTE = re.compile(r'(?<=[\d.])"|"(?=[\d.])')
_COMMA_BETWEEN_DIGITS = re.compile(r"\d,\d")
_OTHER_SEPARATOR = re.compile(r"[;|\t]|\d +-?\d+,\d")  # A semicolon, bar or tab; or spaces, as in "1,2 3,4".
_COMMA_BESIDE_A_DECIMAL_POINT = re.compile(r"\d\.\d+,\d|,\d+\.\d")  # 1.25,3 or 3,1.25

_GZIP = b"\x1f\x8b"
_GZIP_WBITS = 31  # Tells zlib to expect gzip's header and checksum.
_BLOCK_BYTES = 1024**2
_DOS_END_OF_FILE = "\x1a"
_UNREADABLE = "\ufffd"

_HEAD_BYTES = 256 * 1024
_HEAD_LINES_SEARCHED = 400
_HEAD_LINES_KEPT = 200
_HEAD_LINES_PARSED = 40
_SEPARATOR_SAMPLE_CHARACTERS = 8192
# A file is binary if its first characters hold more control characters than this share and this number.
_BINARY_SAMPLE_CHARACTERS = 4096
_CONTROL_SHARE = 0.05
_STRAY_CONTROLS = 4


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
        """The file's name; for a sheet, its workbook's name and then the sheet's."""
        if self.member and self.member.is_sheet:
            return f"{self.path.parent.name} {self.path.name}"
        return self.path.name

    def read_bytes(self, start: int = 0, stop: int | None = None) -> bytes:
        """The bytes from `start` to before `stop` as they are stored, without undoing gzip."""
        stop = max(start, min(self.size if stop is None else stop, self.size))
        if self.member:
            return self.member.read(start, stop)
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(stop - start)

    def is_packed(self) -> bool:
        """Whether the file is gzipped."""
        return self.read_bytes(0, 2) == _GZIP

    def unpacked(self, most: int | None = None) -> tuple[bytes, bool]:
        """The content, or its first `most` bytes, and whether its packing was whole."""
        stored = self.read_bytes(0, most)
        if not stored.startswith(_GZIP):
            is_cut = self.member is not None and self.member.is_cut
            return stored, not is_cut
        limit = limits.unpacked_limit(self.size)
        content, whole = _gunzip(stored, most or limit + 1)
        if len(content) > limit:
            raise InputError(
                Message(
                    "it unpacks to more than the limit of {limit} bytes. If it is sound, gunzip it first",
                    limit=f"{limit:,}",
                )
            )
        return content, whole


def _gunzip(packed: bytes, most: int) -> tuple[bytes, bool]:
    """At most `most` unpacked bytes, and whether the stream reached its end.

    Unlike the gzip module, this keeps what came before a cut. Streams may follow each other, or be padded.
    """
    blocks: list[bytes] = []
    stream = zlib.decompressobj(wbits=_GZIP_WBITS)
    size = 0
    for start in range(0, len(packed), _BLOCK_BYTES):
        pending = packed[start : start + _BLOCK_BYTES]
        while pending and size < most:
            if stream.eof:
                if not pending.strip(b"\0"):
                    break
                stream = zlib.decompressobj(wbits=_GZIP_WBITS)
            try:
                blocks.append(stream.decompress(pending, most - size))
            except zlib.error as error:
                # Damage can alter numbers long before it shows, so nothing unpacked so far is safe.
                raise InputError(
                    Message("its gzip stream is damaged ({error}); fetch the file again", error=error)
                ) from None
            size += len(blocks[-1])
            pending = stream.unused_data
    return b"".join(blocks), stream.eof


def read_text(source: Source) -> tuple[str, bool]:
    """The whole text, and whether the file's packing shows it to be cut."""
    raw, whole = source.unpacked()
    text = _decode(raw, source)
    if not _is_json(text):  # JSON may be one line.
        _refuse_long_lines(text)
    if whole:
        return text, False
    return _whole_lines(text), True


def read_decoded(source: Source) -> str:
    """The whole text with no limit on the length of a line, as markup needs."""
    return _decode(source.unpacked()[0], source)


def read_lines(source: Source, start: int, stop: int, encoding: str) -> str:
    """The lines that begin from byte `start` to before `stop`, so that slices tile the file."""
    raw = source.read_bytes(_next_line_start(source, start), _next_line_start(source, stop))
    text = _decode(raw, replace(source, encoding=encoding))
    _refuse_long_lines(text)
    return text


def _next_line_start(source: Source, position: int) -> int:
    """The first byte from `position` on that begins a line, or the file's size if none does."""
    if position == 0:
        return 0
    for start in range(position - 1, source.size, limits.LINE_CHARACTERS):
        line_end = source.read_bytes(start, start + limits.LINE_CHARACTERS).find(b"\n")
        if line_end >= 0:
            return start + line_end + 1
    return source.size


def _decode(raw: bytes, source: Source) -> str:
    """The bytes as text, with typographic forms folded into ASCII and each NUL marked as unreadable."""
    text = decode(raw, encoding=source.encoding, known_words=KNOWN_WORDS)
    if not text.isascii():
        text = _with_plain_forms(text)
    text = text.replace("\0", _UNREADABLE)
    if text.endswith(_DOS_END_OF_FILE + "\n"):
        return text.removesuffix(_DOS_END_OF_FILE + "\n") + "\n"
    return text.removesuffix(_DOS_END_OF_FILE)


def _with_plain_forms(text: str) -> str:
    """Fold full-width forms, typographic minus signs and no-break spaces into ASCII."""
    if "，" in text:
        # In a row that plain commas part, a full-width comma belongs to a remark, and must not part cells.
        text = _ROW_WITH_A_REMARK.sub(lambda row: _WIDE_COMMA_IN_WORDS.sub("、", row[0]), text)
    text = unicodedata.normalize("NFKC", text)
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    return text.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").replace("\N{ZERO WIDTH SPACE}", "")


def _is_json(text: str) -> bool:
    return text.lstrip().startswith("{")


def _whole_lines(text: str) -> str:
    return text[: text.rfind("\n") + 1]


def _refuse_long_lines(text: str) -> None:
    longest = limits.LINE_CHARACTERS
    position = 0
    while position + longest < len(text):
        line_end = text.rfind("\n", position, position + longest + 1)
        if line_end >= 0:
            position = line_end + 1
        elif text.count(_UNREADABLE, position, position + longest) >= longest / 2:
            # A long run of NUL bytes is what a power cut leaves; it counts as one damaged line.
            position += longest
        else:
            line = text.count("\n", 0, position) + 1
            raise InputError(
                Message(
                    "line {line} is longer than the limit of {limit} characters",
                    line=line,
                    limit=f"{longest:,}",
                )
            )


class Head:
    """The start of a file, by which its format is told."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.raw = source.unpacked(_HEAD_BYTES)[0]

    @functools.cached_property
    def text(self) -> str:
        """The start as text, without a line that the head's end cuts. Empty for a binary file."""
        text = _decode(self.raw, self.source)
        sample = text[:_BINARY_SAMPLE_CHARACTERS]
        if len(_CONTROL_CHARACTER.findall(sample)) > _CONTROL_SHARE * len(sample) + _STRAY_CONTROLS:
            return ""
        if _is_json(text):
            return text
        _refuse_long_lines(text)
        return _whole_lines(text) if len(self.raw) == _HEAD_BYTES else text

    @functools.cached_property
    def lines(self) -> list[str]:
        """The first lines that are not blank."""
        lines = self.text.split("\n", _HEAD_LINES_SEARCHED)[:_HEAD_LINES_SEARCHED]
        return [line.strip() for line in lines if line.strip()][:_HEAD_LINES_KEPT]

    @functools.cached_property
    def spaced_lines(self) -> list[str]:
        """The first few of `lines`, with spaces between their cells and with decimal points."""
        text = with_spaces_between_cells("\n".join(self.lines[:_HEAD_LINES_PARSED]))
        return [line.strip() for line in text.split("\n")]

    @functools.cached_property
    def numbers(self) -> list[list[float]]:
        """The rows of numbers in `spaced_lines` that have the commonest width. Empty if under half do."""
        rows = [row for row in map(floats, self.spaced_lines) if row]
        widths = [len(row) for row in rows]
        width = max(widths, key=widths.count, default=0)
        if 2 * widths.count(width) < len(self.lines[:_HEAD_LINES_PARSED]):
            return []
        return [row for row in rows if len(row) == width]


def with_spaces_between_cells(text: str) -> str:
    """Rows of numbers with spaces between them and decimal points, however a spreadsheet saved them."""
    sample = text[:_SEPARATOR_SAMPLE_CHARACTERS]
    if not re.search(r'[,;"|]', sample):
        return text
    if '"' in text:
        text = _QUOTED_CELL.sub(r" \1 ", text)
        # A quote that touches a number and closes no cell is damage, and must stay so.
        text = _STRAY_QUOTE.sub(_UNREADABLE, text)
    comma_becomes = "." if _has_decimal_commas(sample.replace('"', " ")) else " "
    return text.translate(str.maketrans({",": comma_becomes, ";": " ", '"': " ", "|": " "}))


def _has_decimal_commas(sample: str) -> bool:
    return bool(
        _COMMA_BETWEEN_DIGITS.search(sample)
        and not _COMMA_BESIDE_A_DECIMAL_POINT.search(sample)
        and _OTHER_SEPARATOR.search(sample)
    )


def floats(line: str) -> list[float]:
    """The line's numbers; empty if any of its words is not one."""
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        return []


def stem_of(name: str) -> str:
    """A file's name without `.gz` and the suffix before it."""
    return name.removesuffix(".gz").rpartition(".")[0] or name
