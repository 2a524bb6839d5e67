"""This module holds a component that builds its logic in its constructor."""

from amaranth import Module
from amaranth.lib import wiring


class BuiltComponent(wiring.Component):
    """Its owner needs its latency or its inner signals, so it is complete after ``__init__``."""

    _module: Module

    def elaborate(self, platform: object) -> Module:
        return self._module
