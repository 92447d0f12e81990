"""How the two-flip search fares in one subproblem."""

import numpy as np

from toolkit.model.units import count
from toolkit.solving.result import Result
from toolkit.teaching.recordings import rounds, trace_of


def descent(result: Result, number: int) -> str:
    each = trace_of(result).rounds[number - 1]
    opening = f"Round {number} has {count(each.trains, 'train')}"
    if not each.iterations:
        return f"{opening}, and starts at h = {each.first_h:,}, so it makes no move."
    ending = "reaches 0" if each.outcome == "solved" else f"gets no lower than {each.best_h:,}"
    sentence = (
        f"{opening}. Its h starts at {each.first_h:,} and {ending} in {count(each.iterations, 'iteration')}."
    )
    h = each.recorded_iterations()["h"]
    if not len(h):
        return sentence
    moves = "the moves" if len(h) == each.iterations else f"the first {len(h):,} moves"
    worse = int((np.diff(h, prepend=each.first_h) > 0).sum())
    if not worse:
        return f"{sentence} None of {moves} made things worse."
    setback = (h - np.minimum.accumulate(np.minimum(h, each.first_h))).max()
    return (
        f"{sentence} Of {moves}, {worse:,} ({worse / len(h):.0%}) made things worse, "
        f"and h climbed as much as {setback:,} above its lowest value so far."
    )


def hardest_round(result: Result) -> tuple[int, str]:
    """The round that best shows the search struggling, and an account of it."""
    hardest = rounds(result).sort_values(["best_h", "iterations"], ascending=[True, False]).iloc[0]
    number, why = int(hardest["round"]), "The search solved no subproblem. Round {} came closest."
    if hardest["outcome"] == "solved":
        why = "Of the subproblems that were solved, that of round {} took longest."
    account = "That is the one above." if number == 1 else descent(result, number)
    return number, f"{why.format(number)} {account}"
