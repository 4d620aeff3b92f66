"""For each document: its printed values, and how far ours agree with them."""
