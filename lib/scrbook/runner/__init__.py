"""From a notebook and its parameters to a result folder.

Heavy libraries are imported where they are first needed, so that a run with nothing to do ends at once.
"""
