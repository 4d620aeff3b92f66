"""A notebook's parameters: what its parameters cell declares, and values converted to those types."""

from scrbook.parameters.conversion import as_toml, convert, describe, reference_in
from scrbook.parameters.declaration import Parameter, find, parse_cell, presentation

__all__ = [
    "Parameter",
    "as_toml",
    "convert",
    "describe",
    "find",
    "parse_cell",
    "presentation",
    "reference_in",
]
