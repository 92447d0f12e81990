"""The default engine for a corridor: simulated annealing, guided by branch, cut and price.

`rounds` runs `search` and `bound` side by side. Neither imports the other: the bound hands the search a
`Guide`, and the search hands the bound the score of the incumbent, which is the best legal plan so far.
"""
