"""The page for a stock, made from its runs' stored results. It fits nothing."""
