"""This module checks that an optional package is there, and tells a user how to install it."""

import shlex
import sys
from importlib.metadata import requires
from importlib.util import find_spec


def install_command(extra: str) -> str:
    """Return the command that adds an extra to this very environment, however quadres was
    installed."""
    listed = [line for line in requires("quadres") or () if line.endswith(f'extra == "{extra}"')]
    return pip_command(*(line.partition(";")[0].strip() for line in listed))


def pip_command(*packages: str) -> str:
    return shlex.join([sys.executable, "-m", "pip", "install", *packages])


def require_extra(extra: str, *modules: str) -> None:
    for module in modules:
        if find_spec(module) is None:
            raise ModuleNotFoundError(
                f"{module}, of the extra '{extra}', is not installed. Run: {install_command(extra)}"
            )
