"""A comparison of scenarios, as files."""

from pathlib import Path

from toolkit import charts
from toolkit.analysis.comparison import BRIEF, Comparison
from toolkit.charts.prose import say, table
from toolkit.io.files import write_files
from toolkit.model.units import count
from toolkit.model.week import Week
from toolkit.reporting.pages import heading, page
from toolkit.reporting.plan_files import table_csv

DETAILS = ["rail_teu", "cash_cost", "dissatisfaction", "load_factor", "preferred_share", "lower_bound"]
HOW_TO_READ = (
    "Every scenario had the same search effort, and could borrow any other's plan. A difference is proved "
    "when one plan costs less than the other scenario's lower bound. Stranded cargo adds nothing to a "
    "total, so a scenario that strands more is not cheaper."
)


def write_comparison(comparison: Comparison, week: Week, out: Path) -> Path:
    figures, affected, currency = comparison.table, comparison.affected, week.service.currency
    title = f"What if? {week.title}"
    blocks = [
        heading(title, 1),
        table(figures[BRIEF], len(figures)),
        say(f"Money is in {currency}. " * bool(currency) + HOW_TO_READ),
        charts.cost_differences(figures, currency),
        heading("The plans in detail"),
        table(figures[["scenario", "status", *DETAILS]], len(figures)),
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
        blocks += [heading(f"{name}: {count(len(rows), 'booking')}", 3), table(ordered, 6, ", in affected.csv")]
    files = {
        "scenarios.csv": table_csv(figures),
        "affected.csv": table_csv(affected),
        "comparison.html": page(title, *blocks),
    }
    write_files(out, files)
    return out / "comparison.html"
