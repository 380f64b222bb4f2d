"""The stated limits on size and magnitude."""

from unfairloc import _core
from unfairloc.errors import InputError

MAX_SITES = _core.MAX_SITES
MAX_CUSTOMERS = 5_000_000
MAX_CELLS = 25_000_000  # customers x sites
MAX_AMOUNT = 1e24


def check_size(num_customers: int, num_sites: int, field: str) -> None:
    """Refuses a market that is too large, before anything of its size is allocated."""
    if num_sites < 1:
        raise InputError(f"{field}: there are no sites")
    for count, limit, what in (
        (num_sites, MAX_SITES, "sites"),
        (num_customers, MAX_CUSTOMERS, "customers"),
        (num_customers * num_sites, MAX_CELLS, "pairs of customer and site"),
    ):
        if count > limit:
            raise InputError(f"{field}: too many {what}: {count:,}, and the limit is {limit:,}")
