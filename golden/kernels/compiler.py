"""How kernels are compiled and run: cached, without the GIL, and open to Ctrl-C."""

import hashlib
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

# What a kernel takes and returns. Numba infers the element types itself.
Array = Any
_Function = TypeVar("_Function", bound=Callable[..., object])


_RELATIVE_IMPORT = re.compile(r"^\s*from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_STAMPED = "__sources_"


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A file's digest, and the files of this package that it imports."""
    source, imported = path.read_bytes(), []
    for dots, module, names in _RELATIVE_IMPORT.findall(source.decode()):
        base = path.parents[len(dots) - 1].joinpath(*module.split("."))
        imported += [base.with_suffix(".py"), base / "__init__.py"]
        imported += [base / f"{name}.py" for name in re.findall(r"\w+", names)]
    return hashlib.sha256(source).digest(), [file for file in imported if file.is_file()]


@cache
def source_stamp(path: Path) -> str:
    """A digest of a file and of all that it imports from this package, however indirectly."""
    seen = set()
    waiting = [path]
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _read(file)[1]
    return hashlib.sha256(b"".join(sorted(_read(file)[0] for file in seen))).hexdigest()[:16]


def _compiled(function: _Function, **options: Any) -> _Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        # A kernel has its callees and their constants compiled in, but Numba checks only the
        # kernel's own file, and pip leaves caches behind. The cache's files take this name.
        function.__qualname__ += _STAMPED + source_stamp(Path(function.__code__.co_filename))
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except (RuntimeError, OSError):  # no cache folder is writable, or there are no sources
        return cast(_Function, numba.njit(**options)(function))


def kernel(function: _Function) -> _Function:
    return _compiled(function)


def leaf_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, which spares it all reference counting of its arrays."""
    return _compiled(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """A leaf kernel for the inner loops of others, where LLVM would leave it a call."""
    return _compiled(function, _nrt=False, forceinline=True)


def aligned(array: Array) -> Array:
    """A copy of an array of 8-byte items that starts on a cache line, so no wide load spans two."""
    room = np.empty(array.size + 8, array.dtype)
    copy = room[-room.ctypes.data % 64 // 8 :][: array.size].reshape(array.shape)
    copy[...] = array
    return copy


def _remove_outdated(dispatcher: Any) -> None:
    """Delete what other sources left in the cache for this kernel."""
    name, stamped, stamp = dispatcher.py_func.__qualname__.partition(_STAMPED)
    if stamped and dispatcher.stats.cache_path:
        module = dispatcher.py_func.__module__.rpartition(".")[2]
        for path in Path(dispatcher.stats.cache_path).glob(f"{module}.{name}{stamped}*"):
            if stamp not in path.name:
                with suppress(OSError):
                    path.unlink()


class _CompileListener(event.Listener):
    has_logged = False

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith("quadres."):
            _remove_outdated(event.data["dispatcher"])
            if not self.has_logged:
                self.has_logged = True
                logging.getLogger("quadres").info("compiling kernels; later runs reuse them")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileListener())
