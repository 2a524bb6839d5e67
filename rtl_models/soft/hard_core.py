# amaranth: UnusedElaboratable=no
"""The hard core that stands behind the soft core's list."""

from ...golden.hard.method import BCHMethod, HardMethod, PermutationMethod, ShortMethod
from ..algebraic.bch_core import BCHCore
from ..common.word_core import DecoderCore
from ..permutation.core import PermutationCore
from ..syndrome.core import SyndromeCore

# For each cyclic length, these are the fewest lanes with which two passes take at most 1.4 times as
# long as the default list. At 103 and 113 they are the fewest that are proved.
_LANES = {7: 1, 17: 2, 23: 5, 31: 4, 41: 2, 47: 8, 71: 2, 73: 4, 79: 12, 89: 23, 97: 8}
_LANES |= {103: 27, 113: 4, 127: 12}


def hard_core_for(method: HardMethod) -> DecoderCore:
    assert isinstance(method, ShortMethod)
    if isinstance(method, PermutationMethod):
        return PermutationCore(method.code, lanes=_LANES[method.cyclic.cyclic_length])
    build = BCHCore if isinstance(method, BCHMethod) else SyndromeCore
    return build(method.code, radius=method.radius)
