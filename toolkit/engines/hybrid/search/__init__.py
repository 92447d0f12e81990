"""Finding plans: simulated annealing with adaptive penalties, from fresh starts and on subproblems."""
