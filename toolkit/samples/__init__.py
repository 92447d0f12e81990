"""Synthetic weeks: those that come with Railweek, and the generator."""
