"""The errors about codes that a caller may handle. Each is a ValueError."""


class UnknownCodeError(ValueError):
    """A name or a length stands for no code."""


class NoBoundError(ValueError):
    """Too little is known of a code for some bound, or the code is too large for it."""

    def __init__(self, message: str, missing: str | None = None) -> None:
        super().__init__(message)
        self.missing = missing
        """'distance' or 'weights', if the user could supply that."""
