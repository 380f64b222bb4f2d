"""The exceptions and the warning that the library raises."""

from typing import Any


class InputError(ValueError):
    """Bad input. The message names the place, the value and the cause."""


class InputWarning(UserWarning):
    """Input that was read, but in a way that its author should confirm."""


class SolverError(RuntimeError):
    """HiGHS failed, or gave an answer that exact arithmetic does not confirm."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a long call.

    Attributes:
        result: The ``Result`` so far; from ``stress``, the ``Stress``.
    """

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "interrupted; the best plan so far is in this exception's .result"
