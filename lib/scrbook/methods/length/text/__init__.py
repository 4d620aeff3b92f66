"""The method and the results, in words."""
