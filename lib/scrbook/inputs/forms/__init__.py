"""Bytes to a grid of text: text files, workbooks, R and SAS files."""
