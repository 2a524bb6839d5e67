"""This module holds options that a class offers on the command line: its arguments of type
Annotated[int, help].

An argument of type Annotated[bool, help] is a switch, which takes no value.
"""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, NamedTuple, get_args, get_origin


class Flag(NamedTuple):
    help: str
    is_switch: bool


def options_of(build: Callable[..., object]) -> list[str]:
    """Return the names of its keyword-only arguments."""
    listed = inspect.signature(build).parameters.values()
    return [parameter.name for parameter in listed if parameter.kind is parameter.KEYWORD_ONLY]


def flags_of(classes: Iterable[tuple[str, Callable[..., object]]]) -> dict[str, Flag]:
    """Return the flag of each option of any of some named classes. Its help says who takes it."""
    takers: dict[str, dict[str, list[str]]] = {}
    switches = set()
    for name, build in classes:
        for parameter in inspect.signature(build).parameters.values():
            if get_origin(parameter.annotation) is Annotated:
                kind, text = get_args(parameter.annotation)
                names = takers.setdefault(parameter.name, {}).setdefault(text, [])
                if name not in names:
                    names.append(name)
                if kind is bool:
                    switches.add(parameter.name)
    return {
        option: Flag(
            "; ".join(f"{', '.join(names)}: {text}" for text, names in texts.items()),
            option in switches,
        )
        for option, texts in takers.items()
    }
