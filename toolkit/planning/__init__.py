"""Questions about one plan: why a booking is where it is, what would help it, and how to re-plan."""
