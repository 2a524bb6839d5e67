"""Prints Amaranth's statements: `if` and `case` for registers, and `?:` for all else."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from amaranth import Const

from .expressions import Expressions, constant, selection
from .routing import stores_in
from .syntax import Choice, Net, Statement, Store


def only(block: list[Statement], wanted: Callable[[Net], bool]) -> list[Statement]:
    kept: list[Statement] = []
    for statement in block:
        if isinstance(statement, Store):
            if wanted(statement.net):
                kept.append(statement)
            continue
        arms = [(key, only(body, wanted)) for key, body in statement.arms]
        while arms and not arms[-1][1]:
            arms.pop()
        if statement.test is not None and arms and arms[-1][0] is not None:
            arms = [arm for arm in arms if arm[1]]  # The values of a case exclude each other.
        if arms:
            kept += [Choice(statement.test, arms)]
    return kept


def indented(lines: list[str]) -> list[str]:
    return [line and "    " + line for line in lines]


def under(head: str, body: list[str]) -> list[str]:
    if len(body) == 1 and not body[0].startswith("if "):
        return [f"{head} {body[0]}"]
    return [f"{head} begin", *indented(body), "end"]


def if_else(arms: list[tuple[str | None, list[str]]]) -> list[str]:
    if arms[0][0] is None:
        return arms[0][1]
    if len(arms) == 1:
        return under(f"if ({arms[0][0]})", arms[0][1])
    lines = []
    for condition, body in arms:
        head = ("end else " if lines else "") + (f"if ({condition}) " if condition else "")
        lines += [head + "begin", *indented(body)]
    return [*lines, "end"]


def clocked_lines(block: list[Statement], show: Expressions, names: dict[Net, str]) -> list[str]:
    lines = []
    for statement in block:
        if isinstance(statement, Store):
            net, low, width, value = statement
            target = names[net] + selection(net.width, low, width)
            lines.append(f"{target} <= {show.text(value, like=net)};")
            continue
        test = statement.test
        arms = [(key, clocked_lines(body, show, names)) for key, body in statement.arms]
        if test is None:
            lines += if_else([(None if k is None else show.text(k), body) for k, body in arms])
            continue
        lines.append(f"case ({show.text(test)})")
        for values, body in arms:
            labels = [
                show.text(Const(v, len(test)), like=show.whole_net(test)) for v in values or ()
            ]
            lines += indented(under((", ".join(labels) or "default") + ":", body))
        if arms[-1][0] is not None:
            lines.append("    default: ;")
        lines.append("endcase")
    return lines


def assignments(net: Net, name: str, block: list[Statement], show: Expressions) -> Iterator[str]:
    """Yield an `assign` for each run of bits of ``net`` that ``block`` treats alike."""
    edges = {0, net.width} | {s.low + w for s in stores_in(block) for w in (0, s.width)}
    for low, high in pairwise(sorted(edges)):
        start = constant(net.init >> low & (1 << high - low) - 1, high - low)
        text, _ = _value_after(block, low, high, (start, start), show)
        yield f"assign {name}{selection(net.width, low, high - low)} = {text};"


def _value_after(
    block: list[Statement], low: int, high: int, before: tuple[str, str], show: Expressions
) -> tuple[str, str]:
    touching = [s for s in block if any(t.low <= low < t.low + t.width for t in stores_in([s]))]
    # What a plain assignment overrides is not printed, so it must not count as read either.
    last_store = max((i for i, s in enumerate(touching) if isinstance(s, Store)), default=0)
    for statement in touching[last_store:]:
        if isinstance(statement, Store):
            bits = statement.value, low - statement.low, high - low, statement.net
            before = show.bracketed(*bits)
            continue
        arms = [(key, _value_after(body, low, high, before, show)) for key, body in statement.arms]
        if arms[-1][0] is None:
            before = arms.pop()[1]
        if statement.test is not None:  # The values of a case exclude each other, so equals merge.
            merged: dict[tuple[str, str], list[int]] = {}
            for values, result in arms:
                merged.setdefault(result, []).extend(values or [])
            arms = [(values, result) for result, values in merged.items() if result != before]
        for key, result in reversed(arms):
            if result != before:
                before = _either(show.condition(statement.test, key), result[1], before)
    return before


def _either(condition: str, result: str, otherwise: tuple[str, str]) -> tuple[str, str]:
    """Return a choice, as a whole expression and as an operand. A constant bit makes it a gate."""
    opposite = condition[1:] if re.fullmatch(r"~[\w\[\]]+", condition) else f"~{condition}"
    if (result, otherwise[0]) == ("1'b1", "1'b0"):
        return condition, condition
    if (result, otherwise[0]) == ("1'b0", "1'b1"):
        return opposite, opposite
    if result in ("1'b0", "1'b1"):
        text = (
            f"{condition} | {otherwise[1]}" if result == "1'b1" else f"{opposite} & {otherwise[1]}"
        )
    elif otherwise[0] in ("1'b0", "1'b1"):
        text = f"{opposite} | {result}" if otherwise[0] == "1'b1" else f"{condition} & {result}"
    else:
        text = f"{condition} ? {result} : {otherwise[0]}"
    return text, f"({text})"
