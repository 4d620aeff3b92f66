"""A grid to a long table: the header, the rows that are records, matrices and STATLANT."""
