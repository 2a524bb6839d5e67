"""A component that builds its logic in its constructor."""

from amaranth import Module
from amaranth.lib import wiring


class BuiltComponent(wiring.Component):
    """Complete after ``__init__``, since its owner needs its latency or its inner signals."""

    _module: Module

    def elaborate(self, platform: object) -> Module:
        return self._module
