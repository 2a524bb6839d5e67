"""Checks that an optional package is there, and tells a user how to install it."""

import shlex
import subprocess
import sys
from importlib.metadata import requires
from importlib.util import find_spec


def as_typed(words: list[str]) -> str:
    """Return a command to paste, with the quotes of this system's shell."""
    if sys.platform != "win32":
        return shlex.join(words)
    # The shell of Windows takes < and > for redirections, unless they stand between quotes.
    quoted = (subprocess.list2cmdline([word]) for word in words)
    return " ".join(f'"{w}"' if set(w) & set("<>&|^;,") and '"' not in w else w for w in quoted)


def install_command(extra: str) -> str:
    """Return the command that adds an extra to this very environment."""
    listed = [line for line in requires("quadres") or () if line.endswith(f'extra == "{extra}"')]
    return pip_command(*(line.partition(";")[0].strip() for line in listed))


def pip_command(*packages: str) -> str:
    return as_typed([sys.executable, "-m", "pip", "install", *packages])


def require_extra(extra: str, *modules: str) -> None:
    for module in modules:
        if find_spec(module) is None:
            raise ModuleNotFoundError(
                f"{module}, of the extra '{extra}', is not installed. Run: {install_command(extra)}"
            )
