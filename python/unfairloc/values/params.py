"""The solver's settings."""

from __future__ import annotations

from dataclasses import dataclass, fields

from unfairloc.errors import InputError
from unfairloc.values import settings
from unfairloc.values.fields import flag
from unfairloc.values.wording import shown

_LARGEST = 10**9


@dataclass(frozen=True, kw_only=True)
class Params:
    """How the solver spends its effort. No setting changes what a profit, bound or proof means.

    The defaults suit most markets. Every setting is given by its keyword, and every number must be
    above 0 and at most 10**9. The manual's page on the algorithms explains the terms.

    Attributes:
        search: Whether the search for good plans runs.
        tree: Whether branch and cut runs. Only the tree can end a proof.
        decomposition: Whether a large subproblem is also bounded in blocks.
        shortest_slice: The milliseconds of a task's first slices. Without a time limit they are
            counted as work, and not timed.
        longest_slice: The milliseconds up to which a task's slices grow.
        exploration: The share of its gap that a task is credited with even if it has closed none.
            A higher share spreads the time more evenly over the tasks.
        search_weight: What a better plan counts for, against a better bound, when time is shared.
        annealing_sites: A subproblem of up to so many sites is annealed whole.
        lns_sites: A subproblem of at least so many sites is improved in windows.
        restart_moves: The moves, for each site, that a fresh start of the search gets.
        restart_share: The share of the search's moves that goes to fresh starts, in a subproblem
            whose size lies between ``lns_sites`` and ``annealing_sites``.
        smallest_window: The fewest sites at which the Leader moves in an early window.
        largest_window: The most sites at which it moves in an early window. Later windows grow.
        check_sites: The number of sites around a change in which the Follower answers it exactly.
        first_temperature: The temperature at which annealing starts, as a share of a site's worth.
        last_temperature: The temperature at which it ends, in the same unit.
        cut_pool_size: How many of the Follower's deviations a tree keeps trying.
        root_cut_rounds: How many rounds of cuts a large subproblem's root gets. A round that gains
            little counts as six.
        lp_sweeps: The iterations of the linear solver between two looks at a node's bound.
        node_memory: The MiB that the open nodes of all trees may take. Past that, they lose their
            warm starts.
        decomposition_sites: A subproblem of at least so many sites is also bounded in blocks.
        block_sites: The most sites in one of its first blocks, or a quarter of the most in a city.
            Blocks that are solved merge into larger ones.
        pricing_sites: A limit or a budget gets a price if some component has so many sites.
        knapsack_states: How many partial sums are kept when a limit or a budget is shared out. The
            number doubles if a proof needs more.
        stress_window: The number of sites around a store in which a worse case is looked for.
        stress_nodes: The nodes of a first look in such a window.

    Raises:
        InputError: If a setting has the wrong type or lies outside its range.

    Example:
        >>> params = ul.Params(search=False, block_sites=12)
        >>> ul.solve(ul.generate("city", 8, 1), params=params).statistics.iterations
        0
    """

    search: bool = True
    tree: bool = True
    decomposition: bool = True
    shortest_slice: float = 2.0
    longest_slice: float = 1000.0
    exploration: float = 0.05
    search_weight: float = 0.7
    annealing_sites: int = 128
    lns_sites: int = 40
    restart_moves: int = 1600
    restart_share: float = 0.7
    smallest_window: int = 8
    largest_window: int = 23
    check_sites: int = 100
    first_temperature: float = 0.2
    last_temperature: float = 0.045
    cut_pool_size: int = 40
    root_cut_rounds: int = 70
    lp_sweeps: int = 20
    node_memory: int = 512
    decomposition_sites: int = 60
    block_sites: int = 18
    pricing_sites: int = 17
    knapsack_states: int = 3_000_000
    stress_window: int = 24
    stress_nodes: int = 4

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = f"params.{field.name}", getattr(self, field.name)
            if field.type == "bool":
                value = flag(value, name)
            else:
                check = settings.count if field.type == "int" else settings.not_negative
                if not 0 < (value := check(value, name)) <= _LARGEST:
                    raise InputError(f"{name}: expected above 0 and up to 1e9, got {shown(value)}")
            object.__setattr__(self, field.name, value)


def checked_params(params: object) -> Params:
    """The defaults for ``None``."""
    if params is not None and not isinstance(params, Params):
        raise InputError(f"params: expected a Params, got {shown(params)}")
    return params or Params()
