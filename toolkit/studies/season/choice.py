"""A choice of paths, with its rivals, its test and what each path earns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd

from toolkit.engines.problem import Flags, Floats
from toolkit.model.history import History
from toolkit.model.railway import Path
from toolkit.model.units import count, money
from toolkit.solving.doubts import history_doubts
from toolkit.solving.frames import typed_table
from toolkit.solving.result import Result
from toolkit.studies.differences import Difference, more_or_less
from toolkit.studies.means import MEANS, SPREAD, means_of, spread_of
from toolkit.studies.season.offers import Offers

CHOICE, TODAY, EVERYTHING = "the choice", "today's timetable", "every path held"
TRIAL_CHOICE, OTHER = "the trial choice", "other holdings tried"
HURRIED = "The time ran out before the search for paths began, so this is only a first guess. Allow more."
STOPPED = "Stopped early, with the best choice so far."
HOLDINGS = {"holding": "str", "paths_held": "Int64", **MEANS, "cost_with_fees": "float64"}
AGAINST = dict.fromkeys(("difference", "difference_from", "difference_to"), "float64") | SPREAD
EARNINGS = {
    **dict.fromkeys(("path", "route", "day", "time"), "str"),
    "weeks_used": "Int64",
    "mean_teu": "Int64",
    **dict.fromkeys(("saves", "fee", "earns"), "float64"),
    "note": "str",
}


def tally_name(least: int, weeks: int) -> str:
    return f"the paths used in at least {least} of {count(weeks, 'week')}"


@dataclass(frozen=True, eq=False)
class Contenders:
    """Holdings that were settled on some weeks, with their plans for those or for others."""

    chosen_on: History
    run_on: History
    results: Mapping[str, Sequence[Result]]  # the choice's come first

    @cached_property
    def against_the_choice(self) -> dict[str, Difference]:
        (_, choice), *rivals = self.results.items()
        return {name: Difference(own, choice) for name, own in rivals}

    @property
    def winners(self) -> list[str]:
        """The rivals that did better than the choice."""
        rivals = self.against_the_choice.items()
        return [
            name for name, it in rivals if it.strands_less or (it.with_fees.found < 0 and not it.strands_more)
        ]

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every difference counts the fees."""
        rows = {name: _figures(name, own) | {"finding": ""} for name, own in self.results.items()}
        for name, difference in self.against_the_choice.items():
            if difference.strands_more or difference.strands_less:
                rows[name]["finding"] = difference.finding
            else:
                rows[name] |= difference.with_fees.columns("difference") | spread_of(difference)
        return typed_table(list(rows.values()), HOLDINGS | AGAINST | {"finding": "str"})

    @property
    def weeks(self) -> pd.DataFrame:
        rows = [
            {"week": result.week.start.date().isoformat()} | _figures(name, [result])
            for name, own in self.results.items()
            for result in own
        ]
        return typed_table(rows, {"week": "str"} | HOLDINGS)

    def in_words(self) -> list[str]:
        """How the choice did against each rival."""
        sentences = []
        for name, theirs in self.against_the_choice.items():
            ours = Difference(theirs.theirs, theirs.ours)
            if ours.is_the_same:
                sentences.append(f"It is the same as {name}.")
            elif ours.strands_more or ours.strands_less:
                sentences.append(f"Against {name}, it {ours.finding}.")
            else:
                amount = more_or_less(ours.with_fees.found, self.run_on.service.currency)
                sentences.append(f"Against {name}, it costs {amount} ({ours.proof(ours.with_fees)}).")
        return sentences


