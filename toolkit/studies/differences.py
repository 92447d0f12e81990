"""How much more one set of plans costs than another, and how much of that is proved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.model.service import Service
from toolkit.model.units import cents, count, money
from toolkit.solving.result import Result, proved_bound

NO_CHANGE = "changes nothing in this week"
UNLESS_LESS_STRANDS = "unless less can be stranded"
NOISE, NO_BOUND = "within search noise", "not proved, for lack of a bound"


class Amount(NamedTuple):
    """What the searches found, and any proved range of the truth, between the best plans there are."""

    found: float
    least: float | None = None
    most: float | None = None

    def plus(self, more: float) -> "Amount":
        return Amount(self.found + more, *(None if end is None else end + more for end in self[1:]))

    def negated(self) -> "Amount":
        return Amount(-self.found, *(None if end is None else -end for end in (self.most, self.least)))

    def columns(self, name: str) -> dict[str, float | None]:
        rounded = (None if each is None else round(each, 2) + 0.0 for each in self)  # which mends -0.0
        return dict(zip((name, f"{name}_from", f"{name}_to"), rounded, strict=True))


@dataclass(frozen=True, eq=False)
class Difference:
    """Ours less theirs, as a mean over the weeks. Each has a plan for every week, in the same order."""

    ours: Sequence[Result]
    theirs: Sequence[Result]

    @cached_property
    def amount(self) -> Amount:
        """Each week's best plan lies between its bound and its total."""
        found = self._mean("total_cost", "total_cost")
        if self.is_the_same:
            return Amount(found, found, found)
        if not self._has_bounds or any(self._more_stranded):
            return Amount(found)
        return Amount(found, *self._range)

    @cached_property
    def is_the_same(self) -> bool:
        return not self.fees and all(map(_is_the_same, self.ours, self.theirs))

    @property
    def fees(self) -> float:
        return cents(self.ours[0].week.service.weekly_fees - self.theirs[0].week.service.weekly_fees) / 100

    @property
    def with_fees(self) -> Amount:
        return self.amount.plus(self.fees)

    @property
    def strands_more(self) -> bool:
        return max(self._more_stranded) > 0

    @property
    def strands_less(self) -> bool:
        return not self.strands_more and any(self._more_stranded)

    @property
    def has_the_same_bookings(self) -> bool:
        return not any(self._more_booked)

    @property
    def more_held(self) -> int:
        """1 if ours only adds sets or paths, -1 if it only gives some up, and otherwise 0."""
        ours, theirs = self.ours[0].week.service, self.theirs[0].week.service
        if (ours.has_paths, bool(ours.sets)) != (theirs.has_paths, bool(theirs.sets)):
            return 0  # a rule is switched on or off
        return (_held(ours) > _held(theirs)) - (_held(ours) < _held(theirs))

    @property
    def break_even_fee(self) -> Amount | None:
        """The weekly fee, for all that is added or given up, at which holding it neither pays nor loses."""
        if not self.more_held or any(self._more_stranded) or not self.has_the_same_bookings:
            return None
        worth = self.amount.negated() if self.more_held > 0 else self.amount
        return Amount(max(0.0, worth.found), *(None if end is None else max(0.0, end) for end in worth[1:]))

    def figures(self) -> dict[str, Any]:
        """For a row of a table. It shows no saving where more is stranded, as that adds nothing to a total."""
        row: dict[str, Any] = {"finding": self.finding}
        if not (self.strands_more and self.amount.found <= 0):
            row |= self.amount.columns("difference")
            if not (self.strands_more and self.with_fees.found <= 0):
                row["difference_with_fees"] = round(self.with_fees.found, 2)
        return row | (fee.columns("break_even_fee") if (fee := self.break_even_fee) else {})

    @cached_property
    def finding(self) -> str:
        if any(self._more_stranded):
            finding = self._about_stranding()
        elif self.is_the_same:
            finding = NO_CHANGE if len(self.ours) == 1 else "changes nothing in these weeks"
        elif not self.fees:
            finding = self._proved(0)
        else:
            before, after = self._proved(0), self._proved(self.fees)
            finding = f"{before}, with or without fees" if before == after else f"{before}; with fees, {after}"
        if re.search("(?<!not )proved", finding) and not self._strands_least:
            finding += f", {UNLESS_LESS_STRANDS}"
        if more := round(sum(self._more_booked) / len(self.ours)):
            finding = f"with {abs(more):,} TEU {'more' if more > 0 else 'less'} booked, {finding}"
        return finding

    def in_words(self) -> str:
        """What follows a name, as in "costs 900 less (proved to be between 400 and 1,000 less)"."""
        if any(self._more_stranded) or self.finding.startswith("changes nothing"):
            return self.finding
        amount, currency = self.with_fees, self.ours[0].week.service.currency
        words = f"costs {more_or_less(amount.found, currency)}{' a week' if self.ours[1:] else ''}"
        words += ", counting fees" if self.fees else ""
        words += "" if self.has_the_same_bookings else ", for other bookings"
        return f"{words} ({self.proof(amount)})"

    def proof(self, amount: Amount) -> str:
        is_sure = self._strands_least or amount.least is None
        return proved_range(amount) if is_sure else f"{proved_range(amount)}, {UNLESS_LESS_STRANDS}"

    def by_week(self) -> list["Difference"]:
        return [Difference([ours], [theirs]) for ours, theirs in zip(self.ours, self.theirs, strict=True)]

    def _proved(self, more_fees: float) -> str:
        least, most = (round(end + more_fees, 6) for end in self._range)
        if least > 0 or most < 0:
            return "proved dearer" if least > 0 else "proved cheaper"
        if not self._has_bounds:
            return NO_BOUND
        return "proved equal" if least == most else NOISE

    def _about_stranding(self) -> str:
        """A week that strands more is not made up for by one that strands less."""
        weeks = [teu for teu in self._more_stranded if (teu > 0 if self.strands_more else teu)]
        where = f" in {len(weeks)} of {count(len(self.ours), 'week')}" if self.ours[1:] else ""
        if self.strands_more:
            return f"strands {sum(weeks):,} TEU more{where}, so costs do not compare"
        return f"strands {-sum(weeks):,} TEU less{where}, so its total covers more cargo"

    @property
    def _range(self) -> tuple[float, float]:
        return self._mean("lower_bound", "total_cost"), self._mean("total_cost", "lower_bound")

    def _mean(self, ours: str, theirs: str) -> float:
        def total(results: Sequence[Result], figure: str) -> int:
            return sum(round(100 * (getattr(result, figure) or 0)) for result in results)

        return (total(self.ours, ours) - total(self.theirs, theirs)) / len(self.ours) / 100

    @property
    def _has_bounds(self) -> bool:
        return all(proved_bound(result) is not None for result in (*self.ours, *self.theirs))

    @property
    def _strands_least(self) -> bool:
        return all(result.strands_least for result in (*self.ours, *self.theirs))

    @cached_property
    def _more_stranded(self) -> list[int]:
        return [
            (a.stranded_teu or 0) - (b.stranded_teu or 0) for a, b in zip(self.ours, self.theirs, strict=True)
        ]

    @cached_property
    def _more_booked(self) -> list[int]:
        return [a.week.teu - b.week.teu for a, b in zip(self.ours, self.theirs, strict=True)]


def more_or_less(amount: float, currency: str = "") -> str:
    if not round(amount, 2):
        return "the same"
    return f"{money(abs(amount), currency)} {'more' if amount > 0 else 'less'}"


def proved_range(amount: Amount) -> str:
    _, least, most = amount
    if least is None or most is None:
        return NO_BOUND
    if round(least, 2) == round(most, 2):
        return "proved exactly"
    if least > 0 or most < 0:
        near, far = sorted((least, most), key=abs)
        return f"proved to be between {money(abs(near), beside=far)} and {more_or_less(far)}"
    return f"{NOISE}: it lies between {more_or_less(least)} and {more_or_less(most)}"


def _is_the_same(ours: Result, theirs: Result) -> bool:
    same_rank = ours.verdict and theirs.verdict and ours.verdict.rank == theirs.verdict.rank
    return bool(same_rank) and fingerprint(ours.week) == fingerprint(theirs.week)


def _held(service: Service) -> set[object]:
    only = service.all_routes[0].name
    days = ((path.route or only, path.time, day) for path in service.paths for day in path.days)
    return {*days, *(each.name for each in service.sets)}
