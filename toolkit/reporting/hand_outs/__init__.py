"""What leaves the planner's office: the terminal's manifest, and a notice for each customer."""
