"""Networks and results on disk. docs/formats.md describes the files."""

from .formats import write
from .results import write_result

__all__ = ["write", "write_result"]
