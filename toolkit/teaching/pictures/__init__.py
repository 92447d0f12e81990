"""Pictures that only a lesson can draw, since they know its tables and its steps."""
