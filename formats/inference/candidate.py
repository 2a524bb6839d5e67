"""One answer of `identify`."""

from dataclasses import dataclass, field

from ...golden import Code


@dataclass(frozen=True, kw_only=True)
class Candidate:
    code: Code
    description: str
    same_as: list[str]
    """Other names for the very same bits."""
    layout: str | None
    """The JSON of a layout file. It is None if ``code.name`` names the code."""
    format: str
    soft: bool
    """Whether the file holds soft bits."""
    words: int
    """The words that were scored, which leaves out repeated and constant ones."""
    corrected_bits: int
    uncorrectable: int
    log_odds: float
    """The score: the log-likelihood ratio against noise, plus the log-prior."""
    options: dict[str, object] = field(default_factory=dict)
    """The other keywords with which ``read_words`` or ``read_llrs`` reads the file."""
