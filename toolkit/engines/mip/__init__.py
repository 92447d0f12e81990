"""The exact models, on HiGHS. Each family of constraints is a function."""
