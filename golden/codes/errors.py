"""The errors about codes that a caller may handle. Each is a ValueError."""


class UnknownCodeError(ValueError):
    """A name or a length stands for no code."""


class NoBoundError(ValueError):
    """Too little is known of a code for some bound, or the code is too large for it."""


class NotCyclicError(ValueError):
    """A generator does not divide x^n + 1, so it gives a polynomial code and not a cyclic one."""


class UnknownDistanceError(NoBoundError):
    """A bound needs the minimum distance, and the search for it has not settled it."""


class UnknownWeightsError(NoBoundError):
    """A bound needs the weight enumerator, and the code is too large for it to be counted."""
