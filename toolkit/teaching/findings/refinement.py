"""What the swaps of refinement save."""

from toolkit.model.units import count, money
from toolkit.solving.result import Result
from toolkit.teaching.experiments import Experiment
from toolkit.teaching.recordings import rounds
from toolkit.teaching.wording import more_or_less

NOTHING_TO_REFINE = "No round found a legal plan, so there was nothing to refine."


def first_refinement(result: Result) -> str:
    solved, currency = rounds(result).dropna(subset="s2"), result.week.service.currency
    if solved.empty:
        return NOTHING_TO_REFINE
    first = solved.iloc[0]
    opening = f"The first legal plan comes in round {first['round']}."
    if not first["swaps"]:
        return f"{opening} No swap both fits and helps, so s2 stays at {money(first['s2'], currency)}."
    return (
        f"{opening} With {count(first['swaps'], 'swap')}, s2 goes from {money(first['s2_before'])} to "
        f"{money(first['s2'], currency)}, which is {more_or_less(first['s2'], first['s2_before'])}. "
        "No train was added or moved."
    )


def lasting_gain(result: Result) -> str:
    solved, currency = rounds(result).dropna(subset="s2"), result.week.service.currency
    if len(solved) < 2:
        return (
            NOTHING_TO_REFINE
            if solved.empty
            else "Only one round found a legal plan, so no later one can tell."
        )
    change = (solved["s2_before"] - solved["s2"].shift()).iloc[1:]
    rose, fell, held = (count(int(times.sum()), "time") for times in (change > 0, change < 0, change == 0))
    last = solved.iloc[-1]
    return (
        f"From one refined plan to the next legal plan, s2 rose {rose}, fell {fell} and stayed level {held}. "
        f"The first pass of swaps saved {money(solved['s2_before'].iloc[0] - solved['s2'].iloc[0], currency)}, "
        f"and the last, with {count(last['s1'], 'train')}, saved {money(last['s2_before'] - last['s2'])}."
    )


def refinement_over_seeds(study: Experiment, currency: str = "") -> str:
    """The study's two variants are with refinement and without, in that order."""
    runs = study.runs
    by_seed = runs.pivot(index="seed", columns="variant", values="dissatisfaction")[runs["variant"].unique()]
    both = by_seed.dropna()
    if both.empty:
        return f"In {count(len(by_seed), 'seed')}, none finds a plan both with refinement and without."
    refined, unrefined = both.iloc[:, 0], both.iloc[:, 1]
    return (
        f"There is a plan both ways on {len(both)} of {count(len(by_seed), 'seed')}. Its median s2 is "
        f"{money(refined.median(), currency)} with refinement and {money(unrefined.median())} without. "
        f"Refinement ends lower on {(refined < unrefined).sum()} of them, "
        f"and higher on {(refined > unrefined).sum()}."
    )
