"""A notebook's parameters: what its parameters cell declares, and values converted to those types."""

from scrbook.parameters.conversion import convert, describe
from scrbook.parameters.declaration import Parameter, find, parse_cell

__all__ = ["Parameter", "convert", "describe", "find", "parse_cell"]
