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

    Attributes:
        search, tree, decomposition: Whether ``solve`` runs that task. Only the tree ends a proof.
        shortest_slice, longest_slice: A task's slices grow from the one to the other, in
            milliseconds. Without a time limit those are counted as work, not timed.
        exploration: The share of its gap that a task is credited with, whatever it has closed.
        search_weight: What a better plan counts for, against a better bound.
        annealing_sites: A subproblem of up to so many sites is annealed whole.
        lns_sites: One of at least so many is improved in windows.
        restart_moves: Between those two sizes, a fresh start gets so many moves a site.
        restart_share: Fresh starts get this share of the search's moves.
        smallest_window, largest_window: The sites at which the Leader moves in an early window.
        check_sites: The sites around a change in which the Follower answers it exactly.
        first_temperature, last_temperature: Of annealing, as shares of a site's worth.
        cut_pool_size: The deviations that a tree keeps trying.
        root_cut_rounds: Of separation at a large subproblem's root. One that gains little counts 6.
        lp_sweeps: Iterations of the linear solver between two looks at a node's bound.
        node_memory: MiB for the open nodes of all trees, past which they lose their warm starts.
        decomposition_sites: A subproblem of at least so many sites is also bounded in blocks.
        block_sites: The size of its first blocks, or four times that in a city. Solved ones merge.
        pricing_sites: A limit or budget is priced if some subproblem has at least so many sites.
        knapsack_states: Partial sums kept in sharing one out. It doubles if a proof needs more.
        stress_window: The sites around a store in which a worse case is looked for.
        stress_nodes: The nodes of a first look in such a window.

    >>> Params(block_sites=12).block_sites
    12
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
