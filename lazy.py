"""Public names that are imported on first use, so that a command loads only what it needs."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from inspect import getsource
from typing import Any


def on_first_use(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's ``__getattr__`` and ``__dir__``, from the imports that it shows type checkers.

    Those stand under ``if TYPE_CHECKING``, so an editor and the interpreter read the same list.
    """
    module = sys.modules[package]
    homes = {
        alias.name: "." * node.level + (node.module or "")
        for block in ast.parse(getsource(module)).body
        if isinstance(block, ast.If)
        for node in block.body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if homes[name] == ".":
            return import_module(f".{name}", package)
        return getattr(import_module(homes[name], package), name)

    return load, lambda: sorted({*homes, *(name for name in vars(module) if name[:2] == "__")})
