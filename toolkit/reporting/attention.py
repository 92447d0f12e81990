"""What a planner must act on, in a sentence each."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from toolkit.model.plan import TrainId
from toolkit.model.units import count, some
from toolkit.planning.problems import contradictions
from toolkit.planning.wording import about_missing
from toolkit.reporting.breakdowns import pieces
from toolkit.reporting.past import has_left
from toolkit.solving.result import Result

MOST_OF_A_KIND, MOST_TRAINS_NAMED = 3, 30


def attention(result: Result) -> Iterator[str]:
    cargo = pieces(result)
    if result.verdict is None:
        yield "No booking is planned. The hybrid engine finds a plan unless committed trains break a limit."
    elif result.verdict.breaches:
        yield "The plan breaks the rules named at the top. Tell those who must work with that."
    if len(stranded := cargo[cargo["mode"] == "stranded"]):
        yield f"Stranded, with no train and no way by road: {_named(stranded)}. The costs leave them out."
    if result.standing.missing:
        yield about_missing(result.standing.missing)
    yield from _few(contradictions(result.week))
    if len(unagreed := cargo[cargo["window"] == "not agreed"]):
        yield f"Placed at a time to which the customer has not agreed: {_named(unagreed)}. Call them."
    if len(by_road := cargo[cargo["mode"] == "road"]):
        yield f"Trucks are needed for {_named(by_road)}."
    if len(split := cargo[cargo.duplicated("booking", keep=False)]):
        yield f"Split, so that their boxes do not all travel together: {_named(split)}. Tell the customers."
    if light := _light_trains(result):
        departures = some([str(train) for train in light], MOST_TRAINS_NAMED)
        yield f"Committed trains that run under the usual minimum load: {departures}."
    if result.stopped:
        yield "The search was stopped early, so a cheaper plan may have been missed."


def _named(cargo: pd.DataFrame) -> str:
    names = cargo["booking"].unique().tolist()
    return f"{count(len(names), 'booking')}, {cargo['teu'].sum():,} TEU ({some(names)})"


def _light_trains(result: Result) -> list[TrainId]:
    week, running = result.week, result.verdict.running if result.verdict else {}
    committed = {slot.train for slot in week.slots if slot.committed and slot.train in running}
    committed = {train for train in committed if not has_left(result, train.departure)}
    usual = replace(week, booked=(), overrides={}).slots if committed else ()
    return sorted(s.train for s in usual if s.train in committed and running[s.train].teu < s.min_load)


def _few(sentences: list[str]) -> list[str]:
    more = len(sentences) - MOST_OF_A_KIND
    rest = [f"And {more:,} more like these, listed under Data problems."] if more > 0 else []
    return sentences[:MOST_OF_A_KIND] + rest
