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
from typing import IO, NamedTuple

from twinsea.core.errors import InputError
from twinsea.core.messages import Message
from twinsea.parsing import limits
from twinsea.parsing.source import Head, Source

ZIP = b"PK\x03\x04"
_EMPTY_ZIP = b"PK\x05\x06"
_BZIP2 = b"BZh"
_XZ = b"\xfd7zXZ"

_TAR_MAGIC = b"ustar"
_TAR_MAGIC_START = 257
_TAR_MAGIC_STOP = _TAR_MAGIC_START + len(_TAR_MAGIC)
_TAR_END_BYTES = 2 * tarfile.BLOCKSIZE  # A whole tar ends in two blocks of zeros.

# Before each member of a zip: flags, method, CRC-32, packed size, size, name's size, extra field's size.
_LOCAL_HEADER = struct.Struct("<4x2xHH4xIIIHH")
_ENCRYPTED = 0x1
_SIZES_FOLLOW = 0x8  # The CRC-32 and the sizes are in a descriptor after the member.
_UTF8_NAME = 0x800
_DESCRIPTOR_MAGIC = b"PK\x07\x08"  # Optional.
_DESCRIPTOR_BYTES = 12
_RAW_DEFLATE_WBITS = -15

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


class _Unpacked(NamedTuple):
    """A member that is held in memory."""

    name: str
    data: bytes
    is_cut: bool


@dataclass(frozen=True)
class _UnpackedArchive:
    """An archive that cannot be read in place: a packed tar, or a zip that has lost its index."""

    members: dict[str, _Unpacked]
    is_whole: bool


class _Entry(NamedTuple):
    """A member, with the name and the size in bytes that it is listed under."""

    name: str
    size: int
    member: "_Member"


@dataclass(frozen=True)
class _Member:
    container: Source
    name: str
    modified_ns: int
    """When the file on the disk was last changed, so that a cache of an older one is not used."""
    offset: int | None = None
    """Where its bytes begin, if they lie unpacked in the container."""
    is_cut: bool = False
    is_sheet: bool = False

    def read(self, start: int, stop: int) -> bytes:
        if self.offset is not None:
            return self.container.read_bytes(self.offset + start, self.offset + stop)
        archive = _open_archive(self.container, self.modified_ns)
        if isinstance(archive, _UnpackedArchive):
            return archive.members[self.name].data[start:stop]
        if archive.getinfo(self.name).flag_bits & _ENCRYPTED:
            raise InputError(Message("it needs a password; unpack the archive first"))
        try:
            with archive.open(self.name) as file:
                file.seek(start)
                return file.read(stop - start)
        except _DAMAGE as error:
            raise InputError(Message("it is damaged within its archive ({error})", error=error)) from None


def is_archive(head: Head) -> bool:
    is_tar = head.raw[_TAR_MAGIC_START:_TAR_MAGIC_STOP] == _TAR_MAGIC
    return is_tar or head.raw.startswith((ZIP, _EMPTY_ZIP, _BZIP2, _XZ))


def members(source: Source) -> tuple[list[Source], bool]:
    """An archive's files that are not hidden, and whether it is whole.

    An archive that is cut short gives the files before the cut.
    """
    entries, is_whole = _entries(source)
    files = []
    for name, size, member in entries:
        parts = [part for part in name.replace("\\", "/").split("/") if part not in {"", ".", ".."}]
        is_hidden = any(part.startswith(".") or part == "__MACOSX" for part in parts)
        if parts and not is_hidden:
            files.append(Source(source.path.joinpath(*parts), size, source.encoding, member=member))
    return files, is_whole


def _entries(source: Source) -> tuple[list[_Entry], bool]:
    """All of an archive's files, and whether it is whole."""
    modified_ns = source.stored.path.stat().st_mtime_ns
    if source.read_bytes(_TAR_MAGIC_START, _TAR_MAGIC_STOP) == _TAR_MAGIC:
        entries = _plain_tar_entries(source, modified_ns)
        is_whole = not source.read_bytes(source.size - _TAR_END_BYTES).strip(b"\0")
        return entries, is_whole

    archive = _open_archive(source, modified_ns)
    entries = []
    if isinstance(archive, _UnpackedArchive):
        for name, data, is_cut in archive.members.values():
            entries.append(_Entry(name, len(data), _Member(source, name, modified_ns, is_cut=is_cut)))
        return entries, archive.is_whole

    for info in archive.infolist():
        if not info.is_dir():
            member = _Member(source, info.filename, modified_ns)
            entries.append(_Entry(_zip_name(info), info.file_size, member))
    require_unpacked_size(sum(entry.size for entry in entries), source)
    return entries, True


def _plain_tar_entries(source: Source, modified_ns: int) -> list[_Entry]:
    """The files of a tar that is not packed, up to any damage."""
    entries = []
    with (
        contextlib.suppress(*_DAMAGE),
        stream_of(source) as file,
        tarfile.open(fileobj=file, mode="r:") as tar,
    ):
        for info in tar:
            if info.isreg() and not info.issparse():
                size = min(info.size, source.size - info.offset_data)
                member = _Member(source, info.name, modified_ns, info.offset_data, is_cut=size < info.size)
                entries.append(_Entry(info.name, size, member))
    return entries


