"""A notebook's parameters: what its parameters cell declares, and values converted to those types."""

from scrbook.parameters.conversion import as_toml, convert, describe
from scrbook.parameters.declaration import Parameter, find, parse_cell

__all__ = ["PRESENTATION", "Parameter", "as_toml", "convert", "describe", "find", "parse_cell"]

# These change how a report looks or where it looks, never a number in it.
PRESENTATION = (
    *("title", "show_paper", "earlier_results", "species", "area", "authors", "affiliation", "masthead"),
    *("document_number", "text", "omit_sections", "reference_docx", "confidential", "hide_columns"),
)
