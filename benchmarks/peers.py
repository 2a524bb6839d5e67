"""Linux's BCH decoder, in the package bchlib, and Debian's libfec: oracles, and speeds to beat."""

import ctypes
import subprocess
from pathlib import Path

import numpy as np
from quadres import Code, ReedSolomonCode, generate

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]


def pointer(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def compiled_c(code: Code | str, folder: Path, *flags: str, **options: object) -> ctypes.CDLL:
    """Return the generated C as a library, whose functions begin with `x_`."""
    generate(code, folder, only="c", name="x", **options)
    command = ["gcc", "-O2", "-shared", "-fPIC", *STRICT, *flags, "x.c", "-o", "libx.so"]
    subprocess.run(command, cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "libx.so"))


class Libfec:
    """libfec's general codec, which has no dual basis."""

    def __init__(self, code: ReedSolomonCode) -> None:
        self.library = ctypes.CDLL("libfec.so.0")
        self.library.init_rs_int.restype = ctypes.c_void_p
        roots = code.first_root, code.root_step, code.n - code.k
        handle = self.library.init_rs_int(
            code.symbol_bits, code.field.modulus, *roots, code.cyclic_length - code.n
        )
        self._handle, self._code = ctypes.c_void_p(handle), code

    def encode(self, message: np.ndarray) -> np.ndarray:
        word = np.pad(message, (0, self._code.n - self._code.k)).astype(np.uint32)
        self.library.encode_rs_int(self._handle, pointer(word), pointer(word[self._code.k :]))
        return word

    def decode(self, received: np.ndarray) -> np.ndarray:
        word = received.astype(np.uint32)
        self.library.decode_rs_int(self._handle, pointer(word), None, 0)
        return word
