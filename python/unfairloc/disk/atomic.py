"""Writing a file so that a failure leaves the old one, and knowing early that it can be written."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from unfairloc.errors import InputError
from unfairloc.values.paths import PathLike, as_path


def check_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raises ``InputError`` if the file cannot be written or is one of the inputs."""
    path = as_path(path)
    with _reported(path):
        if path.exists() and any(os.path.exists(one) and path.samefile(one) for one in inputs):
            raise InputError(f"{path}: is an input, and will not be overwritten")
        probe = _beside(_target(path))
        probe.touch(exist_ok=False)
        probe.unlink()


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """A binary file that takes the place of ``path`` only if the block ends without an error."""
    path = as_path(path)
    with _reported(path):
        target = _target(path)
        temporary = _beside(target)
        try:
            with temporary.open("xb") as file:
                with suppress(OSError):  # a new file, or a file system without modes
                    shutil.copymode(target, temporary)
                yield file
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def _target(path: Path) -> Path:
    """The file to replace: a link is written through, and a device or pipe is never replaced."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        cause = f"there is no folder {path.parent}"
    elif target.is_dir():
        cause = "it is a folder"
    elif path.exists() and not target.is_file():
        cause = "it is not a regular file"
    elif target.exists() and not os.access(target, os.W_OK):
        cause = "it is read-only"
    else:
        return target
    raise InputError(f"{path}: cannot be written: {cause}")


def _beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error
