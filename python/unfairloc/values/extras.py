"""Packages that only some features need."""

import importlib
from types import ModuleType


def optional_module(name: str, requirement: str) -> ModuleType:
    """Imports the module, or raises ``ModuleNotFoundError`` that says what to install."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        message = f"this needs {error.name}, which is not installed: pip install '{requirement}'"
        raise ModuleNotFoundError(message, name=error.name) from error
