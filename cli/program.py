"""Parses and dispatches a command, and turns errors into messages and exit statuses."""

import argparse
import dis
import gc
import logging
import os
import sys
import textwrap
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from errno import EINVAL, EPIPE
from importlib import import_module

from .. import __version__
from .signals import Terminated, unwinding_on_signals

COMMANDS = (
    *("codes", "choose", "generate", "verify", "prove", "synth"),
    *("encode", "decode", "identify", "explain", "fer", "bound", "plot", "paper"),
)
_INPUTS = ("code", "codes", "file", "files", "take", "mask", "verilog", "liberty", "weights")
_OUTPUTS = ("output", "waveform")
_CHECK_FAILED = 1
_BAD_INPUT = 2
_INTERNAL_ERROR = 70
_INTERRUPTED = 130
_PIPE_CLOSED = 141
_BY_SIGNAL = 128  # As in a shell, the exit status is this plus the signal's number.


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Importing makes many objects that all stay, so to look for garbage among them wastes time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class _Once(argparse.Action):
    """Stores a value, and refuses a second one."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        given = vars(namespace).setdefault("given", {})
        if option_string and given.setdefault(self.dest, str(values)) != str(values):
            parser.error(f"{option_string} takes one value, not {given[self.dest]} and {values}")
        setattr(namespace, self.dest, values)


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="quadres",
        description="Verilog decoders, software decoders and error-rate studies for\n"
        "quadratic-residue codes (the Golay code is one), BCH, Reed-Solomon and SECDED codes.",
        epilog="example:\n  quadres generate 47 && quadres verify 47",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"quadres {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f".commands.{name}", __package__)
        summary, _, examples = (module.__doc__ or "").partition("\n\n")
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog="example:\n" + textwrap.indent(textwrap.dedent(examples), "  "),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation would break when an option is added.
        )
        if words and words[0] == name:
            # The options are added only now, since they come from registries that take a second to
            # import.
            command.register("action", None, _Once)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
            # Only a command's own parser lets FILE come after an option.
            return command.parse_intermixed_args(_with_negative_ranges(words[1:]))
    return parser.parse_args(words)


def _with_negative_ranges(words: Sequence[str]) -> list[str]:
    """Join `--ebn0 -1:3`, whose value argparse would take for an option."""
    joined: list[str] = []
    for word in words:
        is_negative = word.startswith("-") and not word.startswith("--")
        if is_negative and joined[-1:] in (["--ebn0"], ["--take"]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _refuse_to_replace_an_input(arguments: argparse.Namespace) -> None:
    values = {name: value for name, value in vars(arguments).items() if name in _INPUTS}
    inputs = [
        part
        for value in values.values()
        for part in (value if isinstance(value, list) else [value, *str(value).split(",")])
    ]
    found = [os.stat(path) for path in inputs if isinstance(path, str) and os.path.isfile(path)]
    if values.get("file") == "-":
        with suppress(OSError, ValueError, AttributeError):  # It may be no real file.
            found.append(os.fstat(sys.stdin.fileno()))
    for output in filter(None, (getattr(arguments, name, None) for name in _OUTPUTS)):
        if os.path.isfile(output) and any(os.path.samestat(os.stat(output), s) for s in found):
            raise ValueError(f"the output must be another file than each input, not {output}")


def _is_a_refusal(problem: Exception) -> bool:
    """Return whether a check raised this, rather than some operation that went wrong."""
    last = problem.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    is_raised = last and dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    is_input = isinstance(problem, ValueError | TypeError | RuntimeError)
    return isinstance(problem, OSError | ModuleNotFoundError | UnicodeError) or bool(
        is_raised and is_input
    )


def _status_of(problem: Exception) -> int:
    log = logging.getLogger("quadres")
    # On Windows, writing to a closed pipe gives EINVAL.
    if isinstance(problem, OSError) and problem.errno in (EPIPE, EINVAL) and not problem.filename:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    if isinstance(problem, MemoryError):
        log.error("error: out of memory; if `ulimit -v` is set, raise it")
        return _BAD_INPUT
    if not _is_a_refusal(problem):
        place = traceback.extract_tb(problem.__traceback__)[-1]
        log.error(
            "internal error, which is not your fault; please report it: %r in %s, line %s",
            *(problem, os.path.basename(place.filename), place.lineno),
        )
        return _INTERNAL_ERROR
    if isinstance(problem, OSError) and problem.filename:
        log.error("error: %s: %s", problem.filename, problem.strerror)
    else:
        log.error("error: %s", problem)
    return _CHECK_FAILED if isinstance(problem, RuntimeError) else _BAD_INPUT


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Return 0 when done, 1 if the result cannot be trusted, 2 if refused."""
    # The idle threads of NumPy's BLAS spin, and slow the workers. They must be limited before NumPy
    # is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    log = logging.getLogger("quadres")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("quadres: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with unwinding_on_signals(is_whole_program=argv is None):
            with _without_garbage_collection() if argv is None else nullcontext():
                arguments = parse(sys.argv[1:] if argv is None else argv)
            _refuse_to_replace_an_input(arguments)
            passed = arguments.run(arguments)
            sys.stdout.flush()
        return _CHECK_FAILED if passed is False else 0
    except Terminated as termination:
        log.error("terminated")
        return _BY_SIGNAL + termination.args[0]
    except KeyboardInterrupt:
        log.error("interrupted")
        return _INTERRUPTED
    except Exception as problem:
        return _status_of(problem)
    finally:
        log.removeHandler(handler)
