"""The searches. Each takes a `Problem`, which is arrays, and knows nothing of files, dates or names."""
