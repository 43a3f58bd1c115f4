"""Writing a file so that it is either whole or untouched."""

import errno
import os
import secrets
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jitsched.errors import InputError, listing

FilePath = str | os.PathLike[str]


def check_target(
    path: FilePath, extensions: Collection[str], inputs: Iterable[FilePath | None] = ()
) -> str:
    """Refuse a path that cannot or must not be written. Returns its extension, in lower case."""
    target = Path(path)
    if (extension := target.suffix.lower()) not in extensions:
        raise InputError(
            f"{path}: the extension chooses the format. Use {listing(extensions, 'or')}."
        )
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: the folder {target.parent} does not exist. Create it first.")
    if os.path.isdir(target):
        raise InputError(f"{path}: this is a folder. Name a file.")
    for source in filter(None, inputs):
        if os.path.exists(target) and os.path.exists(source) and target.samefile(source):
            raise InputError(
                f"{path}: this is the input, which is never replaced. Choose another name."
            )
    return extension


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A scratch file that takes the place of `path` if the block ends well, and else vanishes."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".jitsched-{secrets.token_hex(4)}{target.suffix.lower()}")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        with open(scratch, "r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cure = "Free some space" if full else "Check your rights, close it if it is open elsewhere"
        raise InputError(
            f"{path}: it cannot be written ({error.strerror}). {cure}, or choose another place."
        ) from None
    finally:
        with suppress(OSError):  # it is gone, or could never be made
            scratch.unlink()


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")
