"""The parts of the weekly report, which its notebook lays out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from markupsafe import Markup

from toolkit import charts
from toolkit.analysis.comparison import Comparison, against_timetable
from toolkit.analysis.experiments import progress_table
from toolkit.analysis.problems import data_problems
from toolkit.analysis.reasons import explain
from toolkit.analysis.scenarios import BASELINE, TIMETABLE, on_fixed_timetable
from toolkit.charts.prose import WRAPPER, Html, say, table
from toolkit.io.outputs.summaries import read_summary
from toolkit.model.units import count, money
from toolkit.reporting.headline import STATUS_WORDS, attention, tiles
from toolkit.reporting.pages import heading, templates
from toolkit.reporting.records import TIMETABLE_PLAN, saved_result, saved_week
from toolkit.solving.result import Result

IN_WORKBOOK = ", in plan.xlsx"
ENGINE_WORDS = {
    "hybrid": "The hybrid engine, which anneals plans under the guidance of a lower bound,",
    "cls": "The thesis's constraint-based local search",
    "mip": "The exact model, on HiGHS,",
}


@dataclass(frozen=True, eq=False)
class Report:
    """Each `show_` method displays one section in a notebook."""

    result: Result
    timetable: Comparison | None = None
    record: Mapping[str, Any] = field(default_factory=dict)  # what summary.json holds, for a saved run

    @classmethod
    def of(cls, result: Result) -> "Report":
        return cls(
            result, against_timetable(result) if result.week.service.timetable and result.verdict else None
        )

    @classmethod
    def saved_in(cls, folder: str | Path) -> "Report":
        """A report folder, read back. Its plans pass the checker again."""
        record = read_summary(Path(folder, "summary.json"))
        week = saved_week(Path(folder), record)
        result = saved_result(week, Path(folder, "plan.csv"), record)
        if not record.get("timetable"):
            return cls(result, None, record)
        fixed = saved_result(
            on_fixed_timetable(week), Path(folder, TIMETABLE_PLAN), {**record, **record["timetable"]}
        )
        return cls(result, Comparison({BASELINE: result, TIMETABLE: fixed}, {}), record)

    @cached_property
    def reasons(self) -> pd.DataFrame:
        return explain(self.result)

    @cached_property
    def attention(self) -> list[str]:
        return list(attention(self.result))

    @property
    def alarms(self) -> list[str]:
        """Doubts about the input, which come before everything else."""
        reading = self.result.week.reading
        rows = count(reading.rows.get("skipped", 0), "bad row")
        holding = f", holding at least {reading.skipped_teu:,} TEU" * bool(reading.skipped_teu)
        left_out = f"This plan leaves out {rows} of the bookings file{holding}. See Data problems."
        return [left_out] * bool(reading.skipped) + list(self.record.get("alarms", ()))

    @cached_property
    def calls(self) -> pd.DataFrame:
        """Customers who must hear from the planner, the most urgent first."""
        why = {
            "stranded": "no place at all",
            "not agreed": "time not agreed",
            "road": "goes by road",
            "alternative": "alternative window",
        }
        bookings = self.result.bookings
        case = bookings["window"].where(bookings["mode"] == "rail", bookings["mode"])
        calls = bookings.assign(why=case.map(why), urgency=case.map({name: at for at, name in enumerate(why)}))
        calls = (
            calls.merge(self.reasons[["booking", "reason"]], how="left")
            .dropna(subset="why")
            .sort_values(["urgency", "customer"], kind="stable")
        )
        times = ["preferred_from", "preferred_to", "departure", "hours_moved"]
        return calls[["customer", "booking", "teu", "why", *times, "reason"]]

    def show_headline(self) -> None:
        result = self.result
        html = templates.get_template("headline.html").render(
            title=result.week.title,
            alarms=self.alarms,
            needs_a_person=result.needs_a_person,
            status=STATUS_WORDS[result.status],
            guarantee=result.guarantee,
            tiles=tiles(result, self.record.get("previous")),
            attention=self.attention,
        )
        display(Html(WRAPPER.format(Markup(html))))

    def show_trains(self) -> None:
        trains, week = self.result.trains, self.result.week
        if trains.empty:
            return _section("The week", say("No train runs."))
        loads = say(
            f"Loads run from {trains['teu'].min()} to {trains['teu'].max()} TEU, "
            f"and {(trains['capacity'] - trains['teu']).sum():,} TEU of room is left in all."
        )
        return _section("The week", charts.week_grid(trains, week), charts.train_loads(trains, week), loads)

    def show_off_rail(self) -> None:
        off = self.reasons[self.reasons["mode"] != "rail"].sort_values(["mode", "teu"], ascending=False)
        if len(off):
            note = say("Each remedy was checked by itself, and its cost is the change in the plan's total.")
            shown = table(_filled_columns(off), 12, IN_WORKBOOK)
            _section("Bookings off rail", shown, *[note] * bool(off["remedy_cost"].count()))

    def show_customers_moved(self) -> None:
        bookings = self.result.bookings
        moved = self.reasons[self.reasons["mode"] == "rail"].merge(
            bookings[["booking", "hours_moved", "dissatisfaction"]]
        )
        if moved.empty:
            return _section("Customers moved", say("No booking leaves outside its preferred window."))
        worst = moved.sort_values("dissatisfaction", ascending=False)
        intro = say(
            f"Outside the preferred window: {count(len(moved), 'booking')}, {moved['teu'].sum():,} TEU. "
            "The worst affected come first."
        )
        columns = ["customer", "booking", "teu", "departure", "hours_moved", "dissatisfaction", "reason"]
        return _section(
            "Customers moved", charts.hours_moved(bookings), intro, table(worst[columns], 8, IN_WORKBOOK)
        )

    def show_timetable(self) -> None:
        if self.timetable is None or self.timetable.results[TIMETABLE].verdict is None:
            return
        ours, fixed = (self.timetable.results[name].summary for name in (BASELINE, TIMETABLE))
        keys = ["trains", "rail_teu", "road_teu", "stranded_teu", "cash_cost", "dissatisfaction", "total_cost"]
        rows = [
            {"plan": name} | {key: each[key] for key in keys}
            for name, each in (("This plan", ours), ("Fixed timetable", fixed))
        ]
        rows.append({"plan": "Difference"} | {key: ours[key] - fixed[key] for key in keys})
        saving, currency = fixed["cash_cost"] - ours["cash_cost"], self.result.week.service.currency
        finding = self.timetable.table["finding"].iloc[1]
        finding = finding if finding.startswith("strands") else f"is {finding}"
        verdict = (
            f"With the same bookings and the same search effort, this plan needs "
            f"{money(abs(saving), currency)} {'less' if saving >= 0 else 'more'} cash than "
            f"the fixed timetable. Counting dissatisfaction too, the timetable {finding}."
        )
        _section("Against the fixed timetable", say(verdict), table(pd.DataFrame(rows)))

    def show_search(self) -> None:
        result, currency = self.result, self.result.week.service.currency
        account = f"{ENGINE_WORDS[result.settings.engine]} ran for {result.seconds:.1f} seconds."
        if result.verdict is None:
            return _section("The search", say(f"{account} {result.guarantee}"))
        account += f" Its plan costs {money(result.verdict.total_cost, currency)}, counting dissatisfaction,"
        account += " and passed the independent checker."
        if result.lower_bound is not None:
            account += f" The proved lower bound is {money(result.lower_bound, currency)}."
            account += " It holds for plans that strand no more than this one." * bool(result.stranded_teu)
        if len(result.history) <= 3:
            return _section("The search", say(account))
        points = progress_table({result.settings.engine: result})
        return _section("The search", say(account), charts.progress(points, currency))

    def show_record(self) -> None:
        reading, problems = self.result.week.reading, data_problems(self.result.week)
        if len(problems):
            _section("Data problems", table(_filled_columns(problems), 12, IN_WORKBOOK))
        settings = self.result.settings.model_dump(
            exclude_none=True, exclude_defaults=True, exclude={"engine", "seed"}
        )
        settings |= self.record.get("train_changes", {})
        facts = {
            "Rows read": reading.account,
            "Search": f"{self.result.settings.engine}, seed {self.result.settings.seed}",
            "Other settings": ", ".join(f"{key} = {value}" for key, value in settings.items())
            or "the defaults",
            "Written": self.record
            and f"{self.record['written'].replace('T', ' ')} by Railweek {self.record['version']}",
            "Read from": self.record.get("export"),
            **{f"inputs/{name}": f"SHA-256 {digest}" for name, digest in self.record.get("inputs", {}).items()},
        }
        _section(
            "Record",
            table(pd.DataFrame([fact for fact in facts.items() if fact[1]], columns=["item", "value"])),
        )


def _filled_columns(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.loc[:, (frame.notna() & (frame != "")).any()]


def _section(title: str, *parts: Any) -> None:
    display(Html(heading(title)), *parts)
