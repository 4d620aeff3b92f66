"""A state-space surplus production model, after Pedersen and Berg (2017)."""
