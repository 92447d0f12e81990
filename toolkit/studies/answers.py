"""The sentences with which a comparison opens."""

from collections.abc import Mapping
from functools import partial

import pandas as pd

from toolkit.model.units import count, money
from toolkit.solving.frames import none_for_missing
from toolkit.studies.differences import NO_BOUND, Amount, Difference, more_or_less, proved_range


def answer(differences: Mapping[str, Difference]) -> str:
    """Which scenario to prefer: one that strands less, or else the cheapest with its fees."""
    if not differences:
        return "No scenario has a plan to compare with the baseline's."
    if len(differences) == 1:
        ((name, only),) = differences.items()
        return f"Against the baseline, {outcome(f'“{name}”', only)}"
    fair = {name: each for name, each in differences.items() if each.has_the_same_bookings}
    stranded = {name: sum(r.stranded_teu or 0 for r in each.ours) for name, each in fair.items()}
    ranked = sorted(
        (name for name, each in fair.items() if not each.strands_more),
        key=lambda name: (stranded[name], fair[name].with_fees.found),
    )
    if not ranked:
        return "No scenario carries the baseline's cargo: each strands more of it, or has other bookings."
    best, name = fair[ranked[0]], f"“{ranked[0]}”"
    if best.strands_less or best.with_fees.found < 0:
        return f"Of {len(differences)} scenarios, {name} came out best. It {best.in_words()}."
    which = "scenario" if len(fair) == len(differences) else "scenario with the same bookings"
    return f"No {which} came out cheaper than the baseline. The nearest, {name}, {best.in_words()}."


def outcome(subject: str, difference: Difference) -> str:
    return f"{subject} {difference.in_words()}.{_about_the_fee(difference)}"


def _about_the_fee(difference: Difference) -> str:
    if (fee := difference.break_even_fee) is None:
        return ""
    base = difference.theirs[0]
    amount = partial(money, beside=base.total_cost or 0)
    if fee.least is None or fee.most is None:
        proof = NO_BOUND
    elif round(fee.least, 2) == round(fee.most, 2):
        proof = "proved exactly"
    else:
        proof = f"proved to be between {amount(fee.least)} and {amount(fee.most)}"
    return (
        f" What it {'adds' if difference.more_held > 0 else 'gives up'} breaks even at a fee of "
        f"{amount(fee.found, base.week.service.currency)} a week ({proof}), and its fee is "
        f"{amount(abs(difference.fees))}."
    )


def saving_in_words(steps: pd.DataFrame, currency: str) -> str:
    """`steps` is the table of `savings`."""
    as_run, cancelled, loaded, plan = none_for_missing(steps).to_dict("records")
    amount = partial(money, beside=as_run["total_cost"])
    fair = Amount(plan["total_cost"] - cancelled["total_cost"])
    if plan["lower_bound"] is not None and cancelled["lower_bound"] is not None:
        least, most = (
            plan["lower_bound"] - cancelled["total_cost"],
            plan["total_cost"] - cancelled["lower_bound"],
        )
        fair = Amount(fair.found, least, most)
    retiming, fair_words = f"retiming {amount(plan['saving'])}", more_or_less(fair.found, currency)
    if plan["saving"] < 0:
        why = "only the plan obeys pins, limits and minimum loads"
        retiming = f"the last step costs {amount(-plan['saving'])}: {why}"
    return (
        "Cancelling light trains, which needs no planning tool, "
        f"saves {amount(cancelled['saving'], currency)}. Better loading saves {amount(loaded['saving'])}, "
        f"and {retiming}. Against a timetable whose light trains are cancelled, "
        f"the plan costs {fair_words} ({proved_range(fair)}). "
        f"It moves {count(plan['customers_moved'], 'customer')} from a preferred time, and the timetable "
        f"{as_run['customers_moved']:,}."
    )
