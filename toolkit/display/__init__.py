"""Sentences, tables and warnings as HTML, for notebooks and pages alike."""
