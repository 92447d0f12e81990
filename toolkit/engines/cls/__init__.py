"""Constraint-based local search, after Indra-Payoong (2005). `engine.py` holds its six steps in order."""
