"""``read`` and ``write``, which choose the format by the file's extension."""

from pathlib import Path
from typing import Any

from unfairloc.disk.atomic import atomic_write, check_writable
from unfairloc.disk.jsonfile import load_json
from unfairloc.errors import InputError
from unfairloc.files.document import as_json, document_of, fields_of, version_for
from unfairloc.files.npzfile import load_npz, save_npz
from unfairloc.files.scenario import load_scenario
from unfairloc.files.sobolev import load_sobolev
from unfairloc.market.instance import Instance, Numbers, axis_of, restore
from unfairloc.values.labels import labelled
from unfairloc.values.paths import PathLike, as_path, reading
from unfairloc.values.wording import shown


def read(path: PathLike, *, closing_cost: Numbers = None) -> Instance:
    """The instance in a file: ``.json``, ``.npz``, a ``.toml`` scenario, or the Sobolev format.

    Args:
        path: The file. Its extension tells the format; any other is the Sobolev Institute's.
        closing_cost: If given, it takes the place of the file's. The Sobolev format has none, so
            without it nothing there can be closed.

    Raises:
        InputError: Naming the file, the place in it and the cause.
    """
    path = as_path(path)
    with reading(path):
        fields, tables = _load(path)
        if labelled(closing_cost):
            sites = axis_of(restore(dict(fields), ()))
            closing_cost = sites.in_order(closing_cost, "closing_cost")
        if closing_cost is not None:
            fields["closing_cost"] = closing_cost
        return restore(fields, [path, *tables])


def _load(path: Path) -> tuple[dict[str, Any], list[Path]]:
    match path.suffix.lower():
        case ".toml":
            return load_scenario(path)
        case ".json":
            return fields_of(load_json(path)), []
        case ".npz":
            return fields_of(load_npz(path)), []
        case ".csv" | ".tsv" | ".xlsx" | ".xlsm" | ".xls" | ".ods":
            raise InputError(
                "a table alone is not an instance; `unfairloc init SITES CUSTOMERS` writes a "
                "scenario that joins tables to the economics"
            )
    return load_sobolev(path), []


def write(instance: Instance, path: PathLike, *, version: int | None = None) -> None:
    """Saves an instance as ``.json``, as ``.npz`` (for large ones) or as ``.mps``.

    ``.mps`` is an export for general bilevel solvers, with an ``.aux`` file beside it; it does not
    read back. The file appears whole or not at all.

    Format ``version`` 1 holds dense matrices. Version 2 holds the
    stored pairs, with the demand and the distances; it is the default for a large local market.

    Raises:
        InputError: If the file cannot be written, or the instance was read from it.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, got {shown(instance)}")
    path = as_path(path)
    suffix = path.suffix.lower()
    if suffix not in (".json", ".npz", ".mps"):
        raise InputError(f"{path}: an instance is written as .json, .npz or .mps")
    version = version_for(instance, version)
    check_writable(path, instance.sources)
    if suffix == ".mps":
        from unfairloc.files.bilevel import write_bilevel

        write_bilevel(instance, path)
        return
    with atomic_write(path) as file:
        if suffix == ".json":
            file.write(as_json(instance, path, version))
        else:
            save_npz(document_of(instance, version), file)
