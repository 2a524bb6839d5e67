"""This module parses and dispatches a command, and turns errors into messages and exit statuses."""

import argparse
import gc
import logging
import os
import sys
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module

from .. import __version__
from .console import note
from .signals import Terminated, unwinding_on_signals

COMMANDS = (
    *("codes", "choose", "generate", "verify", "prove", "synth"),
    *("encode", "decode", "identify", "explain", "fer", "bound", "plot", "paper"),
)
_CHECK_FAILED = 1
_BAD_INPUT = 2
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
    """This action stores a value, and gives a notice if that replaces another."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        given = vars(namespace).setdefault("given", {})
        if option_string and given.setdefault(self.dest, values) != values:
            note(f"{option_string} takes one value, so only the last counts: {values}")
        setattr(namespace, self.dest, values)


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="quadres",
        description="Verilog decoders, software decoders and error-rate studies for the binary\n"
        "quadratic-residue codes, the Golay code among them, and for BCH and other cyclic codes.",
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


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Return 0 when done, 1 if a check failed, 2 for wrong usage or input."""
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
            passed = arguments.run(arguments)
            sys.stdout.flush()
        return _CHECK_FAILED if passed is False else 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except Terminated as termination:
        log.error("terminated")
        return _BY_SIGNAL + termination.args[0]
    except KeyboardInterrupt:
        log.error("interrupted")
        return _INTERRUPTED
    except (ValueError, TypeError, OSError, ModuleNotFoundError) as problem:
        if isinstance(problem, OSError) and problem.filename:
            problem = f"{problem.filename}: {problem.strerror}"
        log.error("error: %s", problem)
        return _BAD_INPUT
    except MemoryError:
        log.error("error: out of memory; if `ulimit -v` is set, raise it")
        return _BAD_INPUT
    except RuntimeError as failure:
        log.error("error: %s", failure)
        return _CHECK_FAILED
    finally:
        log.removeHandler(handler)
