"""How the model and the solver offer a call that takes a file, without importing any reader."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


class Hook(Generic[P, R]):
    """A function that a lower room declares and calls, and that a higher room implements.

    Importing ``unfairloc`` imports every implementation, so a hook is never called without one.

    >>> @Hook
    ... def double(number: int) -> int:
    ...     raise NotImplementedError
    >>> _ = double.implement(lambda number: 2 * number)
    >>> double(4)
    8
    """

    def __init__(self, declaration: Callable[P, R]) -> None:
        self._function = declaration

    def implement(self, function: Callable[P, R]) -> Callable[P, R]:
        """Makes ``function`` what the hook calls, and returns it, so that it can decorate."""
        self._function = function
        return function

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self._function(*args, **kwargs)
