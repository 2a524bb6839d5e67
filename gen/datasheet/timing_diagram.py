"""Draws the datasheet's picture of one word going in, and of its result meeting a stall."""

_CLOCK_WIDTH = 6


def _wave(levels: str) -> str:
    """1, 0 and x (either) are one clock each, and . is any number of clocks."""
    text, level = "", "0"
    for mark in levels:
        if mark == "x":
            text, level = text + "x" * _CLOCK_WIDTH, "1"
            continue
        edge = ""
        if mark not in (level, "."):
            edge = "/" if mark == "1" else "\\"
            level = mark
        line = "‾" if level == "1" else "_"
        text += (line + " ⋯ " if mark == "." else edge).ljust(_CLOCK_WIDTH, line)
    return text


def timing_diagram(beats: int, has_latency: bool) -> str:
    # Each clock has a column for s_axis_tdata, s_axis_tvalid, s_axis_tready, m_axis_tvalid and
    # m_axis_tready.
    clocks = [("", "0", "1", "0", "0")]
    if beats > 1:
        clocks += [("1", "1", "1", "0", "0"), ("⋯", ".", ".", ".", ".")]
    last = str(beats) if beats > 1 else "word"
    if has_latency:
        clocks += [(last, "1", "1", "0", "0"), ("", "0", "x", ".", ".")]
        clocks += [("", "0", "x", "1", "0"), ("", "0", "x", "1", "1")]
    else:
        clocks += [(last, "1", "0", "1", "0"), (last, "1", "1", "1", "1")]
    data, valid, ready, offered, taken = zip(*clocks, ("", "0", "1", "0", "0"), strict=True)

    def bus(labels: list[str]) -> str:
        return "".join(f"<{x:^4}>" if x else "-" * _CLOCK_WIDTH for x in labels)

    rows = {
        "clk": "".join("  ⋯   " if mark == "." else "/‾‾\\__" for mark in offered),
        "s_axis_tdata": bus(list(data)),
        "s_axis_tvalid": _wave("".join(valid)),
        "s_axis_tready": _wave("".join(ready)),
        "m_axis_tdata": bus([("out" if mark == "1" else "") for mark in offered]),
        "m_axis_tvalid": _wave("".join(offered)),
        "m_axis_tready": _wave("".join(taken)),
    }
    if has_latency:
        rows[""] = " " * _CLOCK_WIDTH * data.index(last) + "|" + "latency".center(11, "-") + "|"
    return "\n".join(f"{name:<15}{row}".rstrip() for name, row in rows.items())
