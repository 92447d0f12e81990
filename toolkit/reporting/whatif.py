"""A comparison of scenarios, as files."""

import math
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from toolkit import charts
from toolkit.charts.theme import Chart
from toolkit.display.prose import filled_columns, lead, say, table, whole_table
from toolkit.io.files import write_files
from toolkit.io.outputs.tables import table_csv
from toolkit.model.units import count
from toolkit.model.week import Week
from toolkit.reporting.headline import Caveats
from toolkit.reporting.pages import block, heading, page
from toolkit.reporting.timetable_comparison import saving_shown
from toolkit.solving.result import proved_bound
from toolkit.studies.answers import outcome
from toolkit.studies.comparison import STOPPED, Comparison
from toolkit.studies.many_weeks import SeasonComparison
from toolkit.studies.means import SPREAD
from toolkit.studies.scenarios import BASELINE

DETAILS = ["rail_teu", "cash_cost", "dissatisfaction", "load_factor", "preferred_share", "lower_bound"]
HOW_TO_READ = (
    "Every scenario had the same search effort, and could borrow any other's plan. The baseline got more time "
    "if its plan was too rough to compare with. A difference is between the plans that were found. With the "
    "best possible plans, it would lie in its proved range. Stranded cargo adds nothing to a total, so a "
    "scenario that strands more is not cheaper, and shows no saving."
)
PAGE = "comparison.html"


def write_season_comparison(study: SeasonComparison, out: Path) -> Path:
    service, figures = study.history.service, study.table
    title = f"What if? {service.name}, {study.history.span}"
    spread = figures[["scenario", "difference_with_fees", *SPREAD]].dropna(subset="best_week")
    blocks = _overview(study, title, Caveats.of_history(study.history, study.doubts), service.currency)
    if len(spread):
        blocks += [heading("From week to week"), charts.weekly_differences(study.weeks, service.currency)]
        blocks += [table(spread, len(spread))]
    blocks += [*_saving(study.saving, service.currency), heading("Each week")]
    by_week = study.weeks[
        ["week", "scenario", "total_cost", "road_teu", "stranded_teu", "difference", "finding"]
    ]
    files = {
        "scenarios.csv": table_csv(figures),
        "weeks.csv": table_csv(study.weeks),
        PAGE: page(title, *blocks, whole_table(by_week, len(figures))),
    }
    write_files(out, files)
    return out / PAGE


def write_comparison(comparison: Comparison, week: Week, out: Path) -> Path:
    figures, affected, currency = comparison.table, comparison.affected, week.service.currency
    title = f"What if? {week.title}"
    caveats = Caveats.of(week.reading, [STOPPED] if comparison.stopped else [])
    # While the input is in doubt, "optimal" would reassure, and the figures show any stranded cargo.
    details = ["scenario", *DETAILS] if caveats.alarms else ["scenario", "status", *DETAILS]
    bounds = {name: proved_bound(result) for name, result in comparison.results.items()}
    blocks = [
        *_overview(comparison, title, caveats, currency),
        *_differences(figures, currency),
        *_saving(comparison.saving, currency),
        heading("The plans in detail"),
        table(figures[details].assign(lower_bound=figures["scenario"].map(bounds).astype(float)), len(figures)),
        heading("Bookings affected"),
        say(
            "Those that change between rail and off rail come first. "
            "Two good plans for the same week also differ in many departures."
        ),
    ]
    for name, rows in affected.groupby("scenario", sort=False):
        ordered = rows.sort_values("change", key=lambda change: change == "moved", kind="stable").drop(
            columns="scenario"
        )
        cargo = _cargo_in(rows, week, comparison.results[str(name)].week)
        blocks += [heading(f"{name}: {cargo}", 3), whole_table(ordered, 6)]
    files = {
        "scenarios.csv": table_csv(figures),
        "affected.csv": table_csv(affected),
        PAGE: page(title, *blocks),
    }
    write_files(out, files)
    return out / PAGE


def _overview(
    study: Comparison | SeasonComparison, title: str, caveats: Caveats, currency: str
) -> list[Markup | Chart]:
    """The answer comes first, unless the input is in doubt."""
    opening = [lead(study.answer), block("caveats.html", caveats=caveats)]
    units = [f"Money is in {currency}."] if currency else []
    units += ["Figures are means over the weeks."] if isinstance(study, SeasonComparison) else []
    return [
        heading(title, 1),
        *(reversed(opening) if caveats.alarms else opening),
        what_each_did(study),
        table(filled_columns(study.brief), len(study.table)),
        *map(say, study.footnotes),
        say(" ".join([*units, HOW_TO_READ])),
    ]


def what_each_did(study: Comparison | SeasonComparison) -> Markup:
    """What each scenario changed, and what came of it."""
    outcomes = {name: outcome("It", difference) for name, difference in study.differences.items()}
    return block("scenarios.html", changed=study.changed, outcomes=outcomes)


def _saving(steps: pd.DataFrame, currency: str) -> list[Markup]:
    return [heading("The saving over today's timetable"), saving_shown(steps, currency)] if len(steps) else []


def _cargo_in(changes: pd.DataFrame, *weeks: Week) -> str:
    """A row is not a booking, nor always a box: it may be several boxes that are alike."""
    bookings = count(changes["booking"].nunique(), "booking")
    if "container" not in changes:
        return bookings
    lots = {(each.id, lot.container): lot for week in weeks for each in week.bookings for lot in each.lots}
    boxes = 0
    for (booking, container), teu in changes.groupby(["booking", "container"])["teu"]:
        lot = lots[str(booking), str(container)]
        boxes += min(lot.boxes, math.ceil(teu.abs().sum() * lot.boxes / lot.teu))
    return f"{bookings}, {count(boxes, 'box', 'boxes')}"


def _differences(figures: pd.DataFrame, currency: str) -> list[Markup | Chart]:
    """The chart, and why any scenario is not on it."""
    scenarios = figures[figures["scenario"] != BASELINE]
    missing = scenarios[scenarios["difference"].isna()]
    if len(missing) == len(scenarios):
        return []
    notes = [say(f"Not drawn: {row.scenario} ({row.finding}).") for row in missing.itertuples()]
    return [charts.cost_differences(figures.dropna(subset="difference"), currency), *notes]
