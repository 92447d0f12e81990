"""A revision and its changes, as summary.json keeps them, and as they are told."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

import pandas as pd

from toolkit.model.plan import TrainId
from toolkit.model.standing import Stored
from toolkit.model.units import count, money, when
from toolkit.planning import differences
from toolkit.solving.frames import typed_table

COLUMNS = differences.COLUMNS | {"detail": "str"}
ADDED, WITHDRAWN, OTHER_SET = "train added", "train withdrawn", "other set"
SKIPPED, OTHER_CUSTOMER = "skipped", "other customer"
OFF_RAIL_WORDS = {"road": "goes by road", "stranded": "has no place yet"}
GONE_WORDS = {
    "cancelled": "Cancelled.",
    differences.MISSING: "Its train did not run, and it has no new place yet.",
    SKIPPED: "Left out of this plan, as its booking could not be read.",
    OTHER_CUSTOMER: "No longer booked under this name.",
}


class BookingChange(Stored):
    """A row of `planning.differences.changes`."""

    booking: str
    container: str = ""
    route: str = ""
    customer: str = ""
    teu: int | None = None
    change: str
    was: datetime | None = None
    now: datetime | None = None
    mode: str = ""

    @property
    def box_number(self) -> str:
        return "" if self.container.startswith("#") else self.container

    @property
    def sentence(self) -> str:
        """It names nothing but this booking's own times, so its customer may read it."""
        before = f" It was on the train of {when(self.was)}." if self.was and self.was != self.now else ""
        if self.change in GONE_WORDS:
            return GONE_WORDS[self.change] + before
        place = f"leaves {when(self.now)}" if self.now else OFF_RAIL_WORDS.get(self.mode, "is off rail")
        if self.change == "resized":
            return f"{'Smaller' if (self.teu or 0) < 0 else 'Larger'} than before. It {place}.{before}"
        return f"New. It {place}." if self.change == "new" else f"It now {place}.{before}"


class TrainChange(Stored):
    train: TrainId
    change: str
    set_before: str = ""
    set: str = ""

    @property
    def sentence(self) -> str:
        if self.change == OTHER_SET:
            return f"Now worked by {self.set or 'no set'}, in place of {self.set_before or 'none'}."
        return "Added." if self.change == ADDED else "Withdrawn."


class Cost(Stored):
    total: float
    stranded_teu: int
    currency: str
    dropped_teu: int = 0  # which had left, and which the export no longer listed

    def __str__(self) -> str:
        return money(self.total, self.currency)


class Revision(Stored):
    number: int
    since: int | None = None  # the revision with which it was compared
    doubts: tuple[str, ...] = ()  # why it could not be compared with the last, or should not follow it
    bookings: tuple[BookingChange, ...] = ()
    trains: tuple[TrainChange, ...] = ()
    costs: tuple[Cost, Cost] | None = None  # before and after

    def values(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    @property
    def headline(self) -> str:
        """Without prices. Empty for a week's first revision."""
        if self.since is None:
            return "What has changed since the last revision is not known." if self.doubts else ""
        changed = {"booking": len({each.booking for each in self.bookings}), "train": len(self.trains)}
        tally = " and ".join(count(number, noun) for noun, number in changed.items() if number)
        return f"Since revision {self.since}, {tally or 'no booking or train'} changed."

    @property
    def _cost_has_changed(self) -> bool:
        return len({cost.but(dropped_teu=0) for cost in self.costs or ()}) > 1

    @property
    def about_cost(self) -> str:
        if not self.costs:
            return ""
        before, after = self.costs
        if not self._cost_has_changed:
            return f"The total cost is still {after}."
        said = f"The total cost was {before}, and is now {after}"
        if before.stranded_teu != after.stranded_teu:
            stranded = f"{before.stranded_teu:,} TEU were stranded, and now {after.stranded_teu:,}"
            return f"{said}. They cannot be compared, as {stranded}."
        if before.currency != after.currency:
            return f"{said}."
        rise = round(after.total - before.total, 2)
        said += f": {money(abs(rise), after.currency)} {'more' if rise > 0 else 'less'}."
        if (dropped := after.dropped_teu - before.dropped_teu) > 0:
            said += f" It no longer counts the dissatisfaction or the trucks of {dropped:,} TEU that have left."
        return said

    @property
    def table(self) -> pd.DataFrame:
        """A row for each booking or box and for each train that has changed, and one if the cost has."""
        rows = [each.model_dump() | {"detail": each.sentence} for each in self.bookings]
        rows += map(_train_row, self.trains)
        if self._cost_has_changed:
            rows.append({"change": "cost", "detail": self.about_cost})
        blank = {name: "" for name, kind in COLUMNS.items() if kind == "str"}
        return typed_table([blank | row for row in rows], COLUMNS)

    def sentences(self) -> Iterable[str]:
        return filter(None, (self.headline, self.about_cost, *self.doubts))


def changes_in_words(changes: Iterable[BookingChange]) -> pd.DataFrame:
    """For people. A booking's boxes share a row where the same has happened to them."""
    alike: dict[tuple[str, ...], list[BookingChange]] = {}
    for each in changes:
        alike.setdefault((each.booking, each.customer, each.route, each.sentence), []).append(each)
    rows = []
    for (booking, customer, route, sentence), own in alike.items():
        numbers = ", ".join(filter(None, (each.box_number for each in own)))
        rows.append((booking, customer, route, sum(each.teu or 0 for each in own) or None, sentence, numbers))
    return typed_table(
        rows, {name: COLUMNS[name] for name in ("booking", "customer", "route", "teu", "change", "container")}
    )


def _train_row(each: TrainChange) -> dict[str, Any]:
    departure, route = each.train
    return {
        "route": route,
        "change": each.change,
        "was": None if each.change == ADDED else departure,
        "now": None if each.change == WITHDRAWN else departure,
        "detail": each.sentence,
    }
