"""How kernels are compiled and run: cached, without the GIL, and open to Ctrl-C."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

# What a kernel takes and returns. Numba infers the element types itself.
Array = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(function: _Function, **options: Any) -> _Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(_Function, numba.njit(**options)(function))


def kernel(function: _Function) -> _Function:
    return _compiled(function)


def leaf_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, which spares it all reference counting of its arrays."""
    return _compiled(function, _nrt=False)


def aligned(array: Array) -> Array:
    """A copy of an array of 8-byte items that starts on a cache line, so no wide load spans two."""
    room = np.empty(array.size + 8, array.dtype)
    copy = room[-room.ctypes.data % 64 // 8 :][: array.size].reshape(array.shape)
    copy[...] = array
    return copy


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, event: Any) -> None:
        if not self.said and event.data["dispatcher"].py_func.__module__.startswith("quadres."):
            self.said = True
            logging.getLogger("quadres").info("compiling kernels; later runs reuse them")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
