"""The files in a zip or tar archive, read in place."""

import contextlib
import functools
import io
import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from twinsea.core.errors import InputError
from twinsea.parsing import limits
from twinsea.parsing.source import Head, Source

ZIP = b"PK\x03\x04"
_LOCAL_HEADER = struct.Struct("<4x2xHH4xIIIHH")
_ENCRYPTED, _SIZES_FOLLOW, _UTF8_NAME = 1, 8, 0x800
_DAMAGE = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    OSError,
    ValueError,
    struct.error,
)


@dataclass(frozen=True)
class _Member:
    container: Source
    name: str
    stamp: int
    offset: int | None = None
    """Of its bytes, where they lie unpacked in the container."""
    is_cut: bool = False
    is_sheet: bool = False

    def read(self, start: int, stop: int) -> bytes:
        if self.offset is not None:
            return self.container.read_bytes(self.offset + start, self.offset + stop)
        archive = _opened(self.container, self.stamp)
        if not isinstance(archive, zipfile.ZipFile):
            return archive[self.name][0][start:stop]
        if archive.getinfo(self.name).flag_bits & _ENCRYPTED:
            raise InputError("it needs a password; unpack the archive first")
        try:
            with archive.open(self.name) as file:
                file.seek(start)
                return file.read(stop - start)
        except _DAMAGE as error:
            raise InputError(f"it is damaged within its archive ({error})") from None


def is_archive(head: Head) -> bool:
    return head.raw.startswith((ZIP, b"PK\x05\x06", b"BZh", b"\xfd7zXZ")) or head.raw[257:262] == b"ustar"


def members(source: Source) -> tuple[list[Source], bool]:
    """Its files, and whether it is whole. One that is cut still gives those before the cut."""
    stamp = source.stored.path.stat().st_mtime_ns
    found: list[tuple[str, int, _Member]] = []
    if source.read_bytes(257, 262) == b"ustar":
        with (
            contextlib.suppress(*_DAMAGE),
            stream_of(source) as file,
            tarfile.open(fileobj=file, mode="r:") as tar,
        ):
            for entry in (entry for entry in tar if entry.isreg() and not entry.issparse()):
                size = min(entry.size, source.size - entry.offset_data)
                found.append(
                    (
                        entry.name,
                        size,
                        _Member(source, entry.name, stamp, entry.offset_data, size < entry.size),
                    )
                )
        whole = not source.read_bytes(source.size - 1024).strip(b"\0")
    elif isinstance(archive := _opened(source, stamp), zipfile.ZipFile):
        entries, whole = [entry for entry in archive.infolist() if not entry.is_dir()], True
        require_unpacked_size(sum(entry.file_size for entry in entries), source)
        found = [
            (_zip_name(entry), entry.file_size, _Member(source, entry.filename, stamp)) for entry in entries
        ]
    else:
        found = [
            (name, len(data), _Member(source, name, stamp, is_cut=cut))
            for name, (data, cut) in archive.items()
            if name
        ]
        whole = "" not in archive
    files = []
    for name, size, member in found:
        parts = [part for part in name.replace("\\", "/").split("/") if part not in {"", ".", ".."}]
        if parts and not any(part.startswith(".") or part == "__MACOSX" for part in parts):
            files.append(Source(source.path.joinpath(*parts), size, source.encoding, member=member))
    return files, whole


def require_unpacked_size(size: int, source: Source) -> None:
    if size > (limit := limits.unpacked_limit(source.size)):
        raise InputError(
            f"it unpacks to more than the limit of {limit:,} bytes. If it is sound, unpack it first"
        )


def stream_of(source: Source) -> IO[bytes]:
    return io.BytesIO(source.read_bytes()) if source.member else source.path.open("rb")


def _zip_name(entry: zipfile.ZipInfo) -> str:
    """Chinese Windows writes names in GBK, and does not say so."""
    for encoding in () if entry.flag_bits & _UTF8_NAME else ("utf-8", "gbk"):
        with contextlib.suppress(UnicodeError):
            return entry.filename.encode("cp437").decode(encoding)
    return entry.filename


@functools.lru_cache(maxsize=2)
def _opened(source: Source, stamp: int) -> zipfile.ZipFile | dict[str, tuple[bytes, bool]]:
    """A zip with its index, or else each member's bytes and whether it is cut. The name "" marks a loss."""
    is_zip = source.read_bytes(0, 2) == b"PK"
    if is_zip:
        with contextlib.suppress(*_DAMAGE):
            return zipfile.ZipFile(stream_of(source) if source.member else source.path)
    found: dict[str, tuple[bytes, bool]] = {}
    try:
        for name, data, cut in _salvaged(source) if is_zip else _from_packed_tar(source):
            found[name] = data, cut
    except _DAMAGE as error:
        if not found:
            raise InputError(f"it is packed, but damaged or no archive ({error}); unpack it first") from None
        found[""] = b"", True
    return found


def _from_packed_tar(source: Source) -> Iterator[tuple[str, bytes, bool]]:
    content, whole = source.unpacked()
    total = 0
    with tarfile.open(fileobj=io.BytesIO(content)) as tar:
        for entry in tar:
            require_unpacked_size(total := total + entry.size + 512, source)
            if entry.isreg() and not whole and entry.offset_data + entry.size > len(content):
                yield entry.name, content[entry.offset_data :], True
            elif entry.isreg() and (file := tar.extractfile(entry)):
                yield entry.name, file.read(), False
    if not whole:
        raise EOFError("it is cut short")


def _salvaged(source: Source) -> Iterator[tuple[str, bytes, bool]]:
    """A zip whose index at the end is lost, by the header before each member."""
    content, total = memoryview(source.read_bytes()), 0
    at = 0
    while content[at : at + 4] == ZIP:
        flags, method, checksum, packed, _, name_size, extra = _LOCAL_HEADER.unpack_from(content, at)
        name = bytes(content[at + 30 : at + 30 + name_size]).decode(errors="replace")
        at += 30 + name_size + extra
        if method == zipfile.ZIP_DEFLATED:
            stream = zlib.decompressobj(-15)
            data = stream.decompress(content[at:], limits.unpacked_limit(source.size) + 1)
            cut, at = not stream.eof, len(content) - len(stream.unused_data)
        elif method == zipfile.ZIP_STORED and not flags & _SIZES_FOLLOW:
            data, cut, at = bytes(content[at : at + packed]), at + packed > len(content), at + packed
        else:
            break
        require_unpacked_size(total := total + len(data), source)
        if flags & _SIZES_FOLLOW and not cut:
            at += 4 * (bytes(content[at : at + 4]) == b"PK\x07\x08")
            checksum, at = int.from_bytes(content[at : at + 4], "little"), at + 12
        if (cut or zlib.crc32(data) == checksum) and not name.endswith("/"):
            yield name, data, cut
    raise EOFError("it is cut short")
