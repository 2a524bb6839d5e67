"""Kernels are cached, run without the GIL, and are open to Ctrl-C."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .cache import KernelCache

# Kernels take and return arrays of this type, whose element types Numba infers by its own rules.
KernelArray = Any
_Function = TypeVar("_Function", bound=Callable[..., object])


def _compiled(function: _Function, **options: bool | str) -> _Function:
    jit = cast(Callable[..., Callable[[_Function], object]], numba.njit)
    dispatcher = jit(nogil=True, error_model="numpy", **options)(function)
    setattr(dispatcher, "_cache", KernelCache(cast(FunctionType, function)))  # noqa: B010
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    return _compiled(function)


def leaf_kernel(function: _Function) -> _Function:
    """Decorate a kernel that allocates nothing, which spares it all reference counting."""
    return _compiled(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """Decorate a leaf kernel for the inner loops of others, where LLVM would leave it a call."""
    return _compiled(function, _nrt=False, forceinline=True)


def allocator(function: _Function) -> _Function:
    """Decorate a kernel that allocates its caller's scratch arrays.

    Numba copies it into the caller. LLVM then knows that the arrays do not overlap, which makes the
    search of `ml` a seventh faster at length 128.
    """
    return _compiled(function, inline="always")


def aligned(array: np.ndarray) -> np.ndarray:
    """Return a copy of 8-byte items that starts on a cache line, so no wide load spans two."""
    room = np.empty(array.size + 8, array.dtype)
    copy = room[-room.ctypes.data % 64 // 8 :][: array.size].reshape(array.shape)
    copy[...] = array
    return copy
