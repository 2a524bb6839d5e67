"""A digest of a user's function or object: of its code, and of every value that it can reach."""

import ctypes
import hashlib
import io
import logging
import os
import random
import sys
import sysconfig
import threading
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

from ...golden import Code

_MAX_OBJECTS = 1_000_000
_MAX_FILE_BYTES = 1 << 28
_PLAIN = (type(None), bool, int, float, complex, bytes, range, slice, np.dtype, type(...))
# The state of these is no setting: it differs from run to run, whatever the user does.
_WITHOUT_VALUE = (
    *(np.random.Generator, np.random.RandomState, random.Random, logging.Logger, io.IOBase),
    *(type(threading.Lock()), type(threading.RLock()), threading.local, threading.Event),
)


class Unidentified(Exception):
    """Something has a state that cannot be read."""


def identity_of(*parts: object) -> str:
    walk = _Walk()
    try:
        walk.add(parts)
    except RecursionError:
        raise Unidentified("its values are nested too deeply") from None
    return walk.digest.hexdigest()


def _is_installed(module_name: str) -> bool:
    """An installed package is known by its name and version. The user's own code is read."""
    module = sys.modules.get(module_name)
    if module_name == "__main__" or module is None:
        return False
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    path = getattr(module, "__file__", None)
    is_built_in = path is None and module_name.partition(".")[0] in sys.stdlib_module_names
    is_ours = module_name.partition(".")[0] == "quadres"
    return (
        is_built_in
        or is_ours
        or "site-packages" in str(path)
        or str(path).startswith(tuple(folders))
    )


class _Walk:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}  # Holding a value keeps its id from reuse.

    def _note(self, *items: object) -> None:
        self.digest.update(repr(items).encode(errors="replace"))

    def add(self, value: object) -> None:
        self._note(type(value).__name__)
        if isinstance(value, str | os.PathLike):
            self._add_text(os.fsdecode(value))
        elif isinstance(value, _PLAIN):
            self._note(value)
        elif isinstance(value, Code):
            self._note(value.key)
        elif isinstance(value, tuple | list) and id(value) not in self._seen:
            if isinstance(value, list):
                self._seen[id(value)] = len(self._seen), value
            self._note(len(value))
            for item in value:
                self.add(item)
        elif id(value) in self._seen:
            self._note(self._seen[id(value)][0])
        elif not isinstance(value, _WITHOUT_VALUE):
            if len(self._seen) > _MAX_OBJECTS:
                raise Unidentified("it reaches too many values")
            self._seen[id(value)] = len(self._seen), value
            self._add_object(value)

    def _add_text(self, text: str) -> None:
        """Text may name a file, such as a table or a program, and then that counts too."""
        self._note(text)
        if len(text) < 1000 and os.path.isfile(text) and os.access(text, os.R_OK):
            with Path(text).open("rb") as file:
                self.digest.update(file.read(_MAX_FILE_BYTES))

    def _add_object(self, value: object) -> None:
        module = getattr(value, "__module__", None)
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self._note(value.dtype, value.shape)
            self.digest.update(np.asarray(value).tobytes())
        elif isinstance(value, dict):
            self.add(list(value.items()))
        elif isinstance(value, set | frozenset):
            self._note(sorted(map(identity_of, value)))
        elif isinstance(value, CodeType):
            self._note(value.co_code, value.co_names, value.co_exceptiontable)
            self.add(value.co_consts)
        elif isinstance(value, MethodType):
            self.add((value.__func__, value.__self__))
        elif isinstance(value, FunctionType):
            self._add_function(value)
        elif isinstance(value, property):
            self.add((value.fget, value.fset))
        elif isinstance(value, ModuleType):
            self._note(value.__name__, _version_of(value.__name__))
            if not _is_installed(value.__name__):
                self._add_text(str(value.__file__) if _is_compiled(value) else "")
                self.add({k: v for k, v in sorted(vars(value).items()) if not k.startswith("__")})
        elif isinstance(value, type):
            self._note(value.__qualname__, _version_of(module))
            if not _is_installed(value.__module__):
                self.add(value.__bases__)
                self.add({k: v for k, v in vars(value).items() if k not in _OF_EVERY_CLASS})
        elif isinstance(value, ctypes.CDLL):
            self._add_text(vars(value)["_name"] or "")
        elif hasattr(value, "py_func") or hasattr(value, "__wrapped__"):  # Numba, or a decorator
            self.add(getattr(value, "py_func", None) or getattr(value, "__wrapped__", None))
        else:
            self._add_state(value)

    def _add_function(self, function: FunctionType) -> None:
        cells = [
            getattr(cell, "cell_contents", None)
            for cell in function.__closure__ or ()
            if "empty" not in repr(cell)
        ]
        if _is_installed(function.__globals__.get("__name__", "")):
            self._note(function.__qualname__, _version_of(function.__module__))
            self.add(cells if "<locals>" in function.__code__.co_qualname else ())
            return
        used = sorted(_names_in(function.__code__) & function.__globals__.keys())
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__, cells))
        self.add((vars(function), [function.__globals__[name] for name in used]))
        # A module that the function imports for itself is in no global name.
        imported = (sys.modules.get(name) for name in sorted(_names_in(function.__code__)))
        self.add([module for module in imported if module and not _is_installed(module.__name__)])

    def _add_state(self, value: object) -> None:
        try:
            parts = value.__reduce_ex__(4)
        except Exception:
            if not hasattr(value, "__dict__") or not vars(value):
                raise Unidentified(
                    f"it uses a {type(value).__name__}, whose state cannot be read"
                ) from None
            parts = type(value), vars(value)
        if isinstance(parts, str):  # It is a function of a compiled module.
            owner = sys.modules.get(getattr(value, "__module__", None) or "")
            self.add((parts, owner))
        else:
            self.add([list(part) if isinstance(part, Iterator) else part for part in parts])


_OF_EVERY_CLASS = (
    "__dict__",
    "__weakref__",
    "__doc__",
    "__module__",
    "__firstlineno__",
    "_abc_impl",
)
_OF_EVERY_CLASS += (
    "__slotnames__",
    "__annotations__",
    "__dataclass_fields__",
    "__dataclass_params__",
)


def _is_compiled(module: ModuleType) -> bool:
    return not str(getattr(module, "__file__", ".py")).endswith(".py")


def _version_of(module_name: str | None) -> str:
    """A new release of quadres keeps its decoders' answers, or else changes their labels."""
    package = (module_name or "").partition(".")[0]
    is_stable = package in ("quadres", "numpy", "scipy", "numba") or not _is_installed(package)
    return "" if is_stable else str(getattr(sys.modules.get(package), "__version__", ""))


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(value) for value in code.co_consts if isinstance(value, CodeType))
    return set(code.co_names).union(*inner)
