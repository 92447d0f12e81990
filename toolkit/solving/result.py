"""A checked plan, and its tables."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import pandas as pd

from toolkit.checker import Verdict
from toolkit.engines.settings import Settings
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.trains import attach_trains
from toolkit.model.plan import Departures, Plan, PlanRow, TrainId
from toolkit.model.standing import Standing
from toolkit.model.units import count, money, percent_at_most
from toolkit.model.week import Week
from toolkit.solving.booking_table import booking_table
from toolkit.solving.columns import booking_columns
from toolkit.solving.doubts import doubts
from toolkit.solving.frames import none_for_missing
from toolkit.solving.train_table import routes_of, train_table

if TYPE_CHECKING:
    from toolkit.engines.cls.trace import Trace

Status = Literal["optimal", "feasible", "incomplete", "breaks_rules", "no_plan"]
TROUBLED = ("incomplete", "no_plan")


class Progress(NamedTuple):
    """The best plan and bound so far. Each is None until there is one."""

    seconds: float
    total_cost: float | None
    stranded_teu: int | None
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        if self.total_cost is None or self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.total_cost) if self.total_cost else 0.0

    def __str__(self) -> str:
        parts = [
            f"{self.seconds:.0f} s",
            "no plan yet" if self.total_cost is None else f"cost {money(self.total_cost)}",
        ]
        parts += [f"{self.stranded_teu:,} TEU stranded"] if self.stranded_teu else []
        if self.gap is not None:
            parts.append(f"bound {money(self.lower_bound or 0)}, gap {percent_at_most(self.gap)}")
        return ", ".join(parts)


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Money is in currency units. With no plan, `plan` is empty, and the costs are None."""

    week: Week
    full_plan: Plan
    verdict: Verdict | None
    lower_bound: float | None
    settings: Settings
    seconds: float
    history: tuple[Progress, ...] = ()
    stopped: bool = False  # by Ctrl-C, an interrupt or `stop`
    trace: "Trace | None" = None
    stranded_bound: int = 0  # no plan strands fewer TEU
    standing: Standing = field(default_factory=Standing)

    @cached_property
    def plan(self) -> Departures:
        """Each booking's departure, or its first if it is split. `bookings` and `trains` tell the rest."""
        return self.full_plan.departures()

    @property
    def status(self) -> Status:
        if self.verdict is None:
            return "no_plan"
        if self.verdict.breaches:
            return "breaks_rules"
        if self.verdict.stranded_teu:
            return "incomplete"
        return "optimal" if self.lower_bound == self.total_cost else "feasible"

    @property
    def needs_a_person(self) -> bool:
        troubles = self.stranded_teu, self.unaccepted, self.standing.missing, self.week.reading.alarms
        return self.verdict is None or any(troubles)

    @property
    def unaccepted(self) -> list[str]:
        """The faults that the planner has not accepted. Only her own edits can make any."""
        faults = self.verdict.faults if self.verdict else ()
        return [sentence for sentence in faults if self.standing.reason_for(sentence) is None]

    @property
    def total_cost(self) -> float | None:
        return None if self.verdict is None else self.verdict.total_cost

    @property
    def stranded_teu(self) -> int | None:
        return None if self.verdict is None else self.verdict.stranded_teu

    @property
    def strands_least(self) -> bool:
        """Whether it is proved that no plan strands fewer TEU."""
        return self.stranded_teu == self.stranded_bound

    @property
    def gap(self) -> float | None:
        """The largest share of the total that another plan could save, without stranding more."""
        return Progress(self.seconds, self.total_cost, self.stranded_teu, self.lower_bound).gap

    @cached_property
    def bookings(self) -> pd.DataFrame:
        table = booking_table(self.week, self.full_plan)
        if self.full_plan.sets:
            attach_trains(table, self.full_plan.sets)
        return table

    @cached_property
    def trains(self) -> pd.DataFrame:
        running = self.verdict.running if self.verdict else {}
        return train_table(self.week, running, self.bookings, self.dropped_teu)

    @cached_property
    def dropped_teu(self) -> Counter[TrainId]:
        """By train, the cargo that left on it and that the export no longer lists."""
        return self.standing.dropped_teu(self.week.service.all_routes[0].name)

    @cached_property
    def rows(self) -> list[PlanRow]:
        """What its plan.csv says."""
        if self.verdict is None:
            return []
        table = self.bookings.assign(route=routes_of(self.week, self.bookings))
        if "container" not in booking_columns(self.week):  # a column of that name is then the user's own
            table = table.assign(container="")
        cells = none_for_missing(table[list(PlanRow._fields)]).itertuples(index=False)
        return [PlanRow(name, time and time.to_pydatetime(), *rest) for name, time, *rest in cells]

    @cached_property
    def record(self) -> PlanRecord:
        trains = {train: working.set for train, working in (self.verdict or Verdict()).running.items()}
        return PlanRecord.of(self.week, self.rows, trains, self.standing)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The headline figures, as summary.json has them. A figure that does not exist is None."""
        return {
            "status": self.status,
            "total_cost": self.total_cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            **self._figures(),
            "booked_teu": self.week.teu,
            "engine": self.settings.engine,
            "seed": self.settings.seed,
            "seconds": round(self.seconds, 3),
        }

    def _figures(self) -> dict[str, Any]:
        verdict = self.verdict or Verdict()
        carried, capacity = (int(self.trains[column].sum()) for column in ("teu", "capacity"))
        hauled = carried + self.dropped_teu.total()  # whose trains are in the cash and the capacity
        cash, moved = (verdict.train_cents + verdict.road_cents) / 100, hauled + verdict.road_teu
        preferred = int(self.bookings.loc[self.bookings["window"] == "preferred", "teu"].sum())
        figures = {
            "trains": verdict.trains,
            "rail_teu": carried,
            "road_teu": verdict.road_teu,
            "stranded_teu": verdict.stranded_teu,
            "stranded_bound": self.stranded_bound,
            "strands_least": self.strands_least,
            "cash_cost": cash,
            "road_cost": verdict.road_cents / 100,
            "dissatisfaction": verdict.dissatisfaction_cents / 100,
            "cash_per_teu": round(cash / moved, 2) if moved else None,
            "load_factor": hauled / capacity if capacity else None,
            "preferred_share": preferred / carried if carried else None,
        }
        if self.week.is_railway:
            figures |= {"split_cost": verdict.split_cents / 100, "fees": float(self.week.service.weekly_fees)}
        return figures if self.verdict else dict.fromkeys(figures)

    @property
    def guarantee(self) -> str:
        """What has been proved about the plan: of any stranded cargo, and then of its cost."""
        if self.verdict is None:
            return "The search found no legal plan. That is no proof that none exists."
        if not self.verdict.stranded_teu:
            return self._about_cost
        return f"{about_stranding(self.verdict.stranded_teu, self.stranded_bound)} {self._about_cost}"

    @property
    def _about_cost(self) -> str:
        if self.gap is None or self.gap == 1:
            return "No bound was proved, so a cheaper plan may exist."
        peers = "No plan that strands as little" if self.stranded_teu else "No plan"
        if self.lower_bound == self.total_cost:
            return f"{peers} is cheaper."
        return f"{peers} can be more than {percent_at_most(self.gap)} cheaper."

    @property
    def _remarks(self) -> str:
        """A plan that carries nothing by rail may be optimal, but that alone would mislead."""
        if self.verdict is None or self.verdict.road_teu + self.verdict.stranded_teu < self.week.teu:
            return self.guarantee
        return f"Nothing goes by rail. {self.guarantee}" if self.week.bookings else "The week has no bookings."

    def __repr__(self) -> str:
        account = f"no_plan. {self.guarantee}"
        if verdict := self.verdict:
            account = (
                f"{self.status}: {count(verdict.trains, 'train')}, "
                f"total cost {money(verdict.total_cost, self.week.service.currency)}, "
                f"{verdict.road_teu:,} TEU by road, {verdict.stranded_teu:,} TEU stranded. {self._remarks}"
            )
        if in_doubt := doubts(self.week.reading):
            return f"{' '.join(in_doubt)}\nFor the bookings as read, {account}"
        return account

    def _repr_html_(self) -> str:
        figures, currency = self.summary, self.week.service.currency
        shown = {
            "Trains": ("trains", "{:,}".format),
            "TEU by rail": ("rail_teu", "{:,}".format),
            "By road": ("road_teu", "{:,}".format),
            "Stranded": ("stranded_teu", "{:,}".format),
            "Load factor": ("load_factor", "{:.1%}".format),
            "In preferred window": ("preferred_share", "{:.0%}".format),
            "Cash cost": ("cash_cost", lambda amount: money(amount, currency)),
            "Dissatisfaction": ("dissatisfaction", lambda amount: money(amount, currency)),
            "Splitting": ("split_cost", lambda amount: money(amount, currency)),
        }
        cells = {
            label: escape(show(figures[key]))
            for label, (key, show) in shown.items()
            if figures.get(key) is not None
        }
        in_doubt = "".join(f"<b>{escape(doubt)}</b><br>" for doubt in doubts(self.week.reading))
        status = f"For the bookings as read: {self.status}" if in_doubt else f"Status: <b>{self.status}</b>"
        return (
            f"<p><b>{escape(self.week.title)}</b><br>{in_doubt}{status}, by {self.settings.engine}. "
            f"{self._remarks}</p><table><tr>{''.join(f'<th>{label}</th>' for label in cells)}</tr>"
            f"<tr>{''.join(f'<td>{value}</td>' for value in cells.values())}</tr></table>"
        )


def about_stranding(stranded_teu: int, bound: int) -> str:
    if stranded_teu == bound:
        return "No plan strands less."
    floor = f", but none strands under {bound:,} TEU" if bound else ""
    return f"A plan that strands less may exist{floor}."


def proved_bound(result: Result) -> float | None:
    """The lower bound, unless it is a mere 0 under a plan that costs something."""
    return None if result.gap == 1 else result.lower_bound
