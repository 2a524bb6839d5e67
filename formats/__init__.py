"""This package holds users' files of words and soft bits, in and out; and telling what is in them.

May import: golden.
"""

from .files import read_llrs, read_words, write_words
from .inference.identification import Candidate, Identification, identify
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
