"""What surrounds the search that a student writes in plain Python: its week, its referee and its races."""
