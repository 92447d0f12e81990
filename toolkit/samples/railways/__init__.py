"""Synthetic railways. Every figure here is invented."""
