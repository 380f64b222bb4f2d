"""The stated limits on size and magnitude."""

from unfairloc import _core
from unfairloc.errors import InputError

MAX_SITES = _core.MAX_SITES
MAX_CUSTOMERS = 5_000_000
MAX_CELLS = 25_000_000  # of a dense customers x sites matrix
MAX_PAIRS = 50_000_000  # of customer and site, stored
MAX_AMOUNT = 1e24

SPARSE_WAY = (
    "a larger market stays sparse: give coordinates with a reach, a long table of distances or a "
    "SciPy sparse matrix, and read its pairs from `instance.pairs`"
)

_MB = 1_000_000
MAX_TEXT_BYTES = 500 * _MB  # CSV, TSV and the Sobolev format
MAX_JSON_BYTES = 250 * _MB
MAX_JSON_VALUES = 32_000_000
MAX_JSON_CONTAINERS = 4_000_000
MAX_JSON_DEPTH = 32
MAX_NPZ_BYTES = 1600 * _MB  # unpacked
MAX_XLSX_BYTES = 250 * _MB  # unpacked
MAX_XLSX_CELLS = 5_000_000
MAX_TABLE_CELLS = 100_000_000
MAX_TABLE_COLUMNS = 100_000
MAX_SCENARIO_BYTES = 100_000


def check_count(count: int, limit: int, what: str, field: str = "") -> None:
    """Refuses more of something than the limit allows."""
    if count > limit:
        found = f"{count:,}" if count < 10**30 else "a huge number"
        place = f"{field}: " if field else ""
        raise InputError(f"{place}too many {what}: {found}, and the limit is {limit:,}")


def check_places(num_customers: int, num_sites: int, field: str) -> None:
    """Refuses too many customers or sites, and no sites."""
    if num_sites < 1:
        raise InputError(f"{field}: there are no sites")
    check_count(num_sites, MAX_SITES, "sites", field)
    check_count(num_customers, MAX_CUSTOMERS, "customers", field)


def check_size(num_customers: int, num_sites: int, field: str) -> None:
    """Refuses a dense matrix that is too large, before anything of its size is allocated."""
    check_places(num_customers, num_sites, field)
    if (cells := num_customers * num_sites) > MAX_CELLS:
        raise InputError(
            f"{field}: too many pairs of customer and site for a dense matrix: {cells:,}, and the "
            f"limit is {MAX_CELLS:,}; {SPARSE_WAY}"
        )


def check_pairs(count: int) -> None:
    """Refuses more pairs in reach than can be stored."""
    if count > MAX_PAIRS:
        raise InputError(
            f"too many pairs of customer and site are in reach: the limit is {MAX_PAIRS:,}; "
            f"shorten the reach with a radius or a travel_cost, or merge customers"
        )
