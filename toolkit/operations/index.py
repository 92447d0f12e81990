"""The page that lists every week's report, with trends."""

import logging
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from toolkit.charts.prose import say, table
from toolkit.charts.studies import trends
from toolkit.io.files import write_files
from toolkit.reporting.pages import heading, page
from toolkit.reporting.records import PastRun, past_runs
from toolkit.solving.tables import typed_table

RECENT_WEEKS = 8
FIGURES = {"status": "str", "trains": "Int64", "road_teu": "Int64", "stranded_teu": "Int64"}
FIGURES |= dict.fromkeys(("cash_per_teu", "load_factor", "preferred_share"), "float64")

log = logging.getLogger("railweek")


def write_index(out: Path) -> Path:
    runs, damaged = past_runs(out)
    for sentence in damaged:
        log.warning(sentence)
    latest = list({run.figures.start: run for run in runs}.values())
    title = f"{latest[-1].figures.name}: weekly reports" if latest else "Weekly reports"
    blocks = [heading(title, 1), *map(say, damaged)]
    if latest:
        weeks = typed_table([run.figures.model_dump() | {"status": _status(run)} for run in latest], FIGURES)
        names = [f"{run.figures.start.day} {run.figures.start:%b %Y}" for run in latest]
        listed = weeks.assign(files=pd.Series([_other_links(run, runs) for run in latest], dtype=object))
        links = [_link(run, "report.html", name) for run, name in zip(latest, names, strict=True)]
        listed.insert(0, "week_starting", pd.Series(links, dtype=object))
        blocks += [
            table(listed[::-1], len(listed)),
            heading("Trends"),
            trends(weeks.assign(week=names), latest[-1].figures.currency),
        ]
        blocks += [heading("Customers moved week after week"), *_often_moved(latest[-RECENT_WEEKS:])]
    write_files(out, {"index.html": page(title, *blocks)})
    return out / "index.html"


def _status(run: PastRun) -> str:
    status = {"feasible": "ready", "no_plan": "no plan"}.get(run.figures.status, run.figures.status)
    caveats = {
        "rows left out": run.figures.skipped_rows,
        "export in doubt": run.figures.alarms,
        "stopped early": run.figures.stopped_early,
    }
    return ", ".join([status, *(caveat for caveat, applies in caveats.items() if applies)])


def _link(run: PastRun, file: str, text: str) -> Markup:
    return Markup('<a href="{}/{}">{}</a>').format(run.folder.name, file, text)


def _other_links(run: PastRun, runs: list[PastRun]) -> Markup:
    older = [other for other in runs if other.figures.start == run.figures.start and other is not run]
    links = [_link(other, "report.html", f"revision {other.revision}") for other in reversed(older)]
    return Markup(", ").join([_link(run, "plan.xlsx", "workbook"), *links])


def _often_moved(runs: list[PastRun]) -> list[Markup]:
    rows = [(customer, teu) for run in runs for customer, teu in run.figures.moved_customers.items()]
    moved = pd.DataFrame(rows, columns=["customer", "teu"]).groupby("customer")
    totals = moved.agg(weeks_moved=("teu", "size"), teu=("teu", "sum")).reset_index()
    often = totals[totals["weeks_moved"] > 1].sort_values(["weeks_moved", "teu"], ascending=False)
    if often.empty:
        return [say("No customer has been moved in more than one recent week.")]
    return [
        say(f"Cargo placed outside its preferred window, over the last {len(runs)} weeks."),
        table(often, 12),
    ]
