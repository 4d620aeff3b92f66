"""What every analysis has: its base class, its rules and its refits."""
