"""Files inside zip archives, and compressed files."""

import importlib
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from unfairloc.disk.source import check_file, open_archive, parsing
from unfairloc.errors import InputError
from unfairloc.values.limits import check_count
from unfairloc.values.wording import listed, shown

ZIP = b"PK\x03\x04"
_COMPRESSED = {b"\x1f\x8b": "gzip", b"BZh91AY": "bz2", b"\xfd7zXZ": "lzma"}
_OFFICE = {"[Content_Types].xml", "mimetype"}
# The files that are a table by themselves. An archive's notes are .txt as often as its data are.
_TABLES = (
    (".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".parquet", ".feather", ".csv", ".tsv", ".xlsx"),
    (".txt", ".json", ".dbf", ".dat"),
)


@contextmanager
def unpacked(path: Path, member: str | None, max_bytes: int) -> Iterator[Path]:
    """The file itself, or for the time being a copy of the one that is packed in it."""
    check_file(path, max_bytes)
    with path.open("rb") as file:
        start = file.read(8)
    module = next((name for mark, name in _COMPRESSED.items() if start.startswith(mark)), None)
    if not module and not start.startswith(ZIP):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        if module:
            inner = _decompress(path, module, Path(folder) / path.stem, max_bytes)
        else:
            inner = _extract(path, member, Path(folder), max_bytes)
        check_file(inner, max_bytes)
        yield inner


def _decompress(path: Path, module: str, target: Path, max_bytes: int) -> Path:
    with (
        parsing(f"a {module} file"),
        importlib.import_module(module).open(path) as packed,
        target.open("wb") as file,
    ):
        while block := packed.read(1 << 20):
            check_count(file.tell() + len(block), max_bytes, "bytes when unpacked")
            file.write(block)
    return target


def _extract(path: Path, member: str | None, folder: Path, max_bytes: int) -> Path:
    """Unpacks one table, with the files of its name that a shapefile has beside it."""
    with parsing("a zip archive or an xlsx workbook"), open_archive(path, max_bytes) as archive:
        if _OFFICE.intersection(archive.namelist()):
            return path
        files = {PurePosixPath(name): name for name in archive.namelist() if name[-1] != "/"}
        chosen = _choose([file for file in files if not file.name.startswith(".")], member)
        for file, name in files.items():
            if (file.parent, file.stem) == (chosen.parent, chosen.stem):
                with archive.open(name) as packed, _copy(folder, file).open("wb") as target:
                    shutil.copyfileobj(packed, target)
    return _copy(folder, chosen)


def _copy(folder: Path, file: PurePosixPath) -> Path:
    """The archive's own names never reach the disk."""
    return folder / f"table.{''.join(filter(str.isalnum, file.suffix.lower()[:20]))}"


def _choose(files: list[PurePosixPath], member: str | None) -> PurePosixPath:
    names = list(map(str, files))
    if member:
        found = [file for file in files if member in (str(file), file.name, file.stem)]
        if not found:
            raise InputError(f"no member {shown(member)} among {listed(names)}")
        files = found
    kinds = ([file for file in files if file.suffix.lower() in kind] for kind in _TABLES)
    tables = next(filter(None, kinds), files if len(files) == 1 else [])
    if not tables:
        raise InputError(f"the archive holds no table, only {listed(names)}")
    if len(tables) > 1:
        raise InputError(
            f"the archive holds the tables {listed(list(map(str, tables)))}; say which with the "
            f"table's key 'member'"
        )
    return tables[0]
