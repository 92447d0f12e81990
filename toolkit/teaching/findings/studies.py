"""What many seeds show. A run with no plan always stays in the count."""

import pandas as pd

from toolkit.model.units import count, money
from toolkit.solving.result import Result
from toolkit.teaching.experiments import Experiment, paired_verdicts
from toolkit.teaching.wording import more_or_less, plan_in_brief, span


def luck(runs: pd.DataFrame) -> str:
    """`runs` are those of one variant."""
    found = runs.dropna(subset="total_cost")
    opening = f"With {runs['variant'].iloc[0]}, there is a plan on {len(found)} of {count(len(runs), 'seed')}"
    if found.empty:
        return f"{opening}."
    fewest, most, costs = found["trains"].min(), found["trains"].max(), found["total_cost"]
    opening += f", with {span(fewest, most)} {'train' if most == 1 else 'trains'}."
    if len(found) == 1:
        return opening
    if costs.min() == costs.max():
        return f"{opening} All cost the same."
    return f"{opening} The dearest costs {more_or_less(costs.max(), costs.min())} than the cheapest."


def contest(study: Experiment, reference: str, variant: str) -> str:
    runs = study.runs[study.runs["variant"].isin([reference, variant])]
    if runs["total_cost"].isna().all():
        return f"On this week no seed finds a plan with {reference} or with {variant}, so it cannot tell."
    accounts = [f"With {name}, {_typical(runs[runs['variant'] == name])}." for name in (reference, variant)]
    verdict = paired_verdicts(runs, reference)[variant]
    return " ".join([*accounts, f"The second against the first, seed by seed on total cost: {verdict}."])


def reaching(times: pd.DataFrame) -> str:
    """`times` comes from `time_to_target`."""
    if not times["reached"].any():
        return "No run has a plan, so there is no target to reach."
    accounts = []
    for name, runs in times.groupby("variant", sort=False):
        hits = runs.loc[runs["reached"], "iterations"]
        effort = f", in a median of {count(round(hits.median()), 'iteration')}" if len(hits) else ""
        accounts.append(f"{name}, {len(hits)} of {len(runs)}{effort}")
    return (
        f"Runs that reach it: {'; '.join(accounts)}. "
        "A median counts only those runs, so alone it would flatter a variant that is quick but usually fails."
    )


def patience(study: Experiment) -> str:
    """The study's variants are in rising order of Z. This compares the last two."""
    *_, less, more = study.runs["variant"].unique()
    work = study.runs.groupby("variant")["iterations"].sum()
    if work[more] == work[less]:
        return f"No round stalls at {less}, so more patience changes nothing."
    ratio = work[more] / work[less]
    return f"{more} takes {ratio:.1f} times the iterations of {less}. {contest(study, less, more)}"


def against_hybrid(study: Experiment, strong: Result) -> str:
    """The study's last variant against one run of the hybrid engine."""
    row = study.spread().iloc[-1]
    if strong.total_cost is None:
        return "The hybrid engine finds no plan either."
    opening = f"The hybrid engine finds a plan with {plan_in_brief(strong)}."
    if not row["with_a_plan"]:
        return f"{opening} At {row['variant']}, CLS has none to compare with it."
    if row["stranded_teu"] != strong.stranded_teu:
        return f"{opening} CLS strands {row['stranded_teu']:,} TEU, so their costs cannot be compared."
    compared = (
        f"The median plan of CLS at {row['variant']} costs {more_or_less(row['median'], strong.total_cost)}."
    )
    if row["best"] > strong.total_cost:
        return f"{opening} {compared} Even its luckiest seed is dearer, so patience leaves a gap."
    return f"{opening} {compared} Its luckiest seed does at least as well as the hybrid engine."


def _typical(runs: pd.DataFrame) -> str:
    found = runs.dropna(subset="total_cost")
    opening = f"there is a plan on {len(found)} of {count(len(runs), 'seed')}"
    if found.empty:
        return opening
    trains, dissatisfaction, cost = found[["trains", "dissatisfaction", "total_cost"]].astype(float).median()
    return (
        f"{opening}, and the medians are {trains:g} for trains, {money(dissatisfaction)} for dissatisfaction "
        f"and {money(cost)} for total cost"
    )
