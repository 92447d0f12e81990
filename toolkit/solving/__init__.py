"""One `solve` and one `Result`. Every plan is checked against the original week before it is returned."""
