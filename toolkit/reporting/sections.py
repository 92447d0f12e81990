"""The parts of the weekly report, which its notebook lays out."""

from typing import Any

import pandas as pd
from IPython.display import display

from toolkit import charts
from toolkit.display.prose import Html, filled_columns, say, table, whole_table
from toolkit.model.labels import label
from toolkit.model.units import count, money, some
from toolkit.planning.problems import data_problems
from toolkit.reporting import decisions, past
from toolkit.reporting.breakdowns import by_route, by_set, loads_in_words, range_of_loads, split_bookings
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.headline import beyond_cash
from toolkit.reporting.listings import booking_groups
from toolkit.reporting.manifests import cell_text, manifests
from toolkit.reporting.pages import block, heading
from toolkit.reporting.revisions import changes_in_words
from toolkit.reporting.tiles import tiles
from toolkit.reporting.timetable_comparison import saving_shown, timetable_finding, timetable_table
from toolkit.reporting.timetables import timetables
from toolkit.solving.history import progress_table
from toolkit.solving.result import about_stranding, proved_bound
from toolkit.studies.assumptions import assumptions
from toolkit.studies.scenarios import TIMETABLE

MOST_UNFOLDED, MOST_STRANDED_UNFOLDED = 10, 50
SETS_IN_A_CHART = 4  # so that a chart fits a screen or a page, with its days beneath it
ABOUT_SPLITS = (
    "Each piece after a booking's first has the service's split cost. The manifests say which box goes where."
)
ABOUT_WAITING = "A booking that names no window is counted from the time at which its wait begins to cost."
ABOUT_REMEDIES = (
    "Each remedy with a cost is one way that was checked by itself, with the rest of this plan unchanged, "
    "so two may want the same room. Its cost is the change in the plan's total, and is an upper figure: "
    "planning again after the first change may cost less, and need none of the others."
)
ENGINE_WORDS = {
    "hybrid": "The hybrid engine, which anneals plans while it proves a lower bound,",
    "cls": "The thesis's constraint-based local search",
    "mip": "The exact model, on HiGHS,",
}


