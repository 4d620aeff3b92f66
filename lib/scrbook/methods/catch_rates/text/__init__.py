"""What a catch-rate report says: its method, and its findings."""
