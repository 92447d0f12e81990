"""Questions asked of weeks and plans, answered with tables."""
