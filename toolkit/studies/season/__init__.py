"""Which paths to hold for a season. docs/season.md explains the method."""