@dataclass(frozen=True, repr=False, eq=False)
class PathChoice:
    """A path counts once for each day on which it is held. Money is a week's, as a mean over the weeks."""

    history: History  # the weeks that it was chosen on, and any that it was tested on
    offers: Offers
    held: Flags
    chosen: Contenders
    tested: Contenders | None
    others: Sequence[Sequence[Result]]  # the plans of other holdings that the search found
    worth: Floats | None  # of each offer, in cents
    stopped: bool
    is_hurried: bool

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.offers.paths(self.held)

    @property
    def table(self) -> pd.DataFrame:
        """The choice and its rivals, in the weeks that it was chosen on."""
        return self.chosen.table

    @property
    def test(self) -> pd.DataFrame:
        """The same in weeks that the choice had not seen. With only one week, it is empty."""
        return self.tested.table if self.tested else self.table[:0]

    @property
    def curve(self) -> pd.DataFrame:
        """Cost against the number held, for every holding that was planned."""
        rows = [_figures(name, own) for name, own in self.chosen.results.items()]
        table = typed_table(rows + [_figures(OTHER, own) for own in self.others], HOLDINGS)
        table = table[~(table.duplicated(["paths_held", "total_cost"]) & (table["holding"] == OTHER))]
        return table.sort_values("paths_held", kind="stable").reset_index(drop=True)

    @cached_property
    def earnings(self) -> pd.DataFrame:
        """Each held path. `saves` estimates what a week would cost more without it, the others staying held."""
        loads: list[list[int]] = [[] for _ in self.offers.all]
        for result in self.chosen.results[CHOICE]:
            running, teu = result.verdict.running if result.verdict else {}, Counter[int]()
            for slot, offer in zip(result.week.slots, self.offers.of_slots(result.week).tolist(), strict=True):
                if slot.train in running:
                    teu[offer] += running[slot.train].teu
            for offer, load in teu.items():
                loads[offer].append(load)
        rows = [self._earning(number, loads[number]) for number in np.flatnonzero(self.held).tolist()]
        return typed_table(rows, EARNINGS)

    def _earning(self, number: int, loads: list[int]) -> tuple[object, ...]:
        offer, worth = self.offers.all[number], np.nan if self.worth is None else self.worth[number]
        saves, fee = round(worth / 100, 2) if np.isfinite(worth) else np.nan, float(offer.path.fee)
        note = "cannot be spared" if worth == np.inf else "not estimated in the time" if np.isnan(worth) else ""
        note = "an estimate that real plans have not confirmed" if saves < fee else note
        place = offer.path.name or "", offer.route.name, offer.day, f"{offer.path.time:%H:%M}"
        return (
            *place,
            len(loads),
            round(np.mean(loads)) if loads else None,
            saves,
            fee,
            round(saves - fee, 2),
            note,
        )

    @property
    def answer(self) -> str:
        figures, currency = self.table.iloc[0], self.history.service.currency
        for_paths = int(self.offers.fee @ self.held) / 100
        stranded = f", and strands {figures['stranded_teu']:,} TEU" if figures["stranded_teu"] else ""
        return (
            f"Hold {figures['paths_held']:,} of the {count(len(self.offers), 'weekly path')} on offer, for "
            f"{money(for_paths, currency)} a week. A usual week then costs "
            f"{money(figures['cost_with_fees'], currency)} with all fees{stranded}."
        )

    @property
    def is_tested_by_a_trial(self) -> bool:
        return self.tested is not None and len(self.tested.chosen_on) < len(self.chosen.chosen_on)

    @property
    def evidence(self) -> str:
        """Which weeks it was chosen and tested on, and how it did in the test."""
        basis, test = f"It was chosen on {self.chosen.run_on.span}", self.tested
        if test is None:
            why = "one week is too few" if len(self.history) == 1 else "a test week has no legal plan with it"
            why = "it was stopped first" if self.stopped else why
            return f"{basis}, and has not been tested on others: {why}. Other weeks may cost more."
        if not self.is_tested_by_a_trial:
            lead = f"{basis}, and tested on {test.run_on.span}."
        else:
            lead = (
                f"{basis}. To test the method, a trial choice was made on {test.chosen_on.span} alone, "
                f"and run on {test.run_on.span}."
            )
        which = TRIAL_CHOICE if self.is_tested_by_a_trial else CHOICE
        return " ".join([lead, f"This is how {which} did in a week there, with fees.", *test.in_words()])

    @property
    def doubts(self) -> list[str]:
        return [*history_doubts(self.history), *self.cautions]

    @property
    def cautions(self) -> list[str]:
        """Of the study, as against its exports."""
        service, sentences = self.history.service, []
        if not self.offers.fee.any():
            sentences.append("No path has a fee, so holding them all costs nothing. Give each path its fee.")
        elif free := int((self.offers.fee == 0).sum()):
            sentences.append(f"Paths with no fee are always held. There are {free:,} of them in a week.")
        if service.timetable and not self.offers.timetabled.any():
            sentences.append("None of the [[timetable]]'s times is a path on offer, so it is not compared.")
        if self.tested and (winners := self.tested.winners):
            sentences.append(
                f"On weeks that it had not seen, {next(iter(self.tested.results))} did worse than "
                f"{' and '.join(winners)}. So expect more than the cost given here. More past weeks would help."
            )
        return [*sentences, *([STOPPED] if self.stopped else [HURRIED] if self.is_hurried else [])]

    @property
    def needs_a_person(self) -> bool:
        return (
            self.stopped
            or self.is_hurried
            or any(result.needs_a_person for result in self.chosen.results[CHOICE])
        )

    def __repr__(self) -> str:
        return "\n".join([*self.doubts, self.answer, self.evidence])

    def _repr_html_(self) -> str:
        lead = "".join(f"<p><b>{escape(sentence)}</b></p>" for sentence in (*self.doubts, self.answer))
        return f"{lead}<p>{escape(self.evidence)}</p>"


def weeks_holding(choice: PathChoice) -> History:
    """Its weeks with only the chosen paths, and today's, without which the timetable could not run."""
    held, history = choice.held | choice.offers.timetabled, choice.history
    return replace(history, weeks=tuple(choice.offers.holding(week.without_pins(), held) for week in history))


def _figures(name: str, results: Sequence[Result]) -> dict[str, object]:
    means, held = means_of(results), sum(len(path.days) for path in results[0].week.service.paths)
    return {
        "holding": name,
        "paths_held": held,
        **means,
        "cost_with_fees": round(means["total_cost"] + means["fees"], 2),
    }
