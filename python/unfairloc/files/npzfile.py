"""NumPy archives, read without pickle and without trusting the sizes that they claim."""

import math
import zipfile
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from unfairloc.disk.source import open_archive, parsing
from unfairloc.errors import InputError
from unfairloc.files.document import KEYS
from unfairloc.values.limits import MAX_NPZ_BYTES, MAX_PAIRS, check_count
from unfairloc.values.wording import check_keys, shown


def load_npz(path: Path) -> dict[str, Any]:
    """The archive's arrays by name; one with no dimensions becomes a Python scalar."""
    document: dict[str, Any] = {}
    with parsing("an npz archive"), open_archive(path, MAX_NPZ_BYTES) as archive:
        for member in archive.infolist():
            key = member.filename.removesuffix(".npy")
            check_keys([key], KEYS, "key")
            if key in document:
                raise InputError(f"the key {shown(key)} appears twice")
            with archive.open(member) as file:
                _check_header(file, member, key)
                file.seek(0)
                array = npy.read_array(file, allow_pickle=False)
            document[key] = array if array.ndim else array.item()
    return document


def _check_header(file: IO[bytes], member: zipfile.ZipInfo, key: str) -> None:
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in "biufU":
        hint = "; Python objects are never unpickled, so write None as inf" * dtype.hasobject
        raise InputError(f"{key}: expected numbers or text, got an array of {dtype}{hint}")
    check_count(math.prod(max(1, side) for side in shape), MAX_PAIRS, "entries", key)
    if math.prod(shape) * dtype.itemsize > member.file_size:
        raise InputError(f"{key}: claims the shape {shape}, but holds {member.file_size:,} bytes")


def save_npz(document: dict[str, Any], file: BinaryIO) -> None:
    """Writes each entry as a compressed array."""
    np.savez_compressed(file, **document)