def require_unpacked_size(size: int, source: Source) -> None:
    """Refuse an archive that unpacks to `size` bytes, if that is too much for its packed size."""
    limit = limits.unpacked_limit(source.size)
    if size > limit:
        raise InputError(
            Message(
                "it unpacks to more than the limit of {limit} bytes. If it is sound, unpack it first",
                limit=f"{limit:,}",
            )
        )


def stream_of(source: Source) -> IO[bytes]:
    """The stored bytes as an open binary file."""
    return io.BytesIO(source.read_bytes()) if source.member else source.path.open("rb")


def _zip_name(info: zipfile.ZipInfo) -> str:
    """A member's name in its true encoding. Chinese Windows writes names in GBK, and does not say so."""
    if info.flag_bits & _UTF8_NAME:
        return info.filename
    for encoding in ("utf-8", "gbk"):
        with contextlib.suppress(UnicodeError):
            return info.filename.encode("cp437").decode(encoding)
    return info.filename


@functools.lru_cache(maxsize=2)
def _open_archive(source: Source, modified_ns: int) -> zipfile.ZipFile | _UnpackedArchive:
    """A zip with its index, or else all that can be unpacked. `modified_ns` only keys the cache."""
    is_zip = source.read_bytes(0, 2) == b"PK"
    if is_zip:
        with contextlib.suppress(*_DAMAGE):
            return zipfile.ZipFile(stream_of(source) if source.member else source.path)

    unpack = _unpack_zip_without_index if is_zip else _unpack_packed_tar
    unpacked: dict[str, _Unpacked] = {}
    try:
        for member in unpack(source):
            unpacked[member.name] = member
    except _DAMAGE as error:
        if not unpacked:
            raise InputError(
                Message("it is packed, but damaged or no archive ({error}); unpack it first", error=error)
            ) from None
        return _UnpackedArchive(unpacked, is_whole=False)
    return _UnpackedArchive(unpacked, is_whole="" not in unpacked)  # A member with no name is lost.


def _unpack_packed_tar(source: Source) -> Iterator[_Unpacked]:
    """The files of a tar in gzip, bzip2 or xz. If it is cut, EOFError follows the last."""
    content, is_whole = source.unpacked()
    total_bytes = 0
    with tarfile.open(fileobj=io.BytesIO(content)) as tar:
        for info in tar:
            total_bytes += info.size + tarfile.BLOCKSIZE
            require_unpacked_size(total_bytes, source)
            if not info.isreg():
                continue
            if not is_whole and info.offset_data + info.size > len(content):
                yield _Unpacked(info.name, content[info.offset_data :], is_cut=True)
            elif file := tar.extractfile(info):
                yield _Unpacked(info.name, file.read(), is_cut=False)
    if not is_whole:
        raise EOFError("it is cut short")


def _unpack_zip_without_index(source: Source) -> Iterator[_Unpacked]:
    """The files of a zip whose index at the end is lost, by the header before each. Ends with EOFError."""
    content = memoryview(source.read_bytes())
    total_bytes = 0
    position = 0
    while content[position : position + len(ZIP)] == ZIP:
        header = _LOCAL_HEADER.unpack_from(content, position)
        flags, method, checksum, packed_size, _, name_size, extra_size = header
        position += _LOCAL_HEADER.size
        name = bytes(content[position : position + name_size]).decode(errors="replace")
        position += name_size + extra_size

        if method == zipfile.ZIP_DEFLATED:
            stream = zlib.decompressobj(_RAW_DEFLATE_WBITS)
            data = stream.decompress(content[position:], limits.unpacked_limit(source.size) + 1)
            position = len(content) - len(stream.unused_data)
            is_cut = not stream.eof
        elif method == zipfile.ZIP_STORED and not flags & _SIZES_FOLLOW:
            data = bytes(content[position : position + packed_size])
            position += packed_size
            is_cut = position > len(content)
        else:
            break
        total_bytes += len(data)
        require_unpacked_size(total_bytes, source)

        if flags & _SIZES_FOLLOW and not is_cut:
            checksum, position = _read_descriptor(content, position)
        is_folder = name.endswith("/")
        if not is_folder and (is_cut or zlib.crc32(data) == checksum):
            yield _Unpacked(name, data, is_cut)
    raise EOFError("it is cut short")


def _read_descriptor(content: memoryview, position: int) -> tuple[int, int]:
    """The CRC-32 in the descriptor that follows a zip's member, and the position after the descriptor."""
    if content[position : position + len(_DESCRIPTOR_MAGIC)] == _DESCRIPTOR_MAGIC:
        position += len(_DESCRIPTOR_MAGIC)
    checksum = int.from_bytes(content[position : position + 4], "little")
    return checksum, position + _DESCRIPTOR_BYTES
