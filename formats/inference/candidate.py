"""One answer of `identify`."""

from dataclasses import dataclass, field

from ...golden import Code


@dataclass(frozen=True, kw_only=True)
class Candidate:
    code: Code
    description: str
    same_as: list[str]
    """``same_as`` holds other names for the very same bits."""
    layout: str | None
    """``layout`` is the JSON of a layout file. It is None if ``code.name`` names the code."""
    format: str
    soft: bool
    """``soft`` says whether the file holds soft bits."""
    words: int
    """``words`` is the number of words that were scored.

    Repeated and constant words are left out.
    """
    corrected_bits: int
    uncorrectable: int
    log_odds: float
    """``log_odds`` is the score: the log-likelihood ratio against noise, plus the log-prior."""
    options: dict[str, object] = field(default_factory=dict)
    """``options`` holds the other keywords with which ``read_words`` or ``read_llrs`` reads the
    file."""
