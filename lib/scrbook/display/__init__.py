"""What any report shows: numbered tables and figures, checks, refits, changes and the panel."""
