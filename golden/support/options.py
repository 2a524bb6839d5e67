"""Options, each declared once: as a keyword-only argument whose type is annotated.

    lanes: Annotated[int | None, Option("tests side by side", in_name="l{}")] = None

Commands, labels, file names and datasheets all read that declaration.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, get_args, get_origin

OptionValue = bool | int | float | str | None


@dataclass(frozen=True)
class Option:
    help: str
    value: str = "N"
    """What the help calls its value."""
    in_name: str = ""
    """Its part of a module's name, with {} for the value. By default that is its own name."""
    kind: type = int
    """Filled in from the annotation. An option of the kind bool is a switch."""


def keywords_of(build: Callable[..., object]) -> list[str]:
    listed = inspect.signature(build).parameters.values()
    return [parameter.name for parameter in listed if parameter.kind is parameter.KEYWORD_ONLY]


def options_of(build: Callable[..., object]) -> dict[str, Option]:
    options = {}
    for name, parameter in inspect.signature(build).parameters.items():
        if get_origin(parameter.annotation) is Annotated:
            kind, option = get_args(parameter.annotation)
            options[name] = replace(option, kind=(get_args(kind) or [kind])[0])
    return options


def options_of_any(classes: Iterable[tuple[str, Callable[..., object]]]) -> dict[str, Option]:
    options: dict[str, Option] = {}
    takers: dict[str, dict[str, dict[str, None]]] = {}
    for taker, build in classes:
        for name, option in options_of(build).items():
            options.setdefault(name, option)
            takers.setdefault(name, {}).setdefault(option.help, {})[taker] = None
    helps = {
        name: "; ".join(f"{', '.join(names)}: {text}" for text, names in texts.items())
        for name, texts in takers.items()
    }
    return {name: replace(option, help=helps[name]) for name, option in options.items()}
