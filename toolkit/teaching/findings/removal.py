"""What taking out one train after another costs and buys."""

import pandas as pd

from toolkit.model.units import count, money
from toolkit.solving.result import Result
from toolkit.teaching.recordings import round_loads, rounds, solved_again, trace_of
from toolkit.teaching.wording import listed, more_or_less, named_rounds


def round_ending(result: Result, number: int) -> str:
    """What the picture of a round's last loads shows."""
    row, slots = rounds(result).iloc[number - 1], round_loads(result, number)
    allowed = f"Round {number} was allowed {count(row['trains'], 'train')}"
    if row["outcome"] == "solved":
        total = money(row["total_cost"], result.week.service.currency)
        return f"{allowed}, and found a legal plan that runs {row['s1']}, at a total of {total}."
    stalled = f"{allowed} and {row['outcome']}, with h no lower than {row['best_h']:,}."
    trace = trace_of(result)
    if (end_x := trace.rounds[number - 1].end_x) is None:
        return stalled
    loaded, waiting = slots[slots["has_train"]], slots[~slots["has_train"]]
    over, under = (loaded["teu"] > loaded["capacity"]).sum(), (loaded["teu"] < loaded["min_load"]).sum()
    parts = [f"{count(len(loaded), 'loaded train')} ({over} over capacity, {under} under the minimum)"]
    if len(waiting):
        parts.append(f"{waiting['teu'].sum():,} TEU waiting in {count(len(waiting), 'slot')} with no train")
    if not trace.problem.keeps_limits(end_x):
        parts.append("more departures than a limit allows")
    return f"{stalled} It ended with {listed(parts)}."


def where_it_stops(result: Result) -> str:
    table = rounds(result)
    solved, last = table[table["outcome"] == "solved"], table.iloc[-1]
    sentence = f"It solved {len(solved)} of {count(len(table), 'subproblem')}"
    sentence += f", down to {count(solved['s1'].min(), 'train')}." if len(solved) else "."
    problem = trace_of(result).problem
    if result.stopped or last["outcome"] == "stopped":
        reason = "it was stopped"
    elif last["trains"] * problem.capacity.max() < problem.teu[problem.placeable].sum():
        reason = "that is already too few to hold the cargo"
    elif (last["trains"] - 1) * problem.capacity.max() < problem.teu[problem.placeable].sum():
        reason = "fewer could not hold the cargo"
    else:
        reason = "no train may go: any that is left is committed, or holds a booking that has no other slot"
    return f"{sentence} The last round has {count(last['trains'], 'train')}, and none follows because {reason}."


def work_of_removals(result: Result) -> str:
    table = rounds(result)
    solved = table["outcome"] == "solved"
    free, mended, stalled = (
        table[solved & (table["iterations"] == 0)],
        table[solved & (table["iterations"] > 0)],
        table[~solved],
    )
    sentences = []
    if len(mended):
        sentences.append(
            f"The search reached a legal plan in {named_rounds(mended['round'])}, "
            f"taking at most {count(mended['iterations'].max(), 'iteration')}."
        )
    if len(free):
        why = (
            "the train that went was empty" if free["round"].min() > 1 else "the plan was legal from the start"
        )
        sentences.append(f"There was nothing to mend in {named_rounds(free['round'])}: {why}.")
    if stalled.empty:
        return " ".join([*sentences, "No round stalled."])
    share = stalled["iterations"].sum() / max(1, table["iterations"].sum())
    sentences.append(
        f"It stalled in {named_rounds(stalled['round'])}, which took {share:.0%} of all iterations."
    )
    if solved.any() and stalled["round"].min() < table.loc[solved, "round"].max():
        sentences.append("So a stall is not the end: a later round, with fewer trains, was solved.")
    return " ".join(sentences)


def cheapest_round(result: Result) -> str:
    solved, currency = rounds(result).dropna(subset="total_cost"), result.week.service.currency
    if solved.empty:
        return "No round found a legal plan, so there is no cost to compare."
    best, first = solved.iloc[solved["total_cost"].argmin()], solved.iloc[0]
    sentence = (
        f"The answer is the cheapest legal plan seen, that of round {best['round']}: "
        f"{count(best['s1'], 'train')} at {money(best['total_cost'], currency)}."
    )
    if best["round"] == first["round"]:
        return f"{sentence} It is also the first, so no removal after it paid."
    return (
        f"{sentence} That is {more_or_less(best['total_cost'], first['total_cost'])} than the first legal "
        f"plan, with {count(first['s1'], 'train')} at {money(first['total_cost'])}."
    )


def break_even(result: Result) -> str:
    """The flips ignore what a train costs, so the same rounds would be seen at any price."""
    rule = "When a train costs less than the dissatisfaction and slot costs that its removal adds."
    solved = rounds(result).dropna(subset="total_cost")
    fewest = solved[solved["s1"] == solved["s1"].min()]
    others = solved.drop(fewest.index)
    if others.empty:
        return f"{rule} This run cannot show it, as it has no two legal plans with different numbers of trains."
    trains = fewest["s1"].min()
    saved = (fewest["s2"] + fewest["s3"]).min() - others["s2"] - others["s3"]
    worth = (saved / (others["s1"] - trains)).astype(float)
    if worth.max() <= 0:
        return f"{rule} In this run, no plan would beat the one with {trains} even if trains were free."
    rival, service = others.iloc[worth.argmax()], result.week.service
    return (
        f"{rule} In this run, the plan with {rival['s1']} trains beats the one with {trains} if a train "
        f"costs under {money(worth.max(), service.currency)}. It costs {money(float(service.train.cost))}."
    )


def random_removal(result: Result) -> str:
    randomly = solved_again(result, removal="random")
    lightest, random = (rounds(each).iloc[1:] for each in (result, randomly))
    expected = (
        "A random train carries at least as much as the lightest, so expect its removal to leave a higher h."
    )
    if lightest.empty or random.empty:
        return f"{expected} This run removes no train, so it cannot show that."
    bears = "bears" if random["first_h"].mean() > lightest["first_h"].mean() else "does not bear"
    return (
        f"{expected} Seed {result.settings.seed} {bears} that out. The rounds after the first start at "
        f"{_effort(lightest)} when the lightest train goes. When a random one goes, they start at "
        f"{_effort(random)}. The iterations depend on luck as well as on h."
    )


def _effort(table: pd.DataFrame) -> str:
    iterations = count(table["iterations"].sum(), "iteration")
    return f"a mean h of {table['first_h'].mean():,.0f} and take {iterations} in all"
