"""Year-class strength from surveys, by either model, with modal analysis and RCT3."""