class Report(Briefing):
    """Each `show_` method displays one section in a notebook."""

    def show_headline(self) -> None:
        result, breaches = self.result, decisions.breaches_by_reason(self.result)
        carries_cargo = result.summary["rail_teu"] or result.standing.dropped
        headline = block(
            "headline.html",
            title=result.week.title,
            caveats=self.caveats,
            is_alarming=result.needs_a_person or bool(self.alarms or breaches) or not carries_cargo,
            breaches=breaches,
            as_of=past.as_of(result),
            dropped=past.about_dropped(result),
            warnings=self.warnings,
            notes=self.notes,
            revision=self.revision,
            has_hand_outs=self._has_hand_outs,
            has_bookings=bool(result.week.bookings),
            status=self.status,
            tiles=tiles(result, self.record.get("previous")),
            attention=self.attention,
            is_railway=result.week.is_railway,
            is_beside_workbook=self._is_in_its_folder,
        )
        display(headline)

    @property
    def _is_in_its_folder(self) -> bool:
        """A link is relative to the page, which is written in the folder where its notebook runs."""
        return bool(self.folder and self.folder.samefile("."))

    @property
    def _has_hand_outs(self) -> bool:
        return "notices" in self.record and self.result.verdict is not None

    def show_changes(self) -> None:
        revision = self.revision
        if not (revision and (revision.bookings or revision.trains)):
            return
        trains = pd.DataFrame([{"train": str(each.train), "change": each.sentence} for each in revision.trains])
        cargo = filled_columns(changes_in_words(revision.bookings))
        tables = (whole_table(each, MOST_UNFOLDED) for each in (trains, cargo) if len(each))
        _section(f"What has changed since revision {revision.since}", *tables)

    def show_decisions(self) -> None:
        """And all else that the export does not say: the trains that have left, and any carry-over."""
        for title, listed in (
            ("The planner's overrules", decisions.overrules(self.result)),
            ("Delays", decisions.delays(self.result)),
            ("Trains that have left", past.trains_left(self.result)),
        ):
            if len(listed):
                _section(title, whole_table(filled_columns(listed), MOST_UNFOLDED))
        if sentences := decisions.about_carry_over(self.result):
            rolled = whole_table(filled_columns(decisions.rolled(self.result)), MOST_STRANDED_UNFOLDED)
            _section("Carried over", *map(say, sentences), rolled or say("No booking was rolled."))

    def show_hand_outs(self) -> None:
        if not self._has_hand_outs:
            return
        nameless = [booking.id for booking in self.result.week.bookings if not booking.customer]
        about_nameless = (
            f"No notice covers {count(len(nameless), 'booking')} with no customer: {some(nameless)}."
        )
        hand_outs = block(
            "hand_outs.html",
            notices=self.record["notices"],
            tally=count(len(self.record["notices"]), "notice"),
            changed={each.customer for each in self.revision.bookings} if self.revision else (),
            nameless=about_nameless if nameless else "",
            is_linked=self._is_in_its_folder,
        )
        display(hand_outs)

    def show_trains(self) -> None:
        """On a railway, with its figures by route and its sets."""
        result, trains, service = self.result, self.result.trains, self.result.week.service
        if service.routes and result.verdict:
            _section("By route", table(by_route(result), len(service.routes) + 1))
        if trains.empty:
            return _section("The week", say("No train runs."))
        if service.routes or service.has_paths:
            _section("The week", block("routes.html", timetables=timetables(result)))
        else:
            _section("The week", block("timetable.html", days=timetables(result)[0][1]))
        if len(past.trains_left(result)):
            display(say("The trains in black have left."))
        if not result.week.is_railway:
            return display(
                charts.train_loads(past.trains_as_run(result), result.week), say(range_of_loads(result))
            )
        self._show_sets()
        loads = charts.train_loads(trains, result.week, "Each train against its limits")
        return _section("Loads", loads, say(loads_in_words(result)))

    def _show_sets(self) -> None:
        trains, week = past.trains_as_run(self.result), self.result.week
        if names := [each.name for each in week.service.sets]:
            batches = (
                names[first : first + SETS_IN_A_CHART] for first in range(0, len(names), SETS_IN_A_CHART)
            )
            diagrams = (charts.time_distance(trains, week, batch) for batch in batches)
            _section("The sets", *diagrams, table(by_set(self.result), len(names)))
        elif week.service.routes[1:]:
            display(charts.time_distance(trains, week))

    def show_off_rail(self) -> None:
        for mode, title, most in (
            ("stranded", "Stranded bookings", MOST_STRANDED_UNFOLDED),
            ("road", "Bookings by road", MOST_UNFOLDED),
        ):
            off = self.reasons[self.reasons["mode"] == mode].sort_values("teu", ascending=False, kind="stable")
            if off.empty:
                continue
            _section(
                title, whole_table(filled_columns(off.drop(columns=["mode", "boxes"], errors="ignore")), most)
            )
            if off["remedy_cost"].count():
                display(say(ABOUT_REMEDIES))

    def show_customers_moved(self) -> None:
        """And those whose bookings are split."""
        if len(split := split_bookings(self.result)):
            _section("Split bookings", say(ABOUT_SPLITS), whole_table(filled_columns(split), MOST_UNFOLDED))
        moved = self.explained.query("mode == 'rail' and window != 'preferred'")
        if moved.empty:
            return _section("Customers moved", say("No train takes a booking outside its preferred window."))
        worst = moved.assign(agreed=moved["window"] != "not agreed")
        worst = worst.sort_values(["agreed", "dissatisfaction"], ascending=[True, False])
        columns = ["customer", "booking", "teu", "departure", "hours_moved", "dissatisfaction", "reason"]
        first = "The worst affected come first."
        if not worst["agreed"].all():
            columns.insert(columns.index("hours_moved"), "agreed")
            first = "Those who have not agreed come first, and then the worst affected."
        bookings = count(moved["booking"].nunique(), "booking")
        intro = f"Outside the preferred window: {bookings}, {moved['teu'].sum():,} TEU. {first}"
        if (moved["window"] == "later").any():
            intro += f" {ABOUT_WAITING}"
        listed = whole_table(filled_columns(worst[columns]), MOST_UNFOLDED)
        return _section("Customers moved", charts.hours_moved(self.result.bookings), say(intro), listed)

    def show_timetable(self) -> None:
        if self.timetable is None or self.timetable.results[TIMETABLE].verdict is None:
            return
        sentences = timetable_finding(self.timetable), *assumptions(self.timetable.results[TIMETABLE].week)
        _section("Against the fixed timetable", *map(say, sentences), table(timetable_table(self.timetable)))
        if len(steps := self.timetable.saving):
            display(saving_shown(steps, self.result.week.service.currency))

    def show_bookings(self) -> None:
        if not self.result.week.is_railway:
            if groups := booking_groups(self.result):
                display(block("bookings.html", groups=groups))
        elif listed := manifests(self.result):
            display(block("manifests.html", manifests=listed, label=label, cell=cell_text))

    def show_search(self) -> None:
        result, currency = self.result, self.result.week.service.currency
        account = f"{ENGINE_WORDS[result.settings.engine]} ran for {result.seconds:.1f} seconds."
        if self.is_given:
            account = "This plan was published as it was given, with no search."
        if result.verdict is None:
            return _section("The search", say(f"{account} {result.guarantee}"))
        account += (
            f" {'It' if self.is_given else 'Its plan'} costs {money(result.verdict.total_cost, currency)},"
        )
        account += f" counting {beyond_cash(result.week.service)}"
        if result.verdict.breaches:
            return _section("The search", say(f"{account}. The checker found the breaches named at the top."))
        account += ", and passed the independent checker."
        if (bound := proved_bound(result)) is None:
            account += f" {result.guarantee}"
        else:
            account += f" The proved lower bound is {money(bound, currency)}."
            if stranded := result.stranded_teu:
                account += " It holds for plans that strand no more than this one."
                account += f" {about_stranding(stranded, result.stranded_bound)}"
        if len(result.history) <= 3 or self.is_given:
            return _section("The search", say(account))
        points = progress_table({result.settings.engine: result})
        return _section("The search", say(account), charts.progress(points, currency))

    def show_record(self) -> None:
        reading, problems = self.result.week.reading, data_problems(self.result.week)
        if len(problems):
            _section("Data problems", whole_table(filled_columns(problems), MOST_UNFOLDED))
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
        if self.is_given:
            facts |= {"Search": "none: the plan was given", "Other settings": ""}
        _section(
            "Record",
            table(pd.DataFrame([fact for fact in facts.items() if fact[1]], columns=["item", "value"])),
        )


def _section(title: str, *parts: Any) -> None:
    display(Html(heading(title)), *parts)
