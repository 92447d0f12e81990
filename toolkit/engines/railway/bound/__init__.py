"""A lower bound for a railway, by Lagrangian relaxation and branching. See docs/railway-bound.md."""
