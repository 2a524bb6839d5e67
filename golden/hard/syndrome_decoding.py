"""Lets a kernel find a word's errors from its syndrome, by the method that suits the code.

Each method has its own type of tables, and Numba chooses the kernel by that type as it compiles.
"""

from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np
from numba import types
from numba.extending import overload

from ..kernels.compiler import KernelArray
from ..permutation import kernel as permutation
from ..permutation.tables import Tables
from . import bch_kernel, search_kernel
from .bch_kernel import BCHTables
from .search_kernel import SearchTables

HardTables = Tables | BCHTables | SearchTables
_KERNELS = {
    Tables: permutation.find_errors,
    BCHTables: bch_kernel.find_errors,
    SearchTables: search_kernel.find_errors,
}


def find_errors(syndrome: int, tables: HardTables, found: np.ndarray) -> int:
    """Write the errors into ``found``, of SCRATCH integers. Return their number, or -1."""
    raise NotImplementedError("only kernels can call this")


def permuted_syndromes(syndrome: int, tables: HardTables, syndromes: np.ndarray) -> None:
    raise NotImplementedError("only kernels can call this")


def decode_permuted(syndromes: np.ndarray, tables: HardTables, found: np.ndarray) -> int:
    raise NotImplementedError("only kernels can call this")


def prefetch_for(syndromes: np.ndarray, frame: int, tables: HardTables) -> None:
    raise NotImplementedError("only kernels can call this")


def _kernel_for(tables: types.BaseNamedTuple) -> Callable[..., int]:
    return _KERNELS[vars(tables)["instance_class"]]


def _has_one_step(tables: types.BaseNamedTuple) -> bool:
    return _kernel_for(tables) is not permutation.find_errors


_inlined_overload = partial(
    cast(Callable[..., Callable[..., object]], overload),
    jit_options={"_nrt": False, "forceinline": True},
    strict=False,
)


@_inlined_overload(find_errors)
def _find_errors(
    syndrome: int, tables: types.BaseNamedTuple, found: KernelArray
) -> Callable[..., int]:
    kernel = _kernel_for(tables)
    return lambda syndrome, tables, found: kernel(syndrome, tables, found)


@_inlined_overload(permuted_syndromes)
def _follow(
    syndrome: int, tables: types.BaseNamedTuple, syndromes: KernelArray
) -> Callable[..., None]:
    if _has_one_step(tables):
        return lambda syndrome, tables, syndromes: syndromes.fill(syndrome)
    return lambda syndrome, tables, syndromes: permutation.permuted_syndromes(
        syndrome, tables, syndromes
    )


@_inlined_overload(decode_permuted)
def _along(
    syndromes: KernelArray, tables: types.BaseNamedTuple, found: KernelArray
) -> Callable[..., int]:
    if _has_one_step(tables):
        kernel = _kernel_for(tables)
        return lambda syndromes, tables, found: kernel(syndromes[0], tables, found)
    return lambda syndromes, tables, found: permutation.decode_permuted(syndromes, tables, found)


@_inlined_overload(prefetch_for)
def _prefetch(
    syndromes: KernelArray, frame: int, tables: types.BaseNamedTuple
) -> Callable[..., None]:
    if _has_one_step(tables):
        return lambda syndromes, frame, tables: None
    return lambda syndromes, frame, tables: permutation.prefetch_for(syndromes, frame, tables)
