"""What the lessons compute: recordings of the search, experiments on it, and what they found."""
