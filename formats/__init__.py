"""Reads and writes users' files of words and soft bits, and finds out what is in them.

May import: golden.
"""

from .files import read_llrs, read_words, write_words
from .inference.candidate import Candidate
from .inference.identification import Identification, identify
from .readers.registry import FORMATS

__all__ = [
    "FORMATS",
    "Candidate",
    "Identification",
    "identify",
    "read_llrs",
    "read_words",
    "write_words",
]
