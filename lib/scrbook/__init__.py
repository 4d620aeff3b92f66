"""Reproducible fisheries stock-assessment reports. docs/library.md lists what is public."""

from scrbook.errors import InputError

__version__ = "1.0.0"
__all__ = ["InputError", "__version__"]
