import os
import sys

import pytest
from helpers import run

PROGRAM = """
import zlib
import numpy as np
from quadres import QRCode, make_decoder
from quadres.golden.kernels.intrinsics import HAS_CARRYLESS_MULTIPLY

print(HAS_CARRYLESS_MULTIPLY)
cases = [("algebraic", 47), ("hard", 89), ("ml", 89), ("soft-core", 48), ("acg-alp", 47)]
for name, length in cases:
    llrs = np.random.default_rng(length).normal(1, 0.7, (200, length))
    decoder = make_decoder(name, QRCode(length))
    result = decoder.decode(llrs if decoder.soft else llrs < 0)
    assert result.ok.sum() > 100
    assert result.errors.sum() > 100
    print(name, zlib.crc32(result.codeword.tobytes() + result.ok.tobytes()))
"""


@pytest.mark.long
def test_a_processor_without_special_instructions_gives_the_same_answers(tmp_path):
    """These are the decoders whose kernels use vector or carry-less instructions."""
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    special, *answers = run([sys.executable, "-c", PROGRAM], env=generic).splitlines()
    assert special == "False"
    assert answers == run([sys.executable, "-c", PROGRAM]).splitlines()[1:]
