"""The lesson that leads from the thesis's model to a railway, one rule at a time."""
