"""Frames in, result objects out: no files and no plotting."""
