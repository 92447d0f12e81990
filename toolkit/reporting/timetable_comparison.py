"""The plan beside the service's fixed timetable, in words and as a table."""

import pandas as pd

from toolkit.display.prose import Html, say, table
from toolkit.model.units import money
from toolkit.reporting.headline import beyond_cash
from toolkit.studies.answers import saving_in_words
from toolkit.studies.comparison import Comparison
from toolkit.studies.scenarios import BASELINE, TIMETABLE

AMOUNTS = ("trains", "rail_teu", "road_teu", "stranded_teu")


def saving_shown(steps: pd.DataFrame, currency: str) -> Html:
    """The saving in parts, as a sentence and a table. Nothing if there are no steps."""
    if steps.empty:
        return Html("")
    return Html(say(saving_in_words(steps, currency)) + table(steps.drop(columns="lower_bound")))


def timetable_table(comparison: Comparison) -> pd.DataFrame:
    ours, fixed = (comparison.results[name].summary for name in (BASELINE, TIMETABLE))
    splitting = ["split_cost"] if comparison.results[BASELINE].week.service.may_split else []
    figures = [*AMOUNTS, "cash_cost", "dissatisfaction", *splitting, "total_cost"]
    rows = [
        {"plan": name} | {key: each[key] for key in figures}
        for name, each in (("This plan", ours), ("Fixed timetable", fixed))
    ]
    compared = figures if ours["stranded_teu"] == fixed["stranded_teu"] else AMOUNTS
    return pd.DataFrame([*rows, {"plan": "Difference"} | {key: ours[key] - fixed[key] for key in compared}])


def timetable_finding(comparison: Comparison) -> str:
    ours, fixed = (comparison.results[name].summary for name in (BASELINE, TIMETABLE))
    if ours["stranded_teu"] != fixed["stranded_teu"]:
        return (
            f"This plan strands {ours['stranded_teu']:,} TEU, and the timetable {fixed['stranded_teu']:,}. "
            "Stranded cargo adds nothing to a total, so their costs do not compare."
        )
    service, saving = comparison.results[BASELINE].week.service, fixed["cash_cost"] - ours["cash_cost"]
    cash = f"{money(abs(saving), service.currency)} {'less' if saving > 0 else 'more'} cash than"
    both_strand = f" Both strand {ours['stranded_teu']:,} TEU." if ours["stranded_teu"] else ""
    return (
        f"With the same bookings and the same search effort, this plan needs "
        f"{cash if saving else 'as much cash as'} the fixed timetable. Counting {beyond_cash(service)} too, "
        f"the timetable {comparison.differences[TIMETABLE].in_words()}.{both_strand}"
    )
