"""The page that lists every week's report, service by service, with what went wrong and with trends."""

import logging
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from toolkit.charts.studies import trends
from toolkit.charts.theme import Chart
from toolkit.display.prose import say, table
from toolkit.io.files import write_files
from toolkit.model.units import long_date
from toolkit.operations.journal import Delivery, Failure, Journal
from toolkit.operations.messages import cautions_of, failed_at, first_few, outdated_by
from toolkit.operations.planners_work import replan_warnings
from toolkit.reporting.pages import heading, page
from toolkit.reporting.records import PastRun, past_runs
from toolkit.solving.frames import typed_table
from toolkit.solving.result import TROUBLED

RECENT_WEEKS = 8
FIGURES = {"status": "str", "trains": "Int64", "road_teu": "Int64", "stranded_teu": "Int64"}
FIGURES |= dict.fromkeys(("cash_per_teu", "load_factor", "preferred_share"), "float64")
STYLE = Markup("""<style>
.notice { margin: 10px 0; padding: 8px 14px; border-left: 5px solid #e69f00; background: #fdf6e5; }
.notice.alarm { border-color: #d55e00; background: #fcefe6; }
.notice p { margin: 4px 0; overflow-wrap: anywhere; }
.notice summary { display: list-item; color: inherit; font-weight: 600; }
.trends { display: flex; flex-wrap: wrap; column-gap: 20px; }
main .trends .chart { width: auto; }
</style>""")

log = logging.getLogger("railweek")


def write_index(out: Path, journal: Journal) -> Path:
    runs, damaged = past_runs(out)
    for sentence in damaged:
        log.warning(sentence)
    names = sorted({run.figures.name for run in runs} | {each.service.name for each in journal.failures} - {""})
    title = f"{names[0]}: weekly reports" if len(names) == 1 else "Weekly reports"
    blocks: list[Markup | Chart] = [STYLE, heading(title, 1)]
    blocks += [_failure_notice(failure, len(names) > 1) for failure in reversed(journal.failures)]
    blocks += map(say, damaged)
    for name in names:
        if len(names) > 1:
            blocks.append(heading(name))
        blocks += _service_section(name, runs, journal, level=3 if len(names) > 1 else 2)
    write_files(out, {"index.html": page(title, *blocks)})
    return out / "index.html"


def _service_section(name: str, runs: list[PastRun], journal: Journal, level: int) -> Iterator[Markup | Chart]:
    latest = list({run.figures.start: run for run in runs if run.figures.name == name}.values())
    if not latest:
        yield say("There is no report yet.")
        return
    for run in reversed(latest[-RECENT_WEEKS:]):
        yield _week_notice(run, journal, is_newest=run is latest[-1])
    rows = [run.figures.model_dump() | {"status": _status(run, journal)} for run in latest]
    weeks = typed_table(rows, FIGURES)
    days = [f"{run.figures.start.day} {run.figures.start:%b %Y}" for run in latest]
    listed = weeks.assign(files=pd.Series([_other_links(run, runs) for run in latest], dtype=object))
    links = [_link(run, "report.html", day) for run, day in zip(latest, days, strict=True)]
    listed.insert(0, "week_starting", pd.Series(links, dtype=object))
    yield table(listed[::-1], len(listed))
    yield heading("Trends", level)
    yield Markup('<div class="trends">')  # panel by panel, so that a phone can stack them
    yield from trends(weeks.assign(week=days), latest[-1].figures.currency).hconcat
    yield Markup("</div>")
    yield heading("Customers moved week after week", level)
    yield from _often_moved(latest[-RECENT_WEEKS:])


def _failure_notice(failure: Failure, with_name: bool) -> Markup:
    subjects = [f"the week of {long_date(failure.week)}"] if failure.week else []
    if with_name or not failure.service.name:
        subjects.insert(0, failure.service.name or failure.service.file)
    subject = f" for {', '.join(subjects)}" if subjects else ""
    sentences = [*failure.cause.splitlines(), *_unsent(failure.delivery)]
    return _notice(f"The run of {failed_at(failure)} failed{subject}", sentences, is_alarm=True, is_open=True)


def _week_notice(run: PastRun, journal: Journal, is_newest: bool) -> Markup:
    newer = journal.outdated.get(run.stamp)
    pressing = [outdated_by(newer)] if newer else []
    pressing += _unsent(journal.deliveries.get(run.stamp, Delivery()))
    alarms = pressing + run.figures.concerns
    if not (sentences := alarms + first_few(cautions_of(run))):
        return Markup()
    title = f"Week of {long_date(run.figures.start)}: {', '.join(_caveats(run, journal))}"
    return _notice(title, sentences, is_alarm=bool(alarms), is_open=is_newest or bool(pressing))


def _unsent(delivery: Delivery) -> list[str]:
    return [f"Not delivered, so the next run will try again. {fault}" for fault in delivery.faults]


def _notice(title: str, sentences: list[str], is_alarm: bool, is_open: bool) -> Markup:
    return Markup('<details class="notice{}"{}><summary>{}</summary>{}</details>').format(
        " alarm" if is_alarm else "",
        " open" if is_open else "",
        title,
        Markup().join(Markup("<p>{}</p>").format(sentence) for sentence in sentences),
    )


def _status(run: PastRun, journal: Journal) -> str:
    """A plan that must not be used as it is does not get to call itself optimal or ready."""
    summary, caveats = run.figures, _caveats(run, journal)
    if summary.status == "breaks_rules":  # which is among its caveats
        return ", ".join(caveats)
    status = {"feasible": "ready", "no_plan": "no plan"}.get(summary.status, summary.status)
    if summary.status not in TROUBLED and not summary.rail_teu:
        status = "all by road" if summary.booked_teu else "no bookings"
    if summary.status not in TROUBLED and (summary.concerns or run.stamp in journal.outdated):
        return ", ".join(caveats)
    return ", ".join([status, *caveats])


def _caveats(run: PastRun, journal: Journal) -> list[str]:
    summary = run.figures
    caveats = {
        "breaks rules": summary.status == "breaks_rules",
        "outdated": run.stamp in journal.outdated,
        "needs a person": summary.concerns,
        "wrong week?": summary.reading_alarms,
        "export in doubt": summary.alarms,
        "stopped early": summary.stopped_early,
        "rows left out": summary.skipped_rows,
        "warnings": summary.reading_warnings or replan_warnings(run),
        "not delivered": journal.deliveries.get(run.stamp, Delivery()).faults,
    }
    return [caveat for caveat, applies in caveats.items() if applies]


def _link(run: PastRun, file: str, text: str) -> Markup:
    return Markup('<a href="{}/{}">{}</a>').format(run.folder.name, file, text)


def _other_links(run: PastRun, runs: list[PastRun]) -> Markup:
    """Services share the numbers of a week's folders, but each counts only its own revisions."""
    links, of_others = [], 0
    for earlier in (each for each in runs if each.figures.start == run.figures.start and each is not run):
        if earlier.figures.name == run.figures.name:
            links.append(_link(earlier, "report.html", f"revision {earlier.revision - of_others}"))
        else:
            of_others += 1
    trains = [_link(run, "trains.csv", "trains")] if "trains.csv" in run.figures.outputs else []
    return Markup(", ").join([_link(run, "plan.xlsx", "workbook"), *trains, *reversed(links)])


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
