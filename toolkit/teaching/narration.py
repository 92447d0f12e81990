"""The sentences that go with the steps of a replay."""

from dataclasses import dataclass

from toolkit.engines.cls.trace import Round
from toolkit.engines.problem import Flags, Ints
from toolkit.model.units import count, money, when
from toolkit.solving.result import Result
from toolkit.teaching.frames import Trial
from toolkit.teaching.recordings import describe_constraint


@dataclass(frozen=True)
class Narrator:
    result: Result

    def opening(self, each: Round, loads: Ints) -> str:
        if each.removed_slot is None:
            start = f"The search starts from {count(each.trains, 'train')} and an assignment made at random."
        else:
            teu = loads[each.removed_slot]
            effect = f"its {teu} TEU now have no train" if teu else "it was empty"
            start = (
                f"The train of {self._when(each.removed_slot)} is taken out, leaving {each.trains}: {effect}."
            )
        return (
            start if each.first_h else f"{start} That is a feasible plan already, so the round makes no move."
        )

    def fault(self, constraint: int, x: Flags, loads: Ints) -> str:
        if constraint >= len(x):
            return f"{describe_constraint(self.result, constraint)} had too many trains"
        slot, load = self.result.week.slots[constraint], int(loads[constraint])
        if not x[constraint]:
            return f"{when(slot.departure)} had {load} TEU and no train"
        if load > slot.capacity:
            return f"the train of {when(slot.departure)} was {load - slot.capacity} TEU over capacity"
        return f"the train of {when(slot.departure)} was {slot.min_load - load} TEU short of its minimum"

    def ends(self, slots: tuple[int, ...], x: Flags, loads: Ints) -> str:
        """With the fault, this is all that a student needs to work out a flip's h in a week with no limits."""
        if not slots:
            return "Its variable could not be flipped."
        return " ".join(f"{self._holding(slot, x[slot], loads[slot])}." for slot in slots)

    def move(self, fault: str, trials: tuple[Trial, ...], before: int, lowest: int, after: int) -> str:
        """`before` and `lowest` are as the iteration began, and `after` as it ended."""
        taken = next((trial for trial in trials if trial.won), None)
        choice, moved = (taken.flip, taken.h) if taken else ("refuse the flip as worse", before)
        effect = _change(before, moved)
        if moved > before:
            effect += ", which it accepts"
        if after != moved:
            effect += f". Prediction then forces more flips, and {_change(moved, after)}"
        if after < lowest:
            effect += ", a new best" if after else ", a feasible plan"
        return f"The search saw that {fault}, and chose to {choice}: {effect}."

    def swap(self, row: Ints) -> str:
        week, (booking, other, here, there, gain) = self.result.week, row.tolist()
        return (
            f"Refinement swaps {week.bookings[booking].id} ({self._when(here)}) with "
            f"{week.bookings[other].id} ({self._when(there)}), "
            f"which lowers dissatisfaction by {money(gain / 100, week.service.currency)}."
        )

    def closing(self, each: Round, is_last: bool) -> list[str]:
        """What follows the sentence on a round's last step."""
        sentences = []
        if each.is_cut:
            sentences.append(
                f"The round makes {count(each.iterations, 'iteration')}, but its recording ends here."
            )
        elif each.outcome == "stalled":
            sentences.append("After Z iterations with no new best, it gives up this round.")
        elif each.outcome == "stopped":
            sentences.append("Here the search was stopped.")
        if is_last and self.result.verdict is None:
            sentences.append("No round found a legal plan, which does not prove that there is none.")
        return sentences

    def _when(self, slot: int) -> str:
        return when(self.result.week.slots[slot].departure)

    def _holding(self, number: int, has_train: bool, load: int) -> str:
        slot = self.result.week.slots[number]
        train = f"on a train for {slot.min_load} to {slot.capacity}" if has_train else "and no train"
        return f"{when(slot.departure)} had {load} TEU {train}"


def _change(before: int, after: int) -> str:
    if after == before:
        return f"h stays at {after}"
    return f"h {'rises' if after > before else 'falls'} from {before} to {after}"
