"""Turns signals into exceptions, so that a command saves its counts and removes its drafts."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

# `timeout` and other wrappers send a signal twice, and people press Ctrl-C twice. This is a choice:
# it is long enough for the clean-up, and short enough for a user to stop one that hangs.
_SECONDS_TO_CLEAN_UP = 3


class Terminated(KeyboardInterrupt):
    """SIGTERM or SIGHUP has arrived. The argument is its number."""


@contextmanager
def unwinding_on_signals(*, is_whole_program: bool) -> Iterator[None]:
    """Raise an exception for the first signal, and ignore any that follow it closely.

    If the block ``is_whole_program``, later signals stay ignored while the program ends.
    """
    raised: KeyboardInterrupt | None = None
    raised_at = -inf

    def unwind(number: int, frame: object) -> None:
        nonlocal raised, raised_at
        if time.monotonic() - raised_at > _SECONDS_TO_CLEAN_UP:
            raised_at = time.monotonic()
            raised = KeyboardInterrupt() if number == signal.SIGINT else Terminated(number)
            raise raised

    def raise_again(unraisable: "sys.UnraisableHookArgs") -> None:
        """The compiler calls back into Python, where an exception is printed and then lost."""
        nonlocal raised_at
        if raised is None:
            usual_hook(unraisable)
        elif unraisable.exc_value is raised:
            raised_at, number = -inf, (*raised.args, signal.SIGINT)[0]
            threading.Timer(0.05, signal.raise_signal, [number]).start()

    replaced = {number: signal.signal(number, unwind) for number in _signals_left_at_default()}
    usual_hook, sys.unraisablehook = sys.unraisablehook, raise_again
    try:
        yield
    finally:
        is_ending = is_whole_program and raised is not None
        for number, handler in replaced.items():
            signal.signal(number, signal.SIG_IGN if is_ending else handler)
        if not is_ending:
            sys.unraisablehook = usual_hook
        if raised:  # A library may have swallowed it, or turned it into an error of its own.
            raise raised


def _signals_left_at_default() -> list[signal.Signals]:
    """Leave out a signal that the caller handles, or ignores as `nohup` does."""
    if threading.current_thread() is not threading.main_thread():
        return []
    names = [name for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    defaults = signal.SIG_DFL, signal.default_int_handler
    numbers = [signal.Signals[name] for name in names]
    return [number for number in numbers if signal.getsignal(number) in defaults]
