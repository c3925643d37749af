"""The one way to write a file: all of it, or nothing."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lsnmuv.errors import InputError

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath) -> None:
    """Refuse a path that cannot be written. Call it before long work, so that none is lost."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder, so name a file in it")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: its folder does not exist, so create that first")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def check_replaceable(path: StrPath, heading: str, *, or_empty: bool = False) -> None:
    """Refuse to write code over a file of the user's own. Ours start with this heading."""
    check_writable(path)
    if not os.path.isfile(path) or (or_empty and not os.path.getsize(path)):
        return
    if not Path(path).read_bytes().startswith(heading.encode()):
        raise InputError(f"{path} exists, and this command did not write it: name another file")


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block ends without an error."""
    if os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path):
        # A pipe or a device such as /dev/null holds nothing to lose, and must not be replaced.
        with open(path, "wb") as stream:
            yield stream
        return
    check_writable(path)
    target = Path(os.path.realpath(path))  # a link keeps pointing at the new content
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except OSError as error:
        # A full disk names no file, and the draft's name would mean nothing to the user.
        if error.errno and error.filename in (None, str(draft)):
            error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: StrPath, content: str | bytes) -> None:
    """Write bytes, or text as UTF-8."""
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
