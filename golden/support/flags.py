"""Options that a class offers on the command line: its arguments of type Annotated[int, help]."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, get_args, get_origin


def options_of(build: Callable[..., object]) -> list[str]:
    """The names of its keyword-only arguments."""
    listed = inspect.signature(build).parameters.values()
    return [parameter.name for parameter in listed if parameter.kind is parameter.KEYWORD_ONLY]


def flags_of(registry: Mapping[str, Callable[..., object]]) -> dict[str, str]:
    """For each option of any class in a registry, a line of help that says who takes it."""
    takers: dict[str, dict[str, list[str]]] = {}
    for name, build in registry.items():
        for parameter in inspect.signature(build).parameters.values():
            if get_origin(parameter.annotation) is Annotated:
                text = get_args(parameter.annotation)[1]
                takers.setdefault(parameter.name, {}).setdefault(text, []).append(name)
    return {
        option: "; ".join(f"{', '.join(names)}: {text}" for text, names in texts.items())
        for option, texts in takers.items()
    }
