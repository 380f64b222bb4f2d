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
from unfairloc.values.arrays import Floats
from unfairloc.values.labels import labelled
from unfairloc.values.paths import PathLike, as_path, reading
from unfairloc.values.wording import shown


def read(path: PathLike, *, closing_cost: Numbers = None) -> Instance:
    """Reads an instance from a scenario or from an instance file.

    Args:
        path: The file. Its extension tells the format: ``.toml`` is a scenario, ``.json`` and
            ``.npz`` are what ``write`` saves, and any other is the Sobolev Institute's format.
        closing_cost: If given, it takes the place of the file's closing costs. The Sobolev format
            has none, so without this argument nothing there can be closed.

    Returns:
        The instance. Its ``sources`` are the files that were read.

    Raises:
        InputError: If a file cannot be read or holds bad input. The message names the file, the
            place in it and the cause.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ul.write(ul.generate("city", 3, 1), f"{folder}/city.json")
        ...     ul.read(f"{folder}/city.json", closing_cost=900).closing_cost
        array([900., 900., 900.])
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


def read_with_sales(path: Path) -> tuple[Instance, Floats]:
    """A scenario's instance, and the sales that it names, with NaN where none are known."""
    with reading(path):
        fields, tables = _load(path)
        if fields.get("sales") is None:
            raise InputError(
                'needs a scenario that names the known sales: sales = "HEADING" under [sites]'
            )
        return restore(fields, [path, *tables]), fields["sales"]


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
    """Saves an instance. The file appears whole or not at all.

    Args:
        instance: The market.
        path: The file, whose extension chooses the format: ``.json``, or ``.npz`` for large
            instances. ``.mps`` is an export for general bilevel solvers, with an ``.aux`` file
            beside it, and cannot be read back.
        version: The version of the format. Version 1 holds dense matrices. Version 2 holds the
            stored pairs with the demand and the distances. By default a large local market gets
            version 2, and any other version 1. Split demand always gets version 3.

    Raises:
        InputError: If the file cannot be written, or if the instance was read from it.

    Examples:
        >>> import tempfile
        >>> market = ul.generate("city", 3, 1)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ul.write(market, f"{folder}/city.npz")
        ...     ul.read(f"{folder}/city.npz").fingerprint == market.fingerprint
        True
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
