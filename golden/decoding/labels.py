"""A decoder's name with its options, as in ``osd(order=3)``. Results files know it by that."""

import re
from collections.abc import Mapping

from ..support.arguments import shown

_OPTION = re.compile(r"(\w+)=(-?\w{1,20})", re.ASCII)


def label_of(name: str, options: Mapping[str, object]) -> str:
    listed = " ".join(f"{key}={value}" for key, value in sorted(options.items()))
    return f"{name}({listed})" if listed else name


def split_label(label: str, options: Mapping[str, object]) -> tuple[str, dict[str, object]]:
    """Return the name in a label, and its options together with some others.

    >>> split_label("hard(erasures=True radius=2)", {})
    ('hard', {'erasures': True, 'radius': 2})
    """
    if not (match := re.fullmatch(r"([\w-]+) *\((.*)\)", label)):
        return label, dict(options)
    joined = dict(options)
    for item in re.sub(" *= *", "=", match[2]).replace(",", " ").split():
        if not (option := _OPTION.fullmatch(item)):
            raise ValueError(
                f"a decoder's options must be written as in osd(order=3), not as in {shown(label)}"
            )
        name, text = option.groups()
        if name == "H":
            raise ValueError(
                f"decoder must be a label without H, which is only a digest there, not "
                f"{shown(label)}; pass the matrix itself, as the option H"
            )
        is_number = text.lstrip("-").isdigit()
        value = int(text) if is_number else {"True": True, "False": False}.get(text, text)
        if joined.setdefault(name, value) != value:
            raise ValueError(
                f"{name} must be given once, not as {shown(joined[name])} and in {shown(label)}"
            )
    return match[1], joined
