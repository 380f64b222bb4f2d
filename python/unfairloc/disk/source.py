"""Opening input files, which may be damaged or too large."""

import stat
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from unfairloc.errors import InputError
from unfairloc.values.limits import check_count


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """For libraries that meet a damaged file with any exception at all."""
    try:
        yield
    except (InputError, MemoryError, FileNotFoundError, PermissionError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise InputError(f"damaged, or not {kind} ({cause})") from error


def check_file(path: Path, max_bytes: int) -> None:
    """Refuses what is not a regular file, an empty file and one that is too large."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("is a folder" if path.is_dir() else "is not a regular file")
    if not status.st_size:
        raise InputError("the file is empty")
    check_count(status.st_size, max_bytes, "bytes")


@contextmanager
def open_archive(path: Path, max_bytes: int) -> Iterator[zipfile.ZipFile]:
    """A zip file that unpacks to no more than the limit."""
    check_file(path, max_bytes)
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        check_count(sum(member.file_size for member in members), max_bytes, "bytes when unpacked")
        # Only with these methods does zipfile stop unpacking at the size that a member claims.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise InputError("is compressed by a method other than deflate")
        yield archive
