"""A folder for each method, with all of it: its analysis, checks, tables, figures and text."""
