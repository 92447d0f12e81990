"""The contest's tables: how good Railweek's plans and bounds are, beside its peers'."""

import math

import pandas as pd

from benchmarks.contest import LONG, PEER, SHORT
from benchmarks.peers import PEERS
from benchmarks.weeks import Rows, rows_of
from toolkit.engines.scope import is_corridor
from toolkit.model.week import Week

HOURS_IN_A_WEEK = 168


def comparable(results: pd.DataFrame) -> pd.DataFrame:
    """A plan that strands more than its week's best counts as none. A bound for less than that says nothing."""
    stranded = results["stranded"]
    least = stranded.where(results["cost"] < math.inf).groupby(results["week"]).transform("min")
    return results.assign(
        cost=results["cost"].mask(stranded > least, math.inf), bound=results["bound"].mask(stranded < least, 0)
    )


def tables(weeks: dict[str, Week], results: pd.DataFrame) -> Rows:
    by_week = dict(list(comparable(results).groupby("week", sort=False)))
    groups = {name: _group(weeks[name]) for name in by_week}
    for name, runs in by_week.items():
        yield {"Week": name, "Rows": f"{rows_of(weeks[name]):,}", **_plans(runs, results)}
    gaps = {}
    for name, runs in by_week.items():
        for long in runs[runs["part"] == LONG].itertuples():
            gaps[name] = 1 - long.bound / long.cost if long.cost else 0
            yield {"Week": name, **_proof(long, gaps[name], runs[runs["part"] == PEER].set_index("solver"))}
    for group, own in pd.Series(gaps, dtype=float).groupby(groups, sort=False):
        yield {"Weeks": group, "Number": len(own), "Mean proved gap": f"{own.mean():.2%}"}


def _group(week: Week) -> str:
    if not is_corridor(week):
        return "Railways"
    return "One-week corridors" if week.service.hours <= HOURS_IN_A_WEEK else "Longer corridors"


def _plans(runs: pd.DataFrame, results: pd.DataFrame) -> dict[str, str]:
    """Each peer's cost. Then ours over the better one's: of the worst seed, and in brackets the median."""
    peers = runs[runs["part"] == PEER].set_index("solver")["cost"]
    row = {peer: _money(peers.get(peer, math.nan)) for peer in PEERS}
    for seconds in sorted(results.loc[results["part"] == SHORT, "seconds"].unique()):
        costs = runs.loc[(runs["part"] == SHORT) & (runs["seconds"] == seconds), "cost"]
        worst, median = (_ratio(cost, peers.min()) for cost in (costs.max(), costs.median()))
        row[f"{seconds:g} s, worst seed (median)"] = worst and f"{worst} ({median})"
    row["Long run"] = _ratio(runs.loc[runs["part"] == LONG, "cost"].max(), peers.min())
    ours = runs[runs["part"] != PEER]
    return row | {"Most seconds over": f"{(ours['took'] - ours['seconds']).max():.2f}" if len(ours) else ""}


def _proof(long, gap: float, peers: pd.DataFrame) -> dict[str, str]:
    row = {
        "Seconds": f"{long.seconds:g}",
        "Cost": _money(long.cost),
        "Bound": _money(long.bound),
        "Proved gap": f"{gap:.2%}",
    }
    for peer in PEERS:
        bound = peers["bound"].get(peer, math.nan)
        shown = f"{bound:,.0f} ({long.bound / bound - 1:+.3%})" if bound > 0 else "none"
        row[f"{peer}'s bound (ours over it)"] = "" if math.isnan(bound) else shown
    return row


def _money(amount: float) -> str:
    """Nothing for a run that has not been made."""
    return "" if math.isnan(amount) else "no plan" if amount == math.inf else f"{amount:,.0f}"


def _ratio(ours: float, theirs: float) -> str:
    """Our cost itself, where theirs gives nothing to divide by."""
    if ours == math.inf:
        return "incomplete"
    return f"{ours / theirs:.4f}" if ours < math.inf and 0 < theirs < math.inf else _money(ours)
