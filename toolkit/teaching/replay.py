"""A recorded cls search as a film: any step's picture, and a sentence on what happened."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pandas as pd

from toolkit.engines.cls.flips import BOOKING, TRAIN
from toolkit.engines.problem import Flags, Ints
from toolkit.model.findings import refusal
from toolkit.solving.result import Result
from toolkit.teaching.fixing import Fixing
from toolkit.teaching.frames import Frame, Trial
from toolkit.teaching.narration import Narrator
from toolkit.teaching.recordings import describe_flip, trace_of
from toolkit.teaching.reel import Reel

EVENTS = ("worsening move", "new best", "feasible plan", "refinement swap", "train removal")
FIXING, ITERATION = "fixing", "iteration"  # further events
HOLDS_TRAIN, BARS_SLOT, BARS_BOOKING = "train held", "slot barred", "booking barred"


class Replay:
    """The steps of all rounds, numbered in one series."""

    def __init__(self, result: Result) -> None:
        trace = trace_of(result)
        if trace.rounds[0].start_x is None:
            raise refusal("result", "No steps were recorded.", "Solve with a trace_limit, or use record(week).")
        self.result, self._problem, self._narrator = result, trace.problem, Narrator(result)
        self.reels = [Reel(result, number) for number in range(1, len(trace.rounds) + 1)]
        *self.starts, self._length = accumulate(map(len, self.reels), initial=0)
        self.is_whole = not any(reel.round.is_cut for reel in self.reels)
        by_round = list(zip(self.starts, map(_events, self.reels), strict=True))
        self._events = {
            event: np.concatenate([start + steps[event] for start, steps in by_round])
            for event in (*EVENTS, FIXING, ITERATION)
        }

    def __len__(self) -> int:
        return self._length

    def next_event(self, event: str, after: int) -> int | None:
        steps = self._events[event]
        at = np.searchsorted(steps, after, side="right")
        return int(steps[at]) if at < len(steps) else None

    def round_at(self, step: int) -> int:
        return bisect_right(self.starts, step)

    def is_iteration(self, step: int) -> bool:
        return self.next_event(ITERATION, step - 1) == step

    def point(self, step: int) -> tuple[Flags, Ints, int]:
        """The trains, each booking's slot, and the h that the engine recorded."""
        reel, within = self._locate(step)
        return *reel.plan(within), int(reel.h[reel.iteration_at(within)])

    def h_before(self, frame: Frame, reach: int = 40) -> pd.DataFrame:
        """The violation over the iterations that lead up to the frame."""
        reel = self.reels[frame.round - 1]
        shown = np.arange(max(0, frame.iteration - reach), frame.iteration + 1)
        return pd.DataFrame(
            {"iteration": shown, "h": reel.h[shown], "best_h": reel.best_h[shown], "worse": reel.worse[shown]}
        )

    def frame(self, step: int) -> Frame:
        reel, within = self._locate(step)
        if within == 0:
            frame = self._opening(reel)
        elif within <= len(reel.rows):
            frame = self._iteration(reel, within)
        else:
            swap = reel.swaps[within - len(reel.h)]
            frame = self._picture(reel, within, self._narrator.swap(swap), touched=swap[2:4].tolist())
        if within < len(reel) - 1:
            return frame
        closing = self._narrator.closing(reel.round, is_last=reel is self.reels[-1])
        return replace(frame, sentence=" ".join([frame.sentence, *closing]))

    def question(self, step: int) -> Frame:
        """An iteration before its move: the constraint is picked, and the two flips are drawn."""
        reel, iteration = self._locate(step)
        constraint, fault, trials = self._choice(reel, iteration)
        sentence = f"The search saw that {fault}. Which flip did it take?"
        frame = self._picture(reel, iteration - 1, sentence, chosen=constraint)
        return replace(frame, constraint=fault, trials=trials, is_question=True)

    def _locate(self, step: int) -> tuple[Reel, int]:
        index = self.round_at(step) - 1
        return self.reels[index], step - self.starts[index]

    def _state(self, reel: Reel, step: int) -> tuple[Flags, Ints]:
        x, assignment = reel.plan(step)
        return x, self._problem.loads(assignment)

    def _opening(self, reel: Reel) -> Frame:
        removed, (_, loads) = reel.round.removed_slot, self._state(reel, 0)
        sentence = self._narrator.opening(reel.round, loads)
        return self._picture(reel, 0, sentence, touched=[] if removed is None else [removed])

    def _iteration(self, reel: Reel, iteration: int) -> Frame:
        constraint, fault, trials = self._choice(reel, iteration)
        before, events = iteration - 1, reel.fixings.events(iteration)
        sentence = self._narrator.move(fault, trials, reel.h[before], reel.best_h[before], reel.h[iteration])
        forced = [slot for event in events if event.kind == "forced" for slot in event.slots]
        return replace(
            self._picture(reel, iteration, sentence, chosen=constraint, touched=forced),
            constraint=fault,
            trials=trials,
            worse=bool(reel.worse[iteration]),
            predictions=tuple(event.sentence for event in events),
        )

    def _choice(self, reel: Reel, iteration: int) -> tuple[int, str, tuple[Trial, ...]]:
        """The constraint that was picked, what was wrong with it, and the two trials."""
        row, state, trials = reel.rows[iteration - 1], self._state(reel, iteration - 1), []
        for number in (1, 2):
            kind, source, target, h = (
                int(row[f"{part}{number}"]) for part in ("kind", "source", "target", "h")
            )
            flip, slots = describe_flip(self.result, kind, source, target), self._ends(kind, source, target)
            ends = self._narrator.ends(slots, *state)
            trials.append(Trial(number, flip, ends, slots, h, won=int(row["winner"]) == number))
        constraint = int(row["constraint"])
        return constraint, self._narrator.fault(constraint, *state), tuple(trials)

    def _ends(self, kind: int, source: int, target: int) -> tuple[int, ...]:
        if kind == BOOKING:
            return tuple(self._problem.option_slot[[source, target]].tolist())
        return (source, target) if kind == TRAIN else ()

    def _picture(
        self, reel: Reel, step: int, sentence: str, chosen: int = -1, touched: Sequence[int] = ()
    ) -> Frame:
        iteration, (x, loads) = reel.iteration_at(step), self._state(reel, step)
        fixed = reel.fixings.in_force(iteration) if step == iteration else []  # refinement heeds none
        problem, slots = self._problem, np.arange(len(x))
        table = pd.DataFrame(
            {"teu": loads, "min_load": problem.min_load, "capacity": problem.capacity, "has_train": x}
        ).assign(chosen=slots == chosen, touched=np.isin(slots, touched), fixed=_fixed_marks(fixed, len(x)))
        shown = table[x | (loads > 0) | table["chosen"] | table["touched"] | (table["fixed"] != "")]
        departures = pd.to_datetime([self.result.week.slots[slot].departure for slot in shown.index])
        return Frame(
            round=reel.number,
            trains=reel.round.trains,
            iteration=iteration,
            h=int(reel.h[iteration]),
            best_h=int(reel.best_h[iteration]),
            stall=int(reel.rows["stall"][iteration - 1]) if iteration else 0,
            slots=shown.assign(departure=departures),
            sentence=sentence,
            fixed=tuple(fixed),
        )


def _events(reel: Reel) -> dict[str, Ints]:
    return {
        "worsening move": np.flatnonzero(reel.worse),
        "new best": 1 + np.flatnonzero(np.diff(reel.best_h) < 0),
        "feasible plan": np.flatnonzero(reel.h == 0),
        "refinement swap": np.arange(len(reel.h), len(reel)),
        "train removal": np.array([] if reel.round.removed_slot is None else [0], np.int64),
        FIXING: reel.fixings.fixed_at,
        ITERATION: np.arange(1, len(reel.h)),
    }


def _fixed_marks(fixed: Sequence[Fixing], slots: int) -> list[str]:
    """A slot has one mark, and what is fixed of its train outranks a booking that is kept off it."""
    marks = [""] * slots
    for fixing in fixed:
        if fixing.holds_train or fixing.bars_slot:
            marks[fixing.slot] = HOLDS_TRAIN if fixing.holds_train else BARS_SLOT
        elif not marks[fixing.slot]:
            marks[fixing.slot] = BARS_BOOKING
    return marks
