"""The default engine: annealing, guided by a branch-and-bound tree on a Lagrangian bound."""
