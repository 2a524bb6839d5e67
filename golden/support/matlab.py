"""This module turns a MATLAB file into a .npy file, by SciPy.

It does so in a process of its own, because a damaged file can crash its reader.
"""

import subprocess
import sys
from pathlib import Path

MAX_BYTES, MAX_VALUES = 300_000_000, 32_000_000  # SciPy holds the whole array in memory
_CONVERTER = Path(__file__).with_name("mat_to_npy.py")


def convert_to_npy(given: Path, made: Path, kind: str, width: int = 0) -> str:
    """Return the converter's remark, which for a matrix is the name of its variable.

    ``kind`` is "words" or "soft", with " columns" if each frame of ``width`` values is a column; or
    "matrix", followed by the names of the variables to prefer.
    """
    command = [sys.executable, "-P", _CONVERTER, given, made, str(width), kind, str(MAX_VALUES)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    if done.returncode:
        raise ValueError(done.stdout.strip() or "this is no MATLAB file, or a damaged one")
    return done.stdout.strip()
