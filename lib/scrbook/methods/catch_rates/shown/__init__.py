"""What any report of a standardized catch rate shows."""
