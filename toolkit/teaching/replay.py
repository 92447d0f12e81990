"""A recorded cls search as a film: any step's picture, and a sentence on what happened."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from toolkit.engines.cls.flips import BOOKING, TRAIN
from toolkit.engines.problem import Flags, Ints
from toolkit.model.findings import refusal
from toolkit.model.units import count, money, when
from toolkit.solving.result import Result
from toolkit.teaching.recordings import describe_constraint, describe_flip, trace_of

EVENTS = ("worsening move", "new best", "feasible plan", "refinement swap", "train removal")


@dataclass(frozen=True)
class Trial:
    flip: str
    h: int
    won: bool


@dataclass(frozen=True)
class Frame:
    """The state after one step. `slots` has a row for each slot with a train or a load."""

    round: int
    trains: int
    iteration: int
    h: int
    best_h: int
    stall: int
    slots: pd.DataFrame
    sentence: str
    constraint: str = ""
    trials: tuple[Trial, ...] = ()
    worse: bool = False


class Replay:
    """Each round is its start, then its iterations, then its swaps."""

    def __init__(self, result: Result) -> None:
        self.result, self._problem = result, trace_of(result).problem
        self._rounds = [each for each in trace_of(result).rounds if each.start_x is not None]
        if not self._rounds:
            raise refusal("result", "No steps were recorded.", "Solve with a trace_limit, or use record(week).")
        self._rows = [each.recorded_iterations() for each in self._rounds]
        lengths = [
            1 + len(rows) + len(each.swap_rows) for each, rows in zip(self._rounds, self._rows, strict=True)
        ]
        self._starts = np.concatenate([[0], np.cumsum(lengths)])
        self.is_whole = (
            len(self._rounds) == len(trace_of(result).rounds)
            and len(self._rows[-1]) == self._rounds[-1].iterations
        )
        self._events = self._find_events()

    def __len__(self) -> int:
        return int(self._starts[-1])

    def next_event(self, event: str, after: int) -> int | None:
        steps = self._events[event]
        at = np.searchsorted(steps, after, side="right")
        return int(steps[at]) if at < len(steps) else None

    def h_around(self, step: int, reach: int = 40) -> pd.DataFrame:
        """The violation over the iterations that lead up to this step."""
        number, iteration, _ = self._locate(step)
        h = self._h(number)
        shown = np.arange(max(0, iteration - reach), iteration + 1)
        worse = np.diff(h[: iteration + 1], prepend=h[0])[shown] > 0
        return pd.DataFrame(
            {"iteration": shown, "h": h[shown], "best_h": np.minimum.accumulate(h)[shown], "worse": worse}
        )

    def frame(self, step: int) -> Frame:
        number, iteration, swaps = self._locate(step)
        each, h = self._rounds[number], self._h(number)
        x, loads = self._state(number, iteration, swaps)
        row = self._rows[number][iteration - 1] if iteration else None
        heading = number + 1, each.trains, iteration, int(h[iteration]), int(h[: iteration + 1].min())
        stall = 0 if row is None else int(row["stall"])
        if swaps:
            touched = each.swap_rows[swaps - 1, 2:4].tolist()
            return Frame(
                *heading,
                stall,
                self._slots(x, loads, None, touched),
                self._swap_sentence(each.swap_rows[swaps - 1]),
            )
        if row is None:
            touched = [] if each.removed_slot is None else [each.removed_slot]
            return Frame(
                *heading, 0, self._slots(x, loads, None, touched), self._opening_sentence(number, loads)
            )
        flips = [tuple(int(row[f"{part}{n}"]) for part in ("kind", "source", "target")) for n in (1, 2)]
        trials = tuple(
            Trial(describe_flip(self.result, *flips[n]), int(row[f"h{n + 1}"]), int(row["winner"]) == n + 1)
            for n in (0, 1)
        )
        kind, *ends = flips[row["winner"] - 1] if row["winner"] else (0,)
        touched = ends if kind == TRAIN else self._problem.option_slot[ends].tolist() if kind == BOOKING else []
        fault = self._fault(int(row["constraint"]), *self._state(number, iteration - 1, 0))
        before, after = int(h[iteration - 1]), int(h[iteration])
        sentence = self._iteration_sentence(fault, trials, before, after, stall)
        slots = self._slots(x, loads, int(row["constraint"]), touched)
        return Frame(*heading, stall, slots, sentence, fault, trials, after > before)

    def _locate(self, step: int) -> tuple[int, int, int]:
        """The round, and how many of its iterations and swaps have been made."""
        number = int(np.searchsorted(self._starts, step, side="right")) - 1
        within = step - int(self._starts[number])
        iteration = min(within, len(self._rows[number]))
        return number, iteration, within - iteration

    def _h(self, number: int) -> Ints:
        return np.concatenate([[self._rounds[number].first_h], self._rows[number]["h"]])

    def _find_events(self) -> dict[str, Ints]:
        found: dict[str, list[Ints]] = {event: [] for event in EVENTS}
        for number, (each, start) in enumerate(zip(self._rounds, self._starts, strict=False)):
            h = self._h(number)
            found["worsening move"].append(start + 1 + np.flatnonzero(np.diff(h) > 0))
            found["new best"].append(start + 1 + np.flatnonzero(np.diff(np.minimum.accumulate(h)) < 0))
            found["feasible plan"].append(start + np.flatnonzero(h == 0))
            found["refinement swap"].append(start + len(h) + np.arange(len(each.swap_rows)))
            found["train removal"].append(np.full(int(number > 0), start))
        return {event: np.concatenate(steps) for event, steps in found.items()}

    def point(self, step: int) -> tuple[Flags, Ints, int]:
        """The trains, each booking's slot, and the h that the engine recorded."""
        number, iteration, swaps = self._locate(step)
        return *self._plan(number, iteration, swaps), int(self._h(number)[iteration])

    def _state(self, number: int, iterations: int, swaps: int) -> tuple[Flags, Ints]:
        x, assignment = self._plan(number, iterations, swaps)
        return x, self._problem.loads(assignment)

    def _plan(self, number: int, iterations: int, swaps: int) -> tuple[Flags, Ints]:
        each, rows, problem = self._rounds[number], self._rows[number][:iterations], self._problem
        assert each.start_x is not None and each.start_assignment is not None
        kind, source, target = (
            np.where(rows["winner"] == 1, rows[f"{p}1"], rows[f"{p}2"]) for p in ("kind", "source", "target")
        )
        kind[rows["winner"] == 0] = 0
        toggles = np.bincount(
            np.concatenate([source[kind == TRAIN], target[kind == TRAIN]]), minlength=len(each.start_x)
        )
        assignment, latest_first = each.start_assignment.copy(), target[kind == BOOKING][::-1]
        moved, at = np.unique(problem.option_booking[latest_first], return_index=True)
        assignment[moved] = problem.option_slot[latest_first[at]]
        for booking, other, here, there, _ in each.swap_rows[:swaps]:
            assignment[booking], assignment[other] = there, here
        return each.start_x ^ (toggles % 2 == 1), assignment

    def _slots(self, x: Flags, loads: Ints, chosen: int | None, touched: list[int]) -> pd.DataFrame:
        problem, slots = self._problem, np.arange(len(x))
        shown = np.flatnonzero(x | (loads > 0) | np.isin(slots, touched) | (slots == chosen))
        table = pd.DataFrame(
            {"teu": loads, "min_load": problem.min_load, "capacity": problem.capacity, "has_train": x}
        )
        table = table.assign(chosen=slots == chosen, touched=np.isin(slots, touched)).iloc[shown]
        return table.assign(
            departure=pd.to_datetime([self.result.week.slots[slot].departure for slot in shown])
        )

    def _fault(self, constraint: int, x: Flags, loads: Ints) -> str:
        if constraint >= len(x):
            return f"{describe_constraint(self.result, constraint)} had too many trains"
        slot, load = self.result.week.slots[constraint], int(loads[constraint])
        if not x[constraint]:
            return f"{when(slot.departure)} had {load} TEU and no train"
        excess = (
            f"{load - slot.capacity} TEU over capacity"
            if load > slot.capacity
            else f"{slot.min_load - load} TEU short of its minimum"
        )
        return f"the train of {when(slot.departure)} was {excess}"

    def _iteration_sentence(
        self, fault: str, trials: tuple[Trial, ...], before: int, after: int, stall: int
    ) -> str:
        choice = next((trial.flip for trial in trials if trial.won), "refuse the flip as worse")
        if after == before:
            effect = f"h stays at {after}"
        elif after > before:
            effect = f"h rises from {before} to {after}, which it accepts"
        else:
            effect = f"h falls from {before} to {after}" + (
                ", a feasible plan" if not after else ", a new best" * (not stall)
            )
        ending = ", and after Z stalls it gives up" * (stall >= self.result.settings.stall_limit)
        return f"The search saw that {fault}, and chose to {choice}: {effect}{ending}."

    def _opening_sentence(self, number: int, loads: Ints) -> str:
        each = self._rounds[number]
        if each.removed_slot is None:
            return f"The search starts from {count(each.trains, 'train')} and an assignment made at random."
        departure, teu = self.result.week.slots[each.removed_slot].departure, loads[each.removed_slot]
        effect = f"its {teu} TEU now have no train" if teu else "it was empty"
        return f"The train of {when(departure)} is taken out, leaving {each.trains}: {effect}."

    def _swap_sentence(self, swap: Ints) -> str:
        week, (booking, other, here, there, gain) = self.result.week, swap.tolist()
        return (
            f"Refinement swaps {week.bookings[booking].id} ({when(week.slots[here].departure)}) with "
            f"{week.bookings[other].id} ({when(week.slots[there].departure)}), "
            f"which lowers dissatisfaction by {money(gain / 100, week.service.currency)}."
        )
