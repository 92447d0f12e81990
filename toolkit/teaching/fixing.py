"""What the predictive choice model did in a round of cls: what it fixed, why, and when it let go."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from toolkit.model.findings import refusal
from toolkit.model.units import count, when
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result
from toolkit.teaching.recordings import describe_flip, trace_of

COLUMNS = {"fixed_at": "int64", "fixed": "str", "why": "str", "follows": "str", "lasts": "int64"}
COLUMNS |= {"freed_at": "Int64", "freed_because": "str", "variable": "str", "departure": TIME, "booking": "str"}
COLUMNS |= {"value": "int64", "method": "str", "records": "int64", "wins": "int64", "h0": "float64"}
COLUMNS |= {"h1": "float64", "probability": "float64", "forced_flips": "int64"}
HISTORY_COLUMNS = {"record": "int64", "iteration": "int64", "flip": "str", "taken": "bool", "h0": "int64"}
HISTORY_COLUMNS |= {"h1": "int64", "lower": "str"}


@dataclass(frozen=True)
class Fixing:
    """A prediction that the search acted on. It binds the iterations after `fixed_at`."""

    variable: int  # as the engine numbers them
    slot: int
    booking: int | None  # None if the variable is the slot's x
    value: bool
    claim: str  # such as "no train at Mon 4 Jan 06:00"
    method: Literal["vote", "logit"]
    records: int
    wins: int  # the records in which this value gave the lower h
    h0: float  # the mean h with the variable at 0
    h1: float
    probability: float
    follows: str  # what was propagated, if anything
    forced_flips: int
    fixed_at: int
    lasts: int  # the iterations that it was granted
    freed_at: int | None  # None if the recording ends first
    freed_because: str

    @property
    def why(self) -> str:
        if self.method == "vote":
            return f"it won {self.wins} of {self.records} trials"
        return f"the logit gives it {self.probability:.0%}, from mean h0 = {self.h0:.1f} and h1 = {self.h1:.1f}"

    @property
    def holds_train(self) -> bool:
        return self.value

    @property
    def bars_slot(self) -> bool:
        return self.booking is None and not self.value


@dataclass(frozen=True)
class Event:
    kind: Literal["fixed", "forced", "refused", "freed"]
    sentence: str
    slots: tuple[int, ...]


def fixings(result: Result, number: int) -> pd.DataFrame:
    """A row for each variable that prediction fixed in the recorded iterations of round `number`."""
    week, rows = result.week, []
    for each in RoundFixings(result, number).all:
        row = vars(each) | {"fixed": each.claim, "why": each.why, "departure": week.slots[each.slot].departure}
        row["variable"] = "x" if each.booking is None else "y"
        row["booking"] = None if each.booking is None else week.bookings[each.booking].id
        rows.append({name: row[name] for name in COLUMNS})
    return typed_table(rows, COLUMNS)


class RoundFixings:
    """Reads the log of round `number`, which counts from 1. Without prediction it is empty."""

    def __init__(self, result: Result, number: int) -> None:
        # Imported here, since the engine brings numba with it.
        from toolkit.engines.cls import memory

        trace = trace_of(result)
        if not 1 <= number <= len(trace.rounds):
            raise refusal("round", f"There is no round {number}.", f"Choose from 1 to {len(trace.rounds)}.")
        self._result, self._problem, self._round = result, trace.problem, trace.rounds[number - 1]
        self._log = self._round.recorded_events()
        self._iterations = self._log["iteration"].copy()  # in one piece, to be searched quickly
        self._freeings = {
            memory.EXPIRED: "its time was up",
            memory.WHOLLY_FIXED: "it was the oldest on a violated constraint with no free variable",
        }
        self._refusals = {
            memory.LAST_SLOT: "that would bar a booking's last slot",
            memory.NO_TRAIN: "every train that the round has is held elsewhere",
            memory.NO_SLOT: "its train has no free slot to go to",
        }
        self._is_forced = self._log["event"] == memory.FORCED
        self._places = np.flatnonzero(self._log["event"] == memory.FIXED)  # of the fixings in the log
        self.fixed_at = self._iterations[self._places]

    @cached_property
    def all(self) -> list[Fixing]:
        return [self._fixing(place) for place in self._places.tolist()]

    def in_force(self, iteration: int) -> list[Fixing]:
        """Those that stand after this iteration, the oldest first."""
        longest = self._log["lasts"][self._places].max(initial=0)
        first, end = np.searchsorted(self.fixed_at, [iteration - longest, iteration], side="right")
        recent = map(self._fixing, self._places[first:end].tolist())
        return [each for each in recent if each.freed_at is None or each.freed_at > iteration]

    def events(self, iteration: int) -> list[Event]:
        """What happened in this iteration, in order. A fixing comes before the flips that it forced."""
        events: list[Event] = []
        for place in range(*np.searchsorted(self._iterations, [iteration, iteration + 1])):
            if not self._is_forced[place]:
                events += [self._event(place), *map(self._forced_event, self._forced_by(place))]
        return events

    def history(self, fixing: Fixing) -> pd.DataFrame:
        """The trial flips from which a fixing was predicted."""
        from toolkit.engines.cls.flips import NOTHING

        steps, slots = self._round.recorded_iterations()[: fixing.fixed_at], len(self._result.week.slots)
        is_trial = self._round.tried_variables()[: fixing.fixed_at] == fixing.variable
        is_trial &= np.column_stack([steps["kind1"], steps["kind2"]]) != NOTHING
        rows = []
        for record, (index, side) in enumerate(np.argwhere(is_trial)[-fixing.records :].tolist(), start=1):
            kind, source, target, flipped = (
                int(steps[index][f"{part}{side + 1}"]) for part in ("kind", "source", "target", "h")
            )
            h = int(steps[index - 1]["h"]) if index else self._round.first_h
            was_on = source == (fixing.variable if fixing.booking is None else fixing.variable - slots)
            h0, h1 = (flipped, h) if was_on else (h, flipped)
            flip, taken = describe_flip(self._result, kind, source, target), steps[index]["winner"] == side + 1
            rows.append(
                (record, index + 1, flip, taken, h0, h1, "tie" if h0 == h1 else "0" if h0 < h1 else "1")
            )
        return typed_table(rows, HISTORY_COLUMNS)

    def _fixing(self, place: int) -> Fixing:
        row = self._log[place]
        variable, value = int(row["variable"]), bool(row["value"])
        slot, booking = self._slot_and_booking(variable)
        freed_at, freed_because = self._freeing(place)
        return Fixing(
            variable=variable,
            slot=slot,
            booking=booking,
            value=value,
            claim=self._claim(row),
            method="vote" if row["by_vote"] else "logit",
            **{name: row[name].item() for name in ("records", "wins", "h0", "h1", "probability", "lasts")},
            follows=self._consequence(slot, booking, value),
            forced_flips=len(self._forced_by(place)),
            fixed_at=int(row["iteration"]),
            freed_at=freed_at,
            freed_because=freed_because,
        )

    def _freeing(self, place: int) -> tuple[int | None, str]:
        """A fixed variable is never flipped or predicted, so its next event is its freeing."""
        row = self._log[place]
        end = np.searchsorted(self._iterations, row["iteration"] + row["lasts"], side="right")
        later = self._log[place + 1 : end]
        for freeing in later[later["variable"] == row["variable"]][:1]:
            return int(freeing["iteration"]), self._freeings[freeing["event"]]
        return None, "" if self._round.is_cut else "the round ended"

    def _forced_by(self, place: int) -> range:
        """The engine logs a fixing's forced flips just before it."""
        first = place
        while first and self._is_forced[first - 1]:
            first -= 1
        return range(first, place)

    def _event(self, place: int) -> Event:
        row = self._log[place]
        slots = (self._slot_and_booking(int(row["variable"]))[0],)
        if cause := self._refusals.get(row["event"]):
            return Event("refused", f"Prediction favours {self._claim(row)}, but {cause}.", slots)
        if cause := self._freeings.get(row["event"]):
            fixed = np.flatnonzero(self._log["variable"][:place] == row["variable"])[-1]
            return Event("freed", f"The fixing of {self._claim(self._log[fixed])} ends: {cause}.", slots)
        fixing = self._fixing(place)
        sentence = f"Prediction fixes {fixing.claim} for {count(fixing.lasts, 'iteration')}: {fixing.why}."
        return Event("fixed", f"{sentence} That {fixing.follows}." if fixing.follows else sentence, slots)

    def _forced_event(self, place: int) -> Event:
        from toolkit.engines.cls.flips import TRAIN

        kind, *ends = self._log[place][["kind", "source", "target"]].tolist()
        slots = ends if kind == TRAIN else self._problem.option_slot[ends].tolist()
        return Event("forced", f"So the search must {describe_flip(self._result, kind, *ends)}.", tuple(slots))

    def _slot_and_booking(self, variable: int) -> tuple[int, int | None]:
        option = variable - len(self._result.week.slots)
        if option < 0:
            return variable, None
        return int(self._problem.option_slot[option]), int(self._problem.option_booking[option])

    def _claim(self, prediction: Any) -> str:
        slot, booking = self._slot_and_booking(int(prediction["variable"]))
        week, value = self._result.week, prediction["value"]
        time = when(week.slots[slot].departure)
        if booking is None:
            return f"{'a' if value else 'no'} train at {time}"
        return f"{week.bookings[booking].id} {'on' if value else 'off'} {time}"

    def _consequence(self, slot: int, booking: int | None, value: bool) -> str:
        time = when(self._result.week.slots[slot].departure)
        if booking is not None and value:
            return f"holds the train at {time}"
        if booking is None and not value:
            barred = self._problem.candidate_start[slot + 1] - self._problem.candidate_start[slot]
            return f"bars {count(int(barred), 'booking')} from {time}"
        return ""
