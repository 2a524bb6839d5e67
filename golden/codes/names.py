"""This module holds the table from the forms of a code's name to the functions that build it.

The classes of codes offer ``named``, but only the catalogue knows them all. It fills this table,
so that no class needs to import it.
"""

import re
from collections.abc import Callable
from typing import Generic, TypeVar

_Code = TypeVar("_Code")


class NameTable(Generic[_Code]):
    def __init__(self) -> None:
        self._forms: list[tuple[re.Pattern[str], Callable[..., _Code]]] = []

    def form(self, pattern: str) -> Callable[[Callable[..., _Code]], Callable[..., _Code]]:
        """Return a decorator for the function that builds a code from the pattern's groups."""

        def add(build: Callable[..., _Code]) -> Callable[..., _Code]:
            self._forms.append((re.compile(pattern, re.ASCII | re.IGNORECASE | re.DOTALL), build))
            return build

        return add

    def build(self, name: str) -> _Code:
        """Return the code of the first form that the name has."""
        for pattern, build in self._forms:
            if match := pattern.fullmatch(name):
                return build(*match.groups())
        raise LookupError("the catalogue's last form must match every name")
