"""``--scheduler``: a Dask cluster for a command's work."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import click

from unfairloc.errors import InputError
from unfairloc.values.extras import optional_module
from unfairloc.values.wording import shown

option = click.option(
    "--scheduler", metavar="ADDRESS", help="Spread the work over this Dask cluster."
)


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler, or ``None`` if there is no address."""
    if address is None:
        yield None
    else:
        with closing(_connect(address)) as client:
            yield client


def _connect(address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler: expected an address such as tcp://127.0.0.1:8786")
    distributed = optional_module("distributed", "unfairloc[dask]")
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler: cannot connect to {shown(address)}: {error}") from None
