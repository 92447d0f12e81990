"""What the planner decided, and what the week took over: all that a search of the export would not give."""

import pandas as pd

from toolkit.model.standing import Breach
from toolkit.model.units import when
from toolkit.solving.result import Result

OFF_RAIL_WORDS = {"road": "by road", "unplanned": "not planned"}


def accepted(result: Result) -> list[Breach]:
    """Those that the plan still commits."""
    faults = result.verdict.faults if result.verdict else ()
    return [breach for breach in result.standing.accepted if breach.sentence in faults]


def breaches_by_reason(result: Result) -> dict[str | None, list[str]]:
    """Every fault, under the reason for which it was accepted, or None."""
    grouped: dict[str | None, list[str]] = {}
    for sentence in result.verdict.faults if result.verdict else ():
        grouped.setdefault(result.standing.reason_for(sentence), []).append(sentence)
    return grouped


def pins(result: Result) -> dict[str, str]:
    """How each pinned booking is marked. A re-plan also pins what has left, which is nobody's decision."""
    export = result.week.export or result.week
    in_export = {booking.id: "pinned" for booking in export.bookings if booking.pinned or booking.by_road}
    return in_export | dict.fromkeys(result.standing.pinned, "pinned by the planner")


def overrules(result: Result) -> pd.DataFrame:
    standing, places = result.standing, _places(result, set(result.standing.pinned))
    rows = [("pinned", name, *places[name]) for name in standing.pinned if name in places]
    rows += [("train added", "", "", str(train)) for train in standing.added]
    rows += [("train cancelled", "", "", str(train)) for train in standing.cancelled]
    return pd.DataFrame(rows, columns=["decision", "booking", "customer", "where"])


def delays(result: Result) -> pd.DataFrame:
    rows = [(delay.column, delay.value, float(delay.hours)) for delay in result.week.delays]
    return pd.DataFrame(rows, columns=["column", "value", "hours_later"])


def about_carry_over(result: Result) -> list[str]:
    if not (carried := result.week.carry_over):
        return []
    return [f"This week begins where {carried.source or 'the week before'} ended.", *carried.notes]


def rolled(result: Result) -> pd.DataFrame:
    """Each booking that was carried over, and where it goes now. The most often rolled come first."""
    times = result.week.carry_over.rolled if result.week.carry_over else {}
    rows = []
    for name, own in result.bookings.groupby("booking", sort=False) if times else ():
        if number := times.get(str(name)):
            rows.append((name, own["customer"].iloc[0], own["teu"].sum(), number, _where(own)))
    table = pd.DataFrame(rows, columns=["booking", "customer", "teu", "times_rolled", "goes_now"])
    return table.sort_values("times_rolled", ascending=False, kind="stable")


def _places(result: Result, names: set[str]) -> dict[str, tuple[str, str]]:
    """Each booking's customer, and where it goes."""
    table = result.bookings[result.bookings["booking"].isin(names)]
    return {str(name): (own["customer"].iloc[0], _where(own)) for name, own in table.groupby("booking")}


def _where(rows: pd.DataFrame) -> str:
    rows = rows.sort_values("departure", kind="stable")
    places = [
        when(departure) if mode == "rail" else OFF_RAIL_WORDS.get(mode, mode)
        for departure, mode in zip(rows["departure"], rows["mode"], strict=True)
    ]
    teu = rows["teu"].groupby(pd.Series(places, rows.index), sort=False).sum()
    return places[0] if len(teu) == 1 else "; ".join(f"{place} ({share} TEU)" for place, share in teu.items())
