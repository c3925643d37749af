"""From a path to text: the one place where input is opened, unpacked and decoded."""

import bz2
import codecs
import gzip
import io
import re
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from itertools import takewhile
from lzma import LZMAError, LZMAFile
from traceback import walk_stack
from typing import IO
from zipfile import BadZipFile, ZipFile, is_zipfile

from lsnmuv.errors import DiscoveryWarning, InputError
from lsnmuv.files.atomic import StrPath
from lsnmuv.files.limits import check_limit

STANDARD_INPUT = "-"

# UTF-32 comes first, since its mark begins like that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_COMPRESSED: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.BZ2File,
    rb"\xfd7zXZ\x00": LZMAFile,
}
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gb18030"]


@contextmanager
def naming(path: StrPath) -> Iterator[None]:
    """Put the file's name before the message of an InputError."""
    try:
        yield
    except InputError as error:
        name = "standard input" if path == STANDARD_INPUT else path
        raise InputError(f"{name}: {error}") from None


def read_bytes(path: StrPath, limit: int) -> bytes:
    """The content of a file or of standard input, unpacked if it is compressed."""
    try:
        with nullcontext(sys.stdin.buffer) if path == STANDARD_INPUT else open(path, "rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) <= limit:
        try:
            content = _unpacked(content).read(limit + 1)
        except (OSError, EOFError, RuntimeError, zlib.error, LZMAError, BadZipFile):
            raise InputError("the compressed file is damaged, encrypted or cut short") from None
    check_limit(len(content), limit, "bytes")
    return content


def _unpacked(content: bytes) -> IO[bytes] | io.BufferedIOBase:
    stream = io.BytesIO(content)
    for start, opener in _COMPRESSED.items():
        if re.match(start, content):
            return opener(stream)
    if content.startswith(b"PK\x03\x04") and is_zipfile(stream):
        archive = ZipFile(stream)
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/", n)]
        if len(names) == 1:
            return archive.open(names[0])
        if {"[Content_Types].xml", "content.xml"}.isdisjoint(names):  # those of a workbook
            raise InputError(f"the archive holds {listing(names, 5)}: unpack it, and name one file")
    return io.BytesIO(content)


def decode(content: bytes, encoding: str | None = None, mend: str = "save it as UTF-8") -> str:
    """Text without its byte-order mark. A code page that has to be guessed is warned of."""
    encoding = encoding or _marked(content) or _guess(content, mend)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}: try cp1252 or shift_jis") from None
    except UnicodeError:
        raise InputError(f"it is not {encoding} text: {mend}") from None
    if (nul := text.find("\0")) >= 0:
        raise InputError(f"it is not text, with a NUL at {position(text, nul)}: {mend}")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z


def position(text: str, offset: int) -> str:
    lines = re.split(r"\r\n|\r|\n", text[:offset])
    return f"line {len(lines)}, column {len(lines[-1]) + 1}"


def listing(names: Sequence[object], most: int = 40) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + rest


def warn(message: str) -> None:
    """Warn at the line that called into this package."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe()))
    inside = list(takewhile(lambda module: module.startswith("lsnmuv.files"), modules))
    warnings.warn(message, DiscoveryWarning, stacklevel=len(inside) + 1)


def _marked(content: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each digit and delimiter.
    start = content[:4096]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _guess(content: bytes, mend: str) -> str:
    if b"\0" in content or _decodes(content, "utf-8"):
        return "utf-8"
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    # A few accents are too little for statistics. Other scripts come in runs of high bytes.
    other_script = re.search(rb"[\x80-\xff]{3}", sample)
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best() if other_script else None
    for encoding in (*([best.encoding] if best else []), "cp1252", "mac_roman"):
        if _decodes(content, encoding):
            break
    warn(f"the file is not UTF-8, and was read as {encoding}: if names look wrong, {mend}")
    return encoding


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
