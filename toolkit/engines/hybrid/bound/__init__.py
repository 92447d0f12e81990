"""Proving how good a plan is: best-first branch and bound on a Lagrangian relaxation."""
