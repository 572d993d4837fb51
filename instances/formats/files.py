"""Bytes in and out: unpacking and decoding what is read, and writing atomically."""

import codecs
import gzip
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from flowshop.instances import limits
from flowshop.instances.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

# The first bytes of a file.
GZIP_SIGNATURE = b"\x1f\x8b"
ZIP_SIGNATURE = b"PK\x03\x04"  # an xlsx workbook is a zip archive
OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"

OPENING_LETTERS = 10_000  # a text's format is told from so many, which spares a pass over a large file

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the file's name before the message of bad input, or of a failure to read or write."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(f"{place}: {cause[:1].lower()}{cause[1:]}") from None
    except InputError as error:
        if type(error) is not InputError:
            raise
        raise InputError(f"{place}: {error}") from None


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzip."""
    with path.open("rb") as file:
        try:
            is_packed = file.peek(len(GZIP_SIGNATURE)).startswith(GZIP_SIGNATURE)
            stream = gzip.GzipFile(fileobj=file) if is_packed else file
            data = stream.read(limits.FILE_BYTES + 1)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzip data is cut short or damaged") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file holds more than the limit of {limits.FILE_MEGABYTES} MB")
    return data


def decode(data: bytes, notices: list[str]) -> str:
    """Text with \\n line ends, from UTF-8, UTF-16, UTF-32 or, with a notice, Windows-1252."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if not encoding and b"\0" in data[:2] and data[:2] != b"\0\0":  # an ASCII letter in two bytes
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start + 1}: not valid {error.encoding.upper()} text") from None
        text = data.decode("cp1252", errors="replace")
        notices.append(
            "the file is not UTF-8 and was read as Windows-1252: if names look wrong, save it as UTF-8"
        )
    if "\0" in text:
        raise InputError("this is not a text file")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a text file with Ctrl-Z
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def require_suffix(path: PathLike, suffixes: tuple[str, ...], what: str) -> str:
    """The path's suffix in lower case, which must be one of those that `what` is written as."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: {what} is written as {', '.join(suffixes[:-1])} or {suffixes[-1]}")
    return suffix


def require_writable(path: PathLike) -> None:
    """Fail now if writing the file would fail later."""
    with naming(path):
        target = Path(path).resolve()
        if target.is_dir():
            raise InputError("this is a folder")
        if not target.parent.is_dir():
            raise InputError(f"the folder {Path(path).parent} does not exist")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError("the file cannot be replaced")
        trial = scratch_beside(target)
        trial.touch(exist_ok=False)
        trial.unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch file with the same suffix, which takes the place of `path` if all goes well."""
    require_writable(path)
    target = Path(path).resolve()
    scratch = scratch_beside(target).with_suffix(Path(path).suffix.lower())
    with naming(path):
        try:
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8. The file appears whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def scratch_beside(path: Path) -> Path:
    """An unused name in the same folder, from where a rename is atomic."""
    return path.with_name(f".flowshop-{secrets.token_hex(6)}.tmp")
