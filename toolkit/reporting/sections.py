"""The parts of the weekly report, which its notebook lays out."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display

from toolkit import charts
from toolkit.display.prose import Html, say, table, whole_table
from toolkit.io.outputs.summaries import read_summary
from toolkit.model.units import count, money
from toolkit.planning.problems import data_problems
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.headline import tiles
from toolkit.reporting.listings import booking_groups, timetable_days
from toolkit.reporting.pages import block, heading
from toolkit.reporting.records import TIMETABLE_PLAN, saved_result, saved_week
from toolkit.solving.history import progress_table
from toolkit.solving.result import Result
from toolkit.studies.comparison import NO_CHANGE, Comparison, against_timetable
from toolkit.studies.scenarios import BASELINE, TIMETABLE, on_fixed_timetable

MOST_UNFOLDED, MOST_STRANDED_UNFOLDED = 10, 50
ABOUT_REMEDIES = (
    "Each remedy with a cost is one way that was checked by itself, with the rest of this plan unchanged, "
    "so two may want the same room. Its cost is the change in the plan's total, and is an upper figure: "
    "planning again after the first change may cost less, and need none of the others."
)
ENGINE_WORDS = {
    "hybrid": "The hybrid engine, which anneals plans under the guidance of a lower bound,",
    "cls": "The thesis's constraint-based local search",
    "mip": "The exact model, on HiGHS,",
}


@dataclass(frozen=True, eq=False)
class Report(Briefing):
    """Each `show_` method displays one section in a notebook."""

    folder: Path | None = None  # of a saved run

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
            return cls(result, None, record, Path(folder))
        fixed = saved_result(
            on_fixed_timetable(week), Path(folder, TIMETABLE_PLAN), {**record, **record["timetable"]}
        )
        return cls(result, Comparison({BASELINE: result, TIMETABLE: fixed}, {}), record, Path(folder))

    def show_headline(self) -> None:
        result = self.result
        headline = block(
            "headline.html",
            title=result.week.title,
            caveats=self.caveats,
            needs_a_person=result.needs_a_person or bool(self.alarms),
            status=self.status,
            tiles=tiles(result, self.record.get("previous")),
            attention=self.attention,
            # A link is relative to the page, which is written in the folder where its notebook runs.
            is_beside_workbook=self.folder and self.folder.samefile("."),
        )
        display(headline)

    def show_trains(self) -> None:
        trains, week = self.result.trains, self.result.week
        if trains.empty:
            return _section("The week", say("No train runs."))
        loads = say(
            f"Loads run from {trains['teu'].min()} to {trains['teu'].max()} TEU, "
            f"and {(trains['capacity'] - trains['teu']).sum():,} TEU of room is left in all."
        )
        timetable = block("timetable.html", days=timetable_days(self.result))
        return _section("The week", timetable, charts.train_loads(trains, week), loads)

    def show_off_rail(self) -> None:
        for mode, title, most in (
            ("stranded", "Stranded bookings", MOST_STRANDED_UNFOLDED),
            ("road", "Bookings by road", MOST_UNFOLDED),
        ):
            off = self.reasons[self.reasons["mode"] == mode].sort_values("teu", ascending=False, kind="stable")
            if off.empty:
                continue
            _section(title, whole_table(_filled_columns(off.drop(columns="mode")), most))
            if off["remedy_cost"].count():
                display(say(ABOUT_REMEDIES))

    def show_customers_moved(self) -> None:
        bookings = self.result.bookings
        moved = self.reasons[self.reasons["mode"] == "rail"].merge(
            bookings[["booking", "window", "hours_moved", "dissatisfaction"]]
        )
        if moved.empty:
            return _section("Customers moved", say("No train takes a booking outside its preferred window."))
        worst = moved.assign(agreed=moved["window"] != "not agreed")
        worst = worst.sort_values(["agreed", "dissatisfaction"], ascending=[True, False])
        columns = ["customer", "booking", "teu", "departure", "hours_moved", "dissatisfaction", "reason"]
        first = "The worst affected come first."
        if not worst["agreed"].all():
            columns.insert(columns.index("hours_moved"), "agreed")
            first = "Those who have not agreed come first, and then the worst affected."
        intro = (
            f"Outside the preferred window: {count(len(moved), 'booking')}, {moved['teu'].sum():,} TEU. {first}"
        )
        listed = whole_table(_filled_columns(worst[columns]), MOST_UNFOLDED)
        return _section("Customers moved", charts.hours_moved(bookings), say(intro), listed)

    def show_timetable(self) -> None:
        if self.timetable is None or self.timetable.results[TIMETABLE].verdict is None:
            return
        ours, fixed = (self.timetable.results[name].summary for name in (BASELINE, TIMETABLE))
        amounts, costs = (
            ["trains", "rail_teu", "road_teu", "stranded_teu"],
            ["cash_cost", "dissatisfaction", "total_cost"],
        )
        rows = [
            {"plan": name} | {key: each[key] for key in amounts + costs}
            for name, each in (("This plan", ours), ("Fixed timetable", fixed))
        ]
        compared = amounts + costs if ours["stranded_teu"] == fixed["stranded_teu"] else amounts
        rows.append({"plan": "Difference"} | {key: ours[key] - fixed[key] for key in compared})
        _section(
            "Against the fixed timetable", say(_timetable_finding(self.timetable)), table(pd.DataFrame(rows))
        )

    def show_bookings(self) -> None:
        if groups := booking_groups(self.result):
            display(block("bookings.html", groups=groups))

    def show_search(self) -> None:
        result, currency = self.result, self.result.week.service.currency
        account = f"{ENGINE_WORDS[result.settings.engine]} ran for {result.seconds:.1f} seconds."
        if result.verdict is None:
            return _section("The search", say(f"{account} {result.guarantee}"))
        account += f" Its plan costs {money(result.verdict.total_cost, currency)}, counting dissatisfaction,"
        account += " and passed the independent checker."
        if result.lower_bound is not None:
            account += f" The proved lower bound is {money(result.lower_bound, currency)}."
            if result.stranded_teu:
                account += " It holds for plans that strand no more than this one."
        if len(result.history) <= 3:
            return _section("The search", say(account))
        points = progress_table({result.settings.engine: result})
        return _section("The search", say(account), charts.progress(points, currency))

    def show_record(self) -> None:
        reading, problems = self.result.week.reading, data_problems(self.result.week)
        if len(problems):
            _section("Data problems", whole_table(_filled_columns(problems), MOST_UNFOLDED))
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


def _timetable_finding(comparison: Comparison) -> str:
    ours, fixed = (comparison.results[name].summary for name in (BASELINE, TIMETABLE))
    if ours["stranded_teu"] != fixed["stranded_teu"]:
        return (
            f"This plan strands {ours['stranded_teu']:,} TEU, and the timetable {fixed['stranded_teu']:,}. "
            "Stranded cargo adds nothing to a total, so their costs do not compare."
        )
    saving, currency = (
        fixed["cash_cost"] - ours["cash_cost"],
        comparison.results[BASELINE].week.service.currency,
    )
    cash = f"{money(abs(saving), currency)} {'less' if saving > 0 else 'more'} cash than"
    finding = comparison.table["finding"].iloc[1]
    both_strand = f" Both strand {ours['stranded_teu']:,} TEU." if ours["stranded_teu"] else ""
    return (
        f"With the same bookings and the same search effort, this plan needs "
        f"{cash if saving else 'as much cash as'} the fixed timetable. Counting dissatisfaction too, "
        f"the timetable {finding if finding == NO_CHANGE else f'is {finding}'}.{both_strand}"
    )


def _filled_columns(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.loc[:, (frame.notna() & (frame != "")).any()]


def _section(title: str, *parts: Any) -> None:
    display(Html(heading(title)), *parts)
