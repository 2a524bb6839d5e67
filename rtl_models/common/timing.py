"""The timing of a core. It has the same meaning for every architecture."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Timing:
    """All figures are in clocks, and hold while the output is not stalled."""

    max_latency: int
    """From the handshake of a word's last beat until its result is offered."""
    max_interval: int
    """From one result to the next, while words come back to back."""
    is_fixed: bool = False
    """Whether every word takes exactly those two figures."""
    is_pipelined: bool = False
    """Whether it is fixed, and takes a beat in every clock."""

    @staticmethod
    def fixed(latency: int, interval: int = 1, *, is_pipelined: bool | None = None) -> "Timing":
        return Timing(
            max_latency=latency,
            max_interval=interval,
            is_fixed=True,
            is_pipelined=interval == 1 if is_pipelined is None else is_pipelined,
        )

    @staticmethod
    def one_at_a_time(max_latency: int) -> "Timing":
        return Timing(max_latency=max_latency, max_interval=max_latency)
