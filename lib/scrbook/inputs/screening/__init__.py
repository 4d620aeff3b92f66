"""Findings about the whole table: missing values, repeats and jumps."""
