"""Networks that repeat in every time step."""

from .system import TimeExpanded

__all__ = ["TimeExpanded"]
