"""Finds frames whose erased bits hide a whole codeword, so that any answer would be a guess."""

import numpy as np

from ..codes.bch import BCHCode
from ..codes.code import Code
from ..codes.linear import LinearCode
from ..fields.gf2 import row_reduce
from ..kernels.compiler import KernelArray, kernel
from ..support.arguments import Bits, Floats


def flag_guesses(code: Code, llrs: Floats, fields: dict[str, np.ndarray]) -> None:
    if isinstance(code, LinearCode):
        guessed = np.flatnonzero(_hide_a_codeword(llrs, code.columns))
    else:
        assert isinstance(code, BCHCode)
        suspects = np.flatnonzero((llrs == 0).sum(axis=1) >= code.proved_distance)
        guessed = [frame for frame in suspects if _are_dependent(code.H[:, llrs[frame] == 0])]
    if len(guessed):
        fields["codeword"][guessed] = llrs[guessed] < 0
        for name in fields.keys() & {"ok", "errors", "certified"}:
            fields[name][guessed] = 0


def _are_dependent(columns: Bits) -> bool:
    return len(row_reduce(columns, range(columns.shape[1]))[1]) < columns.shape[1]


@kernel
def _hide_a_codeword(llrs: KernelArray, columns: KernelArray) -> KernelArray:
    hidden = np.zeros(len(llrs), np.bool_)
    basis = np.empty(len(columns), np.int64)
    for frame in range(len(llrs)):
        erased = rank = 0
        for i in range(len(columns)):
            erased += llrs[frame, i] == 0
        if not erased:
            continue
        for i in range(len(columns)):
            if llrs[frame, i] == 0:
                column = columns[i]
                for j in range(rank):  # A basis vector's lowest bit is in no later one.
                    column ^= basis[j] if column & basis[j] & -basis[j] else 0
                if column == 0:
                    hidden[frame] = True
                    break
                basis[rank] = column
                rank += 1
    return hidden
