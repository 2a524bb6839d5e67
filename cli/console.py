"""Prints tables and progress, and opens the standard streams."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

    from ..formats.readers.format import Sink
    from ..formats.text.source import Source
    from ..sim.fer.points import Result

PERCENT_BAR = "{percentage:3.0f}% |{bar}| {elapsed} gone, {remaining} left"
_LARGE_FILE = 20_000_000


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], text: int = 0) -> None:
    """The first ``text`` columns are aligned left, and the others right."""
    cells = [
        list(header),
        *([f"{c:,}" if isinstance(c, int) else str(c) for c in row] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        aligned = (
            cell.ljust(width) if i < text else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(aligned).rstrip())


def note(message: str) -> None:
    print(f"quadres: {message}", file=sys.stderr, flush=True)


@contextmanager
def progress_bar(form: str) -> Iterator["tqdm[NoReturn]"]:
    from tqdm import tqdm
    from tqdm.contrib.logging import logging_redirect_tqdm

    # In a log file, a line now and then is enough.
    live = sys.stderr.isatty()
    pace = 0.2 if live else 5
    with (
        tqdm(
            bar_format=form, maxinterval=1e9, leave=False, mininterval=pace, delay=0.3, miniters=0
        ) as bar,
        logging_redirect_tqdm([logging.getLogger("quadres")]) if live else nullcontext(),
    ):
        yield bar


@contextmanager
def fer_progress() -> Iterator[Callable[["Result"], None]]:
    from ..sim import FerEstimate

    with progress_bar("{desc} [{elapsed}]") as bar:

        def show(point: "Result") -> None:
            if isinstance(point, FerEstimate):
                state = f"about {point.fer:.2g} after {point.samples} runs"
            else:
                state = f"{point.frame_errors:,} errors in {point.frames:,} frames"
            bar.set_description_str(f"{point.place}: {state}", refresh=False)
            bar.update(0)

        yield show


class _Flushed:
    """Standard output, where whatever is written goes out at once."""

    def write(self, data: bytes, /) -> int:
        size = sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return size


@contextmanager
def open_files(source: str, target: str | None) -> Iterator[tuple["Source", "Sink"]]:
    """Open the input and output streams. An error in the data gets the input's name in front."""
    from ..formats.text.source import opened
    from ..golden.support.atomic_write import replacing

    with ExitStack() as stack:
        reader = stack.enter_context(opened(sys.stdin.buffer if source == "-" else source))
        writer = (
            _Flushed() if target in (None, "-") else stack.enter_context(replacing(Path(target)))
        )
        try:
            yield reader, writer
        except ValueError as problem:
            problem.args = (f"{'standard input' if source == '-' else source}: {problem}",)
            raise


@contextmanager
def file_progress(source: "Source", path: str) -> Iterator[Callable[[], None]]:
    size = Path(path).stat().st_size if Path(path).is_file() else 0
    if size < _LARGE_FILE:
        yield lambda: None
        return
    with progress_bar(PERCENT_BAR) as bar:
        bar.total = size

        def show() -> None:
            bar.update(source.size - bar.n)

        yield show
