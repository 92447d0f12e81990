"""A comparison of scenarios, as files."""

import math
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from toolkit import charts
from toolkit.charts.theme import Chart
from toolkit.display.prose import say, table, whole_table
from toolkit.io.files import write_files
from toolkit.io.outputs.tables import table_csv
from toolkit.model.units import count
from toolkit.model.week import Week
from toolkit.reporting.headline import Caveats
from toolkit.reporting.pages import block, heading, page
from toolkit.solving.result import proved_bound
from toolkit.studies.comparison import Comparison
from toolkit.studies.scenarios import BASELINE

DETAILS = ["rail_teu", "cash_cost", "dissatisfaction", "load_factor", "preferred_share", "lower_bound"]
HOW_TO_READ = (
    "Every scenario had the same search effort, and could borrow any other's plan. A difference is proved "
    "when one plan costs less than the other scenario's lower bound. Stranded cargo adds nothing to a "
    "total, so a scenario that strands more is not cheaper, and shows no saving."
)


def write_comparison(comparison: Comparison, week: Week, out: Path) -> Path:
    figures, affected, currency = comparison.table, comparison.affected, week.service.currency
    title = f"What if? {week.title}"
    caveats = Caveats.of(week.reading)
    # While the input is in doubt, "optimal" would reassure, and the figures show any stranded cargo.
    details = ["scenario", *DETAILS] if caveats.alarms else ["scenario", "status", *DETAILS]
    bounds = {name: proved_bound(result) for name, result in comparison.results.items()}
    blocks = [
        heading(title, 1),
        block("caveats.html", caveats=caveats),
        table(comparison.brief, len(figures)),
        *map(say, comparison.footnotes),
        say(f"Money is in {currency}. {HOW_TO_READ}" if currency else HOW_TO_READ),
        *_differences(figures, currency),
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
        "comparison.html": page(title, *blocks),
    }
    write_files(out, files)
    return out / "comparison.html"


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
